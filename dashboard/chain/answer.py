"""The card above the chain: the verdict, or why there is none yet."""

from __future__ import annotations

from functools import partial

import streamlit as st

from dashboard import background, session, ui
from dashboard.card import card_html
from tolcore.draft.build import bad_cells
from tolcore.model.errors import InputError
from tolcore.output.card import ranges_are_slow
from tolcore.output.cells import unfinished_row
from tolcore.output.verdict import verdict_of
from tolcore.stack.analysis import Analysis
from tolcore.stack.contributions import contributions

_PATIENCE_SECONDS = 0.3
# The browser then draws a new verdict by itself, and not together with the rest of the page.
_HEAD_START_SECONDS = 0.06


def _show_card(analysis: Analysis, position: int) -> None:
    """Ranges that would keep the status waiting follow in `complete_answer`."""
    is_slow = ranges_are_slow(analysis.requirements[position].judgement)
    is_complete = not is_slow or st.session_state.get("complete card") == (analysis, position)
    slot = st.empty()
    slot.html(card_html(ui.card_of(analysis, position, with_ranges=is_complete)))
    st.session_state["open card"] = None if is_complete else (slot, analysis, position)


def complete_answer() -> None:
    if open_card := st.session_state.pop("open card", None):
        slot, analysis, position = open_card
        slot.html(card_html(background.calculated(partial(ui.card_of, analysis, position))))
        st.session_state["complete card"] = analysis, position


def _work_out(analysis: Analysis, position: int) -> None:
    for item in analysis.requirements:
        verdict_of(item.judgement)
    if not ranges_are_slow(analysis.requirements[position].judgement):
        ui.card_of(analysis, position)
    contributions(analysis.requirements[position].chain)


def _problem(error: InputError) -> None:
    space = session.workspace()
    cells = bad_cells(space.draft, space.requirement, error)
    open_cells = [x for x in cells if x.is_missing and x.row_id == space.row_being_typed]
    if all(row.is_empty for row in space.draft.rows):
        ui.banner("open", "An empty chain", "Type or paste a row for each dimension of the loop.")
    elif len(open_cells) == len(error.problems):
        ui.banner("open", *unfinished_row(open_cells))
    else:
        ui.problem(error)


def show_answer() -> bool:
    """False if the results take a while. The page then comes first, and `await_results` last."""
    space = session.workspace()
    analysis = space.analysis
    st.session_state.pop("open card", None)
    if isinstance(analysis, InputError):
        _problem(analysis)
        return True
    is_known = st.session_state.get("worked out") == (analysis, space.requirement)
    work = partial(_work_out, analysis, space.requirement)
    if is_known or background.finishes_within(_PATIENCE_SECONDS, work):
        _show_card(analysis, space.requirement)
        ui.warnings(analysis)
        if st.session_state.get("last answered", analysis) is not analysis:
            background.pause(_HEAD_START_SECONDS)
        st.session_state["last answered"] = analysis
        return True
    ui.banner("open", "Calculating…", "You can go on typing; saving does not wait for the result.")
    return False


def await_results(analysis: Analysis) -> None:
    position = session.workspace().requirement
    background.calculated(partial(_work_out, analysis, position))
    st.session_state["worked out"] = analysis, position
    st.rerun()
