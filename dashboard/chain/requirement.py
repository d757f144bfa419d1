"""The shown requirement: its name, limits and formula, and adding or deleting one."""

from __future__ import annotations

from typing import Any

import streamlit as st

from dashboard import session
from tolcore.draft.editing import with_new_requirement, without_requirement
from tolcore.model.formula.operations import FUNCTIONS
from tolcore.model.limits import MAX_REQUIREMENTS

_FORMULA_HELP = (
    f"Names from the table, `+ - * / ^`, `pi` and {', '.join(FUNCTIONS)}. The functions that end "
    "in d work in degrees, the others in radians. Put a name with signs in `[brackets]`."
)


def _binding(field: str, version: str = "", *, refresh: bool = False) -> dict[str, Any]:
    position = session.workspace().requirement
    return session.bound(
        field + version,
        lambda draft, value: draft.with_requirement(position, **{field: value}),
        refresh=refresh,
    )


def requirement_fields() -> None:
    space = session.workspace()
    typed = space.draft.requirements[space.requirement]
    with st.container(horizontal=True, wrap=False):
        st.text_input("Requirement", typed.name, **_binding("name"))
        st.text_input("Lower limit", typed.lower, placeholder="none", **_binding("lower"))
        st.text_input("Upper limit", typed.upper, placeholder="none", **_binding("upper"))
        st.text_input("Unit", typed.unit, **_binding("unit"))
    with st.container():
        if typed.uses_formula:
            st.text_input(
                "Formula",
                typed.formula,
                placeholder="such as sqrt(x^2 + y^2)",
                help=_FORMULA_HELP,
                # Renaming a row rewrites the text, and a new key makes the field show it.
                **_binding("formula", typed.formula),
            )


def _add() -> None:
    space = session.workspace()
    space.replace(with_new_requirement(space.draft, space.requirement))
    space.show_requirement(len(space.draft.requirements) - 1)


def _delete() -> None:
    space = session.workspace()
    if len(space.draft.requirements) > 1:
        space.replace(without_requirement(space.draft, space.requirement))


def requirement_options() -> None:
    space = session.workspace()
    typed, count = space.draft.requirements[space.requirement], len(space.draft.requirements)
    st.toggle("Use a formula", typed.uses_formula, **_binding("uses_formula", refresh=True))
    st.button(
        "Add a requirement",
        icon=":material/add:",
        type="tertiary",
        on_click=_add,
        disabled=count >= MAX_REQUIREMENTS,
    )
    if count > 1:
        st.button("Delete this one", icon=":material/delete:", type="tertiary", on_click=_delete)
