"""Baseline and scenario overlaid, and a sweep."""

from __future__ import annotations

from typing import Any

from dashboard.widgets import chart_style as style
from tolcore.output.table import heading
from tolcore.review.comparison import Variant, densities
from tolcore.review.sweep import Sweep


def overlaid_densities(baseline: Variant, scenario: Variant) -> Any:
    chart = style.figure(heading(baseline.chain.requirement.name, baseline.chain.unit), "", 240)
    points, (before, after) = densities([baseline, scenario])
    style.add_line(chart, points, before, "Baseline", style.GREY, dash="dot", fill=True)
    style.add_line(chart, points, after, "Scenario", style.BLUE)
    old, new = baseline.chain.requirement, scenario.chain.requirement
    style.add_limits(chart, new.lower, new.upper)
    for was, now in ((old.lower, new.lower), (old.upper, new.upper)):
        if was is not None and was != now:
            style.add_rule(chart, was, "was", style.GREY)
    return chart.update_yaxes(visible=False)


def sweep_plot(found: Sweep, x_title: str) -> Any:
    chart = style.figure(x_title, "ppm outside")
    values = [value for value, _ in found.points]
    rates = [None if r.is_bound or r.ppm < 0.001 else r.ppm for _, r in found.points]
    style.add_line(chart, values, rates, "ppm outside", style.BLUE)
    style.add_rule(chart, found.now, "Now", style.GREY)
    target = found.criterion
    if target and not target.method and not target.sigmas_per_unit:
        style.add_line(chart, values, [target.ppm] * len(values), "Target", style.GREY, dash="dot")
    chart.update_xaxes(range=[min(values, default=0), max(values, default=1)])
    return chart.update_yaxes(type="log", dtick=1, exponentformat="none")
