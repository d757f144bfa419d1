"""Choosing two rows, and adding their correlation to the study."""

from __future__ import annotations

import streamlit as st

from dashboard import session
from tolcore.draft.records import CorrelationDraft
from tolcore.model.formula.tokens import name_key


def row_names() -> dict[str, str]:
    return {row.id: row.name for row in session.workspace().draft.rows if row.name.strip()}


def choose_paired_row(label: str, key: str, namesake: str = "") -> str | None:
    names = row_names()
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


def add_pair_button(
    label: str, first: str | None, second: str | None, rho: str, source: str
) -> None:
    space = session.workspace()
    if not st.button(label):
        return
    if first is None or second is None or first == second:
        st.text("✗ Choose two different rows first.")
        return
    pair = CorrelationDraft(first=first, second=second, rho=rho, source=source)
    space.replace(space.draft.with_correlation(pair))
    st.rerun()
