"""Pairs of rows that vary together: typed, or taken from paired measurements."""

from __future__ import annotations

import streamlit as st

from dashboard import session, ui
from dashboard.charts.fitting import pairs_plot
from dashboard.measuring import MeasurementFiles
from tolcore.files.draft import CorrelationDraft
from tolcore.fitting.pairing import pair_up
from tolcore.model.errors import listing, quoted
from tolcore.model.formula.tokens import name_key
from tolcore.model.limits import MAX_CORRELATIONS
from tolcore.model.measured import Characteristic


def _row_names() -> dict[str, str]:
    return {row.id: row.name for row in session.workspace().draft.rows if row.name.strip()}


def _choose_row(label: str, key: str, namesake: str = "") -> str | None:
    names = _row_names()
    keys = list(map(name_key, names.values()))
    return st.selectbox(
        label,
        list(names),
        keys.index(name_key(namesake)) if name_key(namesake) in keys else None,
        format_func=names.__getitem__,
        placeholder="Choose a row",
        key=f"{key} {namesake} {hash(tuple(names.items()))}",
        width=220,
    )


def _listed(pair: CorrelationDraft) -> None:
    space, names = session.workspace(), _row_names()
    key = f"{pair.first} {pair.second}"
    with st.container(horizontal=True, vertical_alignment="center"):
        both = listing(quoted(names.get(row_id, "")) for row_id in (pair.first, pair.second))
        st.text(f"ρ of {both}", width=455)
        st.text_input(
            "ρ of a listed pair",
            pair.rho,
            label_visibility="collapsed",
            width=100,
            **session.bound(
                f"rho {key}", lambda draft, x: draft.with_correlation(pair.but(rho=x, source=""))
            ),
        )
        st.button(
            "Remove",
            key=f"remove {key}",
            on_click=lambda: space.replace(
                space.draft.without_correlation(pair.first, pair.second)
            ),
        )
        st.text(pair.source)


def _add_button(label: str, first: str | None, second: str | None, rho: str, source: str) -> None:
    space = session.workspace()
    if not st.button(label):
        return
    if first is None or second is None or first == second:
        st.text("✗ Choose two different rows first.")
        return
    pair = CorrelationDraft(first=first, second=second, rho=rho, source=source)
    space.replace(space.draft.with_correlation(pair))
    st.rerun()


def correlation_panel() -> None:
    st.caption(
        "Parts from one lot or one set-up vary together: ρ runs from −1 to 1. The Measurements "
        "page can work it out from paired values."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first, second = _choose_row("First row", "first"), _choose_row("Second row", "second")
        rho = st.text_input("ρ", "1", width=100)
        _add_button("Add the pair", first, second, rho, "")
    for pair in session.workspace().draft.correlations[: MAX_CORRELATIONS + 1]:
        _listed(pair)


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
        first = _choose_row("Use between the row", "measured first", measured.name)
        second = _choose_row("and the row", "measured second", other.name)
        source = f"From {len(found.first):,} pairs in {measured.source}"
        _add_button("Use this ρ", first, second, f"{found.rho:.4f}", source)
    pairs = session.workspace().draft.correlations
    ui.notes(f"The chain has ρ = {p.rho}." for p in pairs if {p.first, p.second} == {first, second})
    ui.plotly(pairs_plot(found, measured, other), "pairs")
