"""The conditions and the groups that a study has, each with a way to change or remove it."""

from __future__ import annotations

from functools import partial
from typing import Any

import streamlit as st

from dashboard import session
from dashboard.widgets.row_pairs import row_names
from tolcore.draft.editing import with_condition
from tolcore.draft.records import Draft
from tolcore.model.errors import listing, quoted

_CONDITION_HELP = "A name and °C, as `cold: -40`. A body may differ, as in `warm-up: 30; shaft 90`."


def _remove_condition(index: int) -> None:
    space = session.workspace()
    space.replace(with_condition(space.draft, index, None))


def _binding(index: int) -> dict[str, Any]:
    # guards.js reads the index from this key.
    return session.bound(f"condition-{index}", lambda d, text: with_condition(d, index, text))


def _conditions(draft: Draft) -> None:
    for index, text in enumerate(draft.conditions):
        binding = _binding(index)
        st.text_input(f"Condition {index + 1}", text, help=_CONDITION_HELP, width=220, **binding)
        st.button(
            "Remove",
            key=f"remove condition {index}",
            type="tertiary",
            on_click=partial(_remove_condition, index),
        )


def _groups(draft: Draft, position: int) -> None:
    space, typed = session.workspace(), draft.requirements[position]
    names = (quoted(row_names().get(key, "a deleted row")) for key in typed.sorted_rows)
    st.text_input("Groups", typed.groups, width=90, **session.field("requirement", "groups"))
    st.text(f"of {listing(names)}")
    st.button(
        "Stop sorting",
        type="tertiary",
        on_click=lambda: space.replace(space.draft.with_requirement(position, groups="")),
    )


def conditions_and_groups() -> None:
    space = session.workspace()
    typed = space.draft.requirements[space.requirement]
    has_groups = bool(typed.groups) and typed.uses_directions
    if space.draft.conditions or has_groups:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            _conditions(space.draft)
            if has_groups:
                _groups(space.draft, space.requirement)
