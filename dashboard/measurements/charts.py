"""The pictures of measured values and their fits."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import altair as alt
import numpy as np

from dashboard.widgets import chart_style as style
from tolcore.draft.stored_fit import StoredFit
from tolcore.fitting import plot_data
from tolcore.fitting.estimators import family_label
from tolcore.fitting.fits import Fit
from tolcore.fitting.pairing import Pairing
from tolcore.fitting.sample import Sample
from tolcore.fitting.stability import ControlChart
from tolcore.model.measured import EMPIRICAL, FITTED, Characteristic
from tolcore.model.shapes import Distribution
from tolcore.output.table import heading

_SHARES = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.1, 0.5, 0.9, 0.999])
_COLOURS = (style.ORANGE, style.GREEN)


def fit_histogram(
    measured: Characteristic, sample: Sample, curves: Mapping[str, Distribution]
) -> Any:
    chart = style.figure(heading(measured.name, measured.unit), "Density", 310)
    edges, density = plot_data.histogram(sample)
    centres = (edges[1:] + edges[:-1]) / 2
    chart.add_bar(x=centres, y=density, name="Measured", marker_color=style.BLUE, opacity=0.7)
    for (name, curve), colour in zip(curves.items(), _COLOURS, strict=False):
        low, high = curve.ppf([0.001, 0.999]).tolist()
        fine = np.linspace(min(low, edges[0]), max(high, edges[-1]), 200)
        style.add_line(chart, (fine[1:] + fine[:-1]) / 2, curve.density(fine), name, colour)
    # A far-off limit would squeeze the values into one bar.
    reach = 4 * (edges[-1] - edges[0])
    lower, upper = (
        None if x is None or abs(x - sample.mean) > reach else x
        for x in (measured.lower, measured.upper)
    )
    style.add_limits(chart, lower, upper)
    return chart


def _add_suspensions(chart: Any, values: np.ndarray, height: float) -> None:
    if len(values):
        marker = {"color": style.GREY, "size": 8, "symbol": "triangle-right"}
        heights = np.full(len(values), height)
        chart.add_scatter(x=values, y=heights, mode="markers", name="Suspended", marker=marker)


def failed_share_plot(
    measured: Characteristic, sample: Sample, curves: Mapping[str, Distribution]
) -> Any:
    """In place of a histogram, which has no bar for a suspended unit."""
    chart = style.figure(heading(measured.name, measured.unit), "Share failed", 310)
    values, shares = plot_data.plotting_positions(sample)
    marker = {"color": style.BLUE, "size": 5}
    chart.add_scatter(x=values, y=shares, mode="markers", name="Measured", marker=marker)
    _add_suspensions(chart, plot_data.suspensions(sample), 0.0)
    first, last = sample.readings[[0, -1]].tolist()
    points = np.linspace(first if first < 0 or last < 2 * first else 0, last, 200)
    for (name, curve), colour in zip(curves.items(), _COLOURS, strict=False):
        style.add_line(chart, points, curve.cdf(points), name, colour)
    return chart.update_yaxes(tickformat="~%")


def fit_probability_plot(
    measured: Characteristic, sample: Sample, curves: Mapping[str, Distribution], item: Fit
) -> Any:
    """On the paper of `item`'s family."""
    values, shares = plot_data.plotting_positions(sample)
    is_logarithmic = item.family in ("weibull", "lognormal")
    suspended = plot_data.suspensions(sample)
    if is_logarithmic:
        values, shares, suspended = values[values > 0], shares[values > 0], suspended[suspended > 0]
    paper = partial(plot_data.probability_paper, family=item.family, fitted=item.distribution)
    name = family_label("normal" if item.family == EMPIRICAL else item.family)
    chart = style.figure(heading(measured.name, measured.unit), f"Share below ({name} paper)", 310)
    heights = paper(shares)
    marker = {"color": style.BLUE, "size": 5}
    chart.add_scatter(x=values, y=heights, mode="markers", name="Measured", marker=marker)
    _add_suspensions(chart, suspended, heights[0] - 0.5)
    last = max(values[-1], suspended.max(initial=-np.inf))
    points = (np.geomspace if is_logarithmic else np.linspace)(values[0], last, 80)
    for (name, curve), colour in zip(curves.items(), _COLOURS, strict=False):
        style.add_line(chart, points, paper(curve.cdf(points)), name, colour)
    ticks = paper(_SHARES)
    has_room = np.diff(ticks, prepend=-np.inf) > 0.08 * (heights[-1] - heights[0] + 1.2)
    chart.update_yaxes(
        tickvals=ticks[has_room],
        ticktext=[f"{100 * share:g} %" for share in _SHARES[has_room]],
        range=[heights[0] - 0.7, heights[-1] + 0.5],
    )
    # Over a narrow range a logarithmic axis is straight anyway, and labels itself badly.
    is_wide = is_logarithmic and last > 1.05 * values[0]
    return chart.update_xaxes(type="log" if is_wide else "linear")


def control_charts(chart: ControlChart, unit: str) -> tuple[Any, Any]:
    """The individuals chart and the moving-range chart."""

    def series(title: str, values: np.ndarray, first: int, limits: tuple[float, ...]) -> Any:
        figure = style.figure("Value number, in file order", heading(title, unit), 250)
        shown = plot_data.thinned(values)
        beyond = (values[shown] < limits[0]) | (values[shown] > limits[1])
        marker = {
            "color": np.where(beyond, style.RED, style.BLUE).tolist(),
            "symbol": np.where(beyond, "x", "circle").tolist(),
            "size": np.where(beyond, 9, 4).tolist(),
        }
        line = {"color": style.BLUE, "width": 1}
        figure.add_scatter(
            x=shown + first, y=values[shown], mode="lines+markers", marker=marker, line=line
        )
        for y in limits:
            line = {"color": style.GREY, "dash": "dot", "width": 1.5}
            figure.add_shape(type="line", x0=0, x1=1, xref="paper", y0=y, y1=y, line=line)
        label = {"text": "Control limit", "showarrow": False, "yanchor": "bottom"}
        figure.add_annotation(x=1, xref="paper", y=limits[1], **label)
        return figure.update_layout(margin_t=10, yaxis_exponentformat="none")

    return (
        series("Value", chart.values, 1, chart.limits),
        series("Moving range", chart.moving_ranges, 2, (0, chart.range_limit)),
    )


def pairs_plot(found: Pairing, first: Characteristic, second: Characteristic) -> Any:
    chart = style.figure(heading(first.name, first.unit), heading(second.name, second.unit))
    shown = slice(None, None, 1 + len(found.first) // 2000)
    marker = {"color": style.BLUE, "size": 6}
    return chart.add_scatter(
        x=found.first[shown], y=found.second[shown], mode="markers", marker=marker
    )


def stored_fit_chart(name: str, fit: StoredFit, lower: float | None, upper: float | None) -> Any:
    """The values that a row keeps, under their fit; None if they make no histogram."""
    measured = fit.characteristic(name)
    if len(measured.values) < 2 or not np.ptp(measured.values):
        return None
    if not plot_data.has_histogram(sample := Sample.of_measured(measured)):
        return None
    edges, density = plot_data.histogram(sample)
    bars = zip(edges[:-1].tolist(), edges[1:].tolist(), density.tolist(), strict=True)
    axes = style.value_axis("x", heading(name, fit.unit)), alt.Y("y:Q", axis=None)
    layers = [
        style.rows({"x": low, "end": high, "y": y} for low, high, y in bars)
        .mark_rect(color=style.BLUE, opacity=0.7)
        .encode(*axes, x2=alt.X2("end:Q"), y2=alt.Y2Datum(0))
    ]
    if fit.family != EMPIRICAL:
        curve = FITTED[fit.family](**fit.parameters)
        fine = np.linspace(edges[0], edges[-1], 120)
        points = zip(
            ((fine[1:] + fine[:-1]) / 2).tolist(), curve.density(fine).tolist(), strict=True
        )
        line = style.rows({"x": x, "y": y} for x, y in points).mark_line(color=style.ORANGE)
        layers.append(line.encode(*axes))
    return style.finished([*layers, *style.limit_rules(lower, upper)], 190)


def printed_control_chart(chart: ControlChart, unit: str) -> Any:
    """The individuals chart, as Vega-Lite."""
    shown, (low, high) = plot_data.thinned(chart.values).tolist(), chart.limits
    records = [{"n": n + 1, "y": float(chart.values[n])} for n in shown]
    points, beyond = style.rows(records), [x for x in records if not low <= x["y"] <= high]
    limits = style.rows({"y": y, "text": "Control limit"} for y in (low, high))
    x = alt.X("n:Q", title="Value number, in file order", scale=alt.Scale(nice=False, zero=False))
    scale, axis = alt.Scale(zero=False, padding=14), alt.Axis(format=".10~g", tickCount=4)
    y = alt.Y("y:Q", title=heading("Value", unit), scale=scale, axis=axis)
    layers = [
        points.mark_line(color=style.BLUE, strokeWidth=1).encode(x, y),
        limits.mark_rule(color=style.RED, strokeDash=[6, 3]).encode(y),
        limits.mark_text(align="right", dy=-7, fontSize=11).encode(
            y, x=alt.value("width"), text=alt.Text("text:N")
        ),
    ]
    if beyond:
        marks = style.rows(beyond).mark_point(color=style.RED, shape="cross", filled=True)
        layers.append(marks.encode(x, y))
    return style.finished(layers, 190)
