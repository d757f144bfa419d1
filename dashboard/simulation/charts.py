"""The pictures of a Monte Carlo run."""

from typing import Any

from dashboard.widgets import chart_style as style
from tolcore.output.table import heading
from tolcore.stack.chain import Chain
from tolcore.stack.methods import CONVOLUTION, is_linearised
from tolcore.stack.simulated.simulation import Simulation

_SCORES = {"1 ppm": -4.7534, "0.01 %": -3.719, "1 %": -2.3263, "10 %": -1.2816, "50 %": 0.0}
_SCORES |= {"90 %": 1.2816, "99 %": 2.3263, "99.99 %": 3.719, "99.9999 %": 4.7534}


def histogram(chain: Chain, run: Simulation) -> Any:
    chart = style.figure(heading(chain.requirement.name, chain.unit), "Density")
    centres = (run.edges[1:] + run.edges[:-1]) / 2
    chart.add_bar(x=centres, y=run.density, name="Simulated", marker_color=style.BLUE, opacity=0.7)
    if run.exact_density is not None:
        name = "Linearised density" if is_linearised(chain, CONVOLUTION) else "Exact density"
        style.add_line(chart, centres, run.exact_density, name, style.ORANGE)
    style.add_limits(chart, chain.requirement.lower, chain.requirement.upper)
    return chart


def probability_plot(chain: Chain, run: Simulation) -> Any:
    chart = style.figure(heading(chain.requirement.name, chain.unit), "Share below")
    marker = {"color": style.BLUE, "size": 5}
    chart.add_scatter(
        x=run.quantiles, y=run.normal_scores, mode="markers", name="Simulated", marker=marker
    )
    ends = run.normal_scores[[0, -1]]
    style.add_line(
        chart, run.result.mean + ends * (run.result.sd or 0), ends, "Normal", style.ORANGE
    )
    style.add_limits(chart, chain.requirement.lower, chain.requirement.upper)
    return chart.update_yaxes(tickvals=list(_SCORES.values()), ticktext=list(_SCORES))


def convergence_plot(chain: Chain, run: Simulation, *, of_ppm: bool) -> Any:
    points = run.checkpoints
    counts = [point.samples for point in points]
    if of_ppm:
        title, band = "ppm outside", "95 % confidence"
        values = [point.ppm for point in points]
        lows, highs = zip(*(point.ppm_interval for point in points), strict=True)
    else:
        title, band = heading("σ", chain.unit), "99 % confidence"
        values = [point.sd for point in points]
        lows, highs = (
            tuple(p.sd * (1 + side * p.sd_precision / 2) for p in points) for side in (-1, 1)
        )
    chart = style.figure("Samples", title)
    chart.add_scatter(
        x=[*counts, *counts[::-1]],
        y=[*highs, *lows[::-1]],
        name=band,
        mode="none",
        fill="toself",
        fillcolor="rgba(61, 134, 221, 0.25)",
    )
    style.add_line(chart, counts, values, "Estimate", style.BLUE)
    if of_ppm:
        chart.update_yaxes(range=[0, 4 * highs[-1]], exponentformat="none")
    return chart.update_xaxes(type="log", dtick=1)
