"""A gauge study's result, and taking a gauge's σ out of a fit."""

from __future__ import annotations

from contextlib import suppress
from html import escape
from typing import Any

import numpy as np
import streamlit as st

from dashboard import ui
from dashboard.measurements import kept
from dashboard.measurements.characteristic import binding, with_choice
from dashboard.measurements.findings import Entry, Findings
from dashboard.widgets import chart_style as style
from tolcore.fitting.gauge import Gauge, numbered
from tolcore.measuring.selection import Selection
from tolcore.model.errors import InputError, quoted
from tolcore.model.formatting import significant, with_unit
from tolcore.model.measured import Characteristic
from tolcore.model.units import conversion
from tolcore.output.gauge import gauge_answer, gauge_figures
from tolcore.output.table import heading

_MARKS = (
    (style.BLUE, "circle"),
    (style.ORANGE, "diamond"),
    (style.GREEN, "square"),
    (style.GREY, "x"),
)
_MOST_OPERATORS_SHOWN = 12


def _readings_chart(readings: Characteristic) -> Any:
    """Each part's readings side by side, with a mark for each operator."""
    assert readings.gauge_labels is not None
    (parts, part), (operators, operator) = (numbered(readings, x) for x in readings.gauge_labels)
    chart = style.figure("Part", heading(readings.name, readings.unit), 280)
    shown = operators[:_MOST_OPERATORS_SHOWN]
    for number, name in enumerate(shown):
        colour, symbol = _MARKS[number % len(_MARKS)]
        own = np.flatnonzero(operator == number)
        chart.add_scatter(
            x=part[own] + 0.5 * ((number + 0.5) / len(shown) - 0.5),
            y=readings.values[own],
            name=escape(name, quote=False),
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 7, "opacity": 0.8},
        )
    names = [escape(name, quote=False) for name in parts]
    chart.update_xaxes(tickvals=list(range(len(parts))), ticktext=names, zeroline=False)
    return chart.update_layout(yaxis_exponentformat="none")


def _shares_chart(gauge: Gauge, unit: str) -> Any:
    sds = {
        "Parts": gauge.parts,
        "Gauge": gauge.sd,
        "Reproducibility": gauge.reproducibility,
        "Repeatability": gauge.repeatability,
    }
    return style.figure(heading("σ", unit), "", 280).add_bar(
        x=list(sds.values()),
        y=list(sds),
        orientation="h",
        width=0.6,
        marker_color=[style.BLUE, style.ORANGE, style.GREY, style.GREY],
    )


def gauge_study(selection: Selection) -> None:
    ui.banner(*gauge_answer(selection))
    if isinstance(gauge := selection.gauge, Gauge):
        ui.figures(gauge_figures(gauge, selection.readings))
        readings, shares = st.columns([3, 2], gap="large")
        with readings:
            ui.plotly(_readings_chart(selection.readings), "gauge readings")
        with shares:
            ui.plotly(_shares_chart(gauge, selection.readings.unit), "gauge shares")


def _offer(entry: Entry, study: Entry, gauge: Gauge) -> None:
    unit = entry.measured.unit or study.measured.unit
    sd = significant(gauge.sd * conversion(study.measured.unit, unit))
    with st.container(horizontal=True, vertical_alignment="center"):
        ui.aside(f"The gauge study {quoted(study.label)} found {with_unit(sd, unit)}.")
        st.button(
            "Take it out",
            key=f"gauge of {study.label}",
            on_click=lambda: kept.change(with_choice(entry, kept.shown(), gauge_sd=sd)),
        )


def gauge_field(findings: Findings, entry: Entry) -> None:
    if entry.measured.suspended_count and not entry.choice.gauge_sd:
        return
    with st.popover("Gauge taken out" if entry.choice.gauge_sd.strip() else "Gauge"):
        st.text_input(
            "Gauge's σ",
            entry.choice.gauge_sd,
            placeholder="left in",
            help="Readings include the gauge's noise. Leaving it in is the cautious choice.",
            **binding(entry, "gauge_sd"),
        )
        for study in [x for x in findings.of_files if x.measured.gauge_labels][:10]:
            with suppress(InputError):  # that study says so itself, or it is of another quantity
                if isinstance(gauge := findings.selection(study).gauge, Gauge):
                    _offer(entry, study, gauge)
