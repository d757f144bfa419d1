"""The What-if page's fields for the requirement and the conditions, and its buttons."""

from __future__ import annotations

from functools import partial
from typing import Any

import streamlit as st

from dashboard import session
from dashboard.what_if.scenarios import check_result
from tolcore.draft.records import Draft, Scenario
from tolcore.draft.scenarios import (
    adopted,
    overlaid,
    tried_conditions,
    with_cell_tried,
    with_condition_tried,
)
from tolcore.model.errors import InputError


def tried_text(label: str, target_id: str, cell: str, value: str, **more: Any) -> None:
    position = session.workspace().requirement
    # guards.js reads the cell and the id from this key, and keeps the text until it is saved.
    binding = session.synced(
        f"tried-{cell}-{target_id.encode().hex()}",
        value,
        lambda draft, text: with_cell_tried(draft, position, target_id, cell, text),
    )
    st.text_input(label, **binding, **more)


def _with_condition(index: int, draft: Draft, text: str) -> Draft:
    return with_condition_tried(draft, index, text)


def _conditions(draft: Draft) -> None:
    texts = tried_conditions(draft, draft.what_if)
    with st.container(horizontal=True):
        for index, text in enumerate([*texts, ""]):
            binding = session.synced(
                f"try condition {index}", text, partial(_with_condition, index)
            )
            label = f"Condition {index + 1}" if index < len(texts) else "Another condition"
            st.text_input(label, placeholder="such as hot: 90", width=160, **binding)


def requirement_controls() -> None:
    space = session.workspace()
    typed = overlaid(space.draft, space.draft.what_if)
    item = typed.requirements[space.requirement]
    with st.container(horizontal=True, wrap=False):
        tried_text("Lower limit", item.id, "lower", item.lower, placeholder="none")
        tried_text("Upper limit", item.id, "upper", item.upper, placeholder="none")
        tried_text("Target", item.id, "target", item.target, placeholder="none")
    if item.uses_formula:
        tried_text("Formula", item.id, "formula", item.formula)
    if space.draft.conditions or typed.conditions or any(row.alpha for row in typed.rows):
        _conditions(space.draft)


def _adopt() -> None:
    space = session.workspace()
    if space.draft.what_if.is_empty:
        st.toast("There are no changes left to adopt.")
        return
    try:
        check_result(space.draft)
    except InputError:  # the page shows what is wrong
        st.toast("Not adopted: the scenario has no result.")
    else:
        space.replace(adopted(space.draft))
        st.toast("Adopted: the chain now has these values. Undo takes them back.")


def adopt_and_reset() -> None:
    """Never disabled: the click that ends the typing of the first change would be lost."""
    space = session.workspace()
    st.button("Adopt", type="primary", on_click=_adopt)
    st.button("Reset", on_click=lambda: space.replace(space.draft.but(what_if=Scenario())))
