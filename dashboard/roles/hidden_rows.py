"""The choice about the rows that a workbook hides or filters out."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from tolcore.files.roles import IGNORED


def hidden_rows_choice(
    count: int, chosen: str | None, ordinary: str, key: str, take: Callable[[str], None]
) -> None:
    """`chosen` is their role so far, if any; `take` gets the new one, `ordinary` or ignored."""
    labels = {ordinary: "Use them", IGNORED: "Leave them out"}
    key = f"{key} {chosen}"  # so that it follows an undo
    st.radio(
        f"Hidden rows: {count:,}",
        list(labels),
        None if chosen is None else int(chosen == IGNORED),
        format_func=lambda role: labels[role],
        key=key,
        on_change=lambda: take(st.session_state[key]),
        horizontal=True,
    )
