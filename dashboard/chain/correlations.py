"""Pairs of rows that vary together."""

from __future__ import annotations

import streamlit as st

from dashboard import session
from dashboard.widgets.row_pairs import add_pair_button, choose_paired_row, row_names
from tolcore.draft.records import CorrelationDraft
from tolcore.model.errors import listing, quoted
from tolcore.model.limits import MAX_CORRELATIONS


def _listed(pair: CorrelationDraft) -> None:
    space, names = session.workspace(), row_names()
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


def correlation_panel() -> None:
    st.caption(
        "Parts from one lot or one set-up vary together: ρ runs from −1 to 1. The Measurements "
        "page can work it out from paired values."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first, second = (
            choose_paired_row("First row", "first"),
            choose_paired_row("Second row", "second"),
        )
        rho = st.text_input("ρ", "1", width=100)
        add_pair_button("Add the pair", first, second, rho, "")
    for pair in session.workspace().draft.correlations[: MAX_CORRELATIONS + 1]:
        _listed(pair)
