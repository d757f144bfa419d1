"""Tolerances before and after, the rows' cost curves, and cost against assembly tolerance."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import Any

import altair as alt
import numpy as np
from plotly.colors import qualitative

from dashboard.widgets import chart_style as style
from tolcore.cost.allocation import Allocation
from tolcore.cost.frontier import Frontier
from tolcore.cost.tightening import Candidate
from tolcore.cost.tradeoff import Tradeoff
from tolcore.model.formatting import significant, with_unit
from tolcore.output.table import heading

MOST_ROWS = 12


def before_and_after(found: Allocation) -> Any:
    pairs = list(zip(found.target.study.dimensions, found.study.dimensions, strict=True))
    if len(pairs) > MOST_ROWS:
        pairs.sort(key=lambda pair: -abs(pair[1].half_width / (pair[0].half_width or 1) - 1))
    units = {old.unit for old, _ in pairs}
    has_one_unit = len(units) == 1
    bars = []
    for old, new in pairs[:MOST_ROWS]:
        for when, row in (("Today", old), ("New", new)):
            length, label = row.half_width, f"±{significant(row.half_width, 3)}"
            if not has_one_unit:
                # Rows in different units share an axis only as a share of today.
                length, label = length / (old.half_width or 1), with_unit(label, row.unit)
            bars.append((old.name, when, length, label))
    title = heading("± tolerance", units.pop()) if has_one_unit else "Times today's tolerance"
    return style.paired_bars(bars, {"Today": style.GREY, "New": style.BLUE}, title, ".6~r")


def frontier_chart(found: Frontier, names: Sequence[str], x_title: str, cost_title: str) -> Any:
    """`names` are those of its proposals."""
    marked = zip(["Today", *names], [found.today, *found.proposals], strict=True)
    points = [
        {"x": x.holds, "y": x.cost, "name": name}
        for name, x in marked
        if x.cost is not None and np.isfinite(x.holds)
    ]
    costs = [x.cost for x in (found.today, *found.proposals) if x.cost]
    highest = 1.6 * max(costs, default=np.inf)
    curve = [x for x in found.curve if x.cost is not None and x.cost <= highest]
    axes = (
        style.value_axis("x", x_title),
        alt.Y("y:Q", title=cost_title, scale=alt.Scale(zero=False, padding=20)),
    )
    legend = alt.Legend(values=[str(point["name"]) for point in points])
    colours = alt.Scale(domain=["Today", *names], range=[style.GREY, style.GREEN, style.ORANGE])
    shapes = alt.Scale(domain=["Today", *names], range=["circle", "diamond", "square"])
    line = style.rows({"x": x.holds, "y": x.cost} for x in curve)
    rule = style.rows([{"x": found.allowed, "label": "Target"}])
    layers = [
        line.mark_line(color=style.BLUE, strokeWidth=2.5).encode(*axes),
        rule.mark_rule(color=style.TEXT, strokeDash=[6, 3], strokeWidth=2).encode(axes[0]),
        rule.mark_text(baseline="bottom", dy=-3).encode(
            axes[0], y=alt.value(0), text=alt.Text("label:N")
        ),
        style.rows(points)
        .mark_point(size=170, filled=True, opacity=1)
        .encode(
            *axes,
            color=alt.Color("name:N", scale=colours, legend=legend),
            shape=alt.Shape("name:N", scale=shapes, legend=legend),
        ),
    ]
    return style.finished(layers, 350)


def cost_curves(found: Sequence[Candidate], cost_title: str) -> Any:
    shown = [item for item in found if item.is_free and item.cost is not None][:MOST_ROWS]
    units = {item.row.unit for item in shown}
    unit = units.pop() if len(units) == 1 else "each row's unit"
    chart = style.figure(f"{heading('± tolerance', unit)}; dots mark today", cost_title, 380)
    for item, colour in zip(shown, qualitative.D3 * 2, strict=False):
        today, cost, quotes = item.row.half_width, item.row.cost, item.curve.quotes
        low = max(today / 4, cost.min_tolerance or 0)
        high = min(3 * today, cost.max_tolerance or np.inf)
        widths = [q.half_width for q in quotes] or np.geomspace(low, high, 40).tolist()
        widths = sorted([*widths, today])
        chart.add_scatter(
            x=widths,
            y=[item.curve(t) for t in widths],
            name=escape(item.row.name, quote=False),
            mode="lines+markers",
            line={"color": colour, "shape": "hv" if quotes else "linear"},
            marker={"size": [11 if t == today else 0 for t in widths], "opacity": 1},
        )
    return chart.update_xaxes(type="log", dtick="D2")


def cost_against_tolerance(curve: Tradeoff, x_title: str, cost_title: str) -> Any:
    chart = style.figure(x_title, cost_title, 380)
    widths = [point.half_width for point in curve.points]
    style.add_line(chart, widths, [p.cost for p in curve.points], "Least cost", style.BLUE)
    if best := curve.best:
        style.add_line(chart, widths, [p.total for p in curve.points], "With scrap", style.GREEN)
        marker = {"color": style.GREEN, "size": 13, "symbol": "diamond"}
        chart.add_scatter(
            x=[best.half_width], y=[best.total], name="Least total", mode="markers", marker=marker
        )
        chart.update_layout(yaxis_range=[0, 1.15 * max(curve.points[0].cost, 1.5 * best.total)])
    rates = [point.ppm if point.ppm >= 0.001 else None for point in curve.points]
    style.add_line(chart, widths, rates, "ppm outside (right)", style.ORANGE, dash="dot")
    chart.data[-1].yaxis = "y2"
    second = {"title": "ppm", "type": "log", "overlaying": "y", "side": "right", "dtick": 1}
    return chart.update_layout(yaxis2={**second, "showgrid": False, "exponentformat": "none"})
