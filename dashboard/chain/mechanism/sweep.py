"""The result and its tolerance band over the travel of one input."""

from __future__ import annotations

from typing import Any

import streamlit as st

from dashboard import session, ui
from dashboard.widgets import chart_style as style
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, located
from tolcore.model.formatting import significant
from tolcore.model.numbers import parse_quantity
from tolcore.output.motion import MOTION_CAPTION, motion_text
from tolcore.output.table import heading
from tolcore.review.motion import Motion, inputs_of, motion_of, usual_travel
from tolcore.stack.analysis import Analysis
from tolcore.stack.chain import Chain
from tolcore.stack.methods import WORST_CASE_LABEL


def _figure(motion: Motion, y_title: str) -> Any:
    chart = style.figure(heading(motion.row.name, motion.row.unit), y_title, 320)
    style.add_rule(chart, motion.row.nominal, "Now", style.GREY)
    return chart.update_xaxes(range=motion.travel).update_yaxes(exponentformat="none")


def _mark(chart: Any, x: float, y: float, name: str) -> None:
    marker = {"color": style.RED, "size": 11, "symbol": "diamond"}
    chart.add_scatter(x=[x], y=[y], name=name, mode="markers", marker=marker)


def _result_chart(motion: Motion, chain: Chain) -> Any:
    chart, points = _figure(motion, heading(chain.requirement.name, chain.unit)), motion.positions
    values = [point.value for point in points]
    chart.add_scatter(
        x=values + values[::-1],
        y=[point.upper for point in points] + [point.lower for point in reversed(points)],
        name=WORST_CASE_LABEL,
        fill="toself",
        fillcolor="rgba(224, 138, 30, 0.35)",
        mode="lines",
        line={"color": style.ORANGE, "width": 1},
    )
    style.add_line(
        chart, values, [point.centre for point in points], "Result", style.BLUE, width=1.5
    )
    if tightest := motion.tightest:
        for limit in (chain.requirement.lower, chain.requirement.upper):
            if limit is not None:
                chart.add_hline(limit, line={"color": style.RED, "dash": "dash", "width": 1})
        _mark(chart, tightest.value, tightest.centre, "Least margin")
    else:
        _mark(chart, motion.widest.value, motion.widest.centre, "Widest band")
    return chart


def _width_chart(motion: Motion, chain: Chain) -> Any:
    chart, points = _figure(motion, heading("± of the band", chain.unit)), motion.positions
    widths = [point.half_width for point in points]
    style.add_line(
        chart, [x.value for x in points], widths, WORST_CASE_LABEL, style.ORANGE, fill=True
    )
    _mark(chart, motion.widest.value, motion.widest.half_width, "Widest")
    return chart


def _end(label: str, row: Dimension, usual: float) -> float:
    text = st.text_input(label, significant(usual, 6), key=f"travel {label} {row.id}", width=120)
    with located(column=label):
        return parse_quantity(text, row.unit)


def sweep_panel(analysis: Analysis) -> None:
    chain = analysis.requirements[session.workspace().requirement].chains[-1]
    if not (rows := {row.id: row for row in inputs_of(chain)}):
        st.caption("No row of this mechanism has a nominal to move.")
        return
    try:
        with st.container(horizontal=True):
            row = rows[st.selectbox("Input", rows, format_func=lambda x: rows[x].name, width=260)]
            first, last = usual_travel(row)
            travel = _end("From", row, first), _end("To", row, last)
        motion = session.remembered(
            "motion",
            (chain, row.id, travel),
            lambda: motion_of(analysis.study, chain.requirement, row, travel),
        )
    except InputError as error:
        ui.problem(error, "No sweep")
        return
    ui.notes([motion_text(motion, chain)])
    left, right = st.columns(2)
    with left:
        ui.plotly(_result_chart(motion, chain), "motion")
    with right:
        ui.plotly(_width_chart(motion, chain), "motion width")
    st.caption(MOTION_CAPTION)
