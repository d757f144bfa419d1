"""What the table asks: what pasted columns and signs mean, and whether a new unit converts."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from dashboard import session, ui
from dashboard.saving.pastes import paste_block
from tolcore.draft.converting import UnitChange
from tolcore.draft.pasted_signs import signs_as_directions, without_signs
from tolcore.draft.pasting import PasteTarget
from tolcore.draft.row import COLUMNS
from tolcore.draft.units import default_unit
from tolcore.files.chains.roles import CHAIN_COLUMN_ROLES
from tolcore.files.clipboard import Block, Unclear, read_with_roles
from tolcore.files.grid import cell_at, cell_text
from tolcore.files.roles import IGNORED
from tolcore.model.errors import InputError
from tolcore.output.cells import unit_question

_MOST_COLUMNS = 24


def _offered_roles(target: PasteTarget, proposed: str) -> list[str]:
    """The file reader's, as far as the table takes them."""
    always = ("name", IGNORED, proposed)
    return [role for role in CHAIN_COLUMN_ROLES if role in always or target.takes(role)]


def _ask_about_paste(unclear: Unclear, target: PasteTarget) -> None:
    space, grid = session.workspace(), unclear.grid
    why = unclear.why or (
        f"They do not seem to be the table's columns from {COLUMNS[target.column].label} on."
    )
    ui.banner(
        "warning", "What do the pasted columns hold?", f"{why} Nothing is pasted until you confirm."
    )
    roles = []
    with st.container(horizontal=True):
        for index, proposed in enumerate(unclear.roles[:_MOST_COLUMNS]):
            with st.container(width=230, gap="xsmall"):
                offered = _offered_roles(target, proposed)
                roles.append(
                    st.selectbox(
                        f"Column {index + 1}",
                        offered,
                        offered.index(proposed),
                        format_func=lambda role: CHAIN_COLUMN_ROLES[role].label,
                        key=f"pasted column {index} {id(unclear)}",
                    )
                )
                st.text("\n".join(cell_text(cell_at(row, index))[:24] for row in grid.rows[:3]))
    with st.container(horizontal=True):
        is_confirmed = st.button("Paste like this", type="primary")
        st.button("Cancel", on_click=setattr, args=(space, "paste_question", None))
    if is_confirmed:
        try:
            paste_block(space, read_with_roles(grid, roles, default_unit(space.draft)), target)
        except InputError as error:
            ui.problem(error, "Nothing was pasted")
        else:
            st.rerun()


def _ask_about_signs(block: Block, target: PasteTarget) -> None:
    space = session.workspace()
    ui.banner(
        "warning",
        "Are the signs of the pasted nominals their directions?",
        "These rows have directions already, and a negative nominal with the direction − would "
        "add. Either way the nominals are pasted without their signs.",
    )
    with st.container(horizontal=True):
        by_signs = st.button("Take the signs as directions", type="primary")
        as_before = st.button("Keep the old directions")
        st.button("Cancel", on_click=setattr, args=(space, "paste_question", None))
    st.caption("For a nominal that really is negative, paste its direction with it, or type it.")
    if by_signs or as_before:
        try:
            rows = (
                signs_as_directions(space.draft, block.rows, target)
                if by_signs
                else without_signs(block.rows)
            )
            paste_block(space, replace(block, rows=rows), target)
        except InputError as error:
            ui.problem(error, "Nothing was pasted")
        else:
            st.rerun()


def _ask_about_unit(change: UnitChange) -> None:
    space = session.workspace()
    with st.container(horizontal=True, vertical_alignment="center"):
        ui.banner("warning", *unit_question(space.draft, change))
        st.button("Convert", type="primary", on_click=space.convert_units)
        st.button("Keep the numbers", on_click=setattr, args=(space, "unit_question", None))


def questions() -> None:
    space = session.workspace()
    if space.paste_question:
        with st.container(key="paste-question"):  # the table scrolls to this
            asked, target = space.paste_question
            if isinstance(asked, Block):
                _ask_about_signs(asked, target)
            else:
                _ask_about_paste(asked, target)
    if space.unit_question:
        _ask_about_unit(space.unit_question)
