"""The shown requirement: its name, limits and formula, and adding or deleting one."""

from __future__ import annotations

import streamlit as st

from dashboard import session
from tolcore.draft.editing import with_new_requirement, without_requirement
from tolcore.model.formula.operations import FUNCTIONS
from tolcore.model.limits import MAX_REQUIREMENTS

_FORMULA_HELP = (
    f"Names from the table, `+ - * / ^`, `pi` and {', '.join(FUNCTIONS)}. The functions that end "
    "in d work in degrees, the others in radians. Put a name with signs in `[brackets]`. "
    "The end of a 3D chain is `end_x`, `end_y` and `end_z`."
)
_TARGET_HELP = (
    "What the requirement must achieve: a rate (`100 ppm`), a yield (`99.99 %`), `Cpk 1.33`, `4σ`, "
    "or a method such as `worst case` or `RSS`."
)


def requirement_fields() -> None:
    space = session.workspace()
    typed = space.draft.requirements[space.requirement]
    with st.container(horizontal=True, wrap=False):
        st.text_input("Requirement", typed.name, **session.field("requirement", "name"))
        st.text_input(
            "Lower limit", typed.lower, placeholder="none", **session.field("requirement", "lower")
        )
        st.text_input(
            "Upper limit", typed.upper, placeholder="none", **session.field("requirement", "upper")
        )
        st.text_input(
            "Target",
            typed.target,
            placeholder="none",
            help=_TARGET_HELP,
            **session.field("requirement", "target"),
        )
        st.text_input("Unit", typed.unit, **session.field("requirement", "unit"))
    with st.container():
        if typed.uses_formula:
            st.text_input(
                "Formula",
                typed.formula,
                placeholder="such as sqrt(x^2 + y^2)",
                help=_FORMULA_HELP,
                # Renaming a row rewrites the text, and a new key makes the field show it.
                **session.field("requirement", "formula", typed.formula),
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
    st.toggle("Use a formula", typed.uses_formula, **session.field("requirement", "uses_formula"))
    st.button(
        "Add a requirement",
        icon=":material/add:",
        type="tertiary",
        on_click=_add,
        disabled=count >= MAX_REQUIREMENTS,
    )
    if count > 1:
        st.button("Delete this one", icon=":material/delete:", type="tertiary", on_click=_delete)
