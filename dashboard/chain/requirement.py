"""The shown requirement: its name, limits, target and formula."""

from __future__ import annotations

import streamlit as st

from dashboard import session
from tolcore.model.formula.operations import FUNCTIONS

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
