"""The correlation of two characteristics that were measured on the same parts."""

from __future__ import annotations

import streamlit as st

from dashboard import session, ui
from dashboard.measurements.charts import pairs_plot
from dashboard.measurements.uploads import MeasurementFiles
from dashboard.widgets.row_pairs import add_pair_button, choose_paired_row
from tolcore.fitting.pairing import pair_up
from tolcore.model.measured import Characteristic
from tolcore.output.pairing import pairing_answer, pairing_source


def from_measurements(files: MeasurementFiles, measured: Characteristic) -> None:
    others = files.others_than(measured)
    if not others:
        st.caption("This needs a second characteristic, measured on the same parts.")
        return
    other = others[st.selectbox("Paired with", list(others), width=300)]
    with ui.stopping_on_bad_input("These values give no correlation"):
        found = pair_up(measured, other)
    ui.banner("open", *pairing_answer(found))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first = choose_paired_row("Use between the row", "measured first", measured.name)
        second = choose_paired_row("and the row", "measured second", other.name)
        source = pairing_source(found, measured.source)
        add_pair_button("Use this ρ", first, second, f"{found.rho:.4f}", source)
    pairs = session.workspace().draft.correlations
    ui.notes(f"The chain has ρ = {p.rho}." for p in pairs if {p.first, p.second} == {first, second})
    ui.plotly(pairs_plot(found, measured, other), "pairs")
