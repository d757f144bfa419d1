"""The correlation of two characteristics that were measured on the same parts."""

from __future__ import annotations

import streamlit as st

from dashboard import session, ui
from dashboard.measurements.charts import pairs_plot
from dashboard.measurements.uploads import MeasurementFiles
from dashboard.widgets.row_pairs import add_pair_button, choose_paired_row
from tolcore.fitting.pairing import pair_up
from tolcore.model.measured import Characteristic


def from_measurements(files: MeasurementFiles, measured: Characteristic) -> None:
    others = {
        item.name: item
        for item in files.characteristics
        if not item.is_identifier and item.name != measured.name
    }
    if not others:
        st.caption("This needs a second characteristic, measured on the same parts.")
        return
    other = others[st.selectbox("Paired with", list(others), width=300)]
    with ui.stopping_on_bad_input("These values give no correlation"):
        found = pair_up(measured, other)
    low, high = found.interval
    ui.banner(
        "open",
        f"ρ = {found.rho:.3f}" + ", which could be chance" * (low < 0 < high),
        f"From {len(found.first):,} pairs, matched {found.how}. With 95 % confidence ρ lies "
        f"between {low:.3f} and {high:.3f}.",
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first = choose_paired_row("Use between the row", "measured first", measured.name)
        second = choose_paired_row("and the row", "measured second", other.name)
        source = f"From {len(found.first):,} pairs in {measured.source}"
        add_pair_button("Use this ρ", first, second, f"{found.rho:.4f}", source)
    pairs = session.workspace().draft.correlations
    ui.notes(f"The chain has ρ = {p.rho}." for p in pairs if {p.first, p.second} == {first, second})
    ui.plotly(pairs_plot(found, measured, other), "pairs")
