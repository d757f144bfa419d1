"""Moving nominals, which costs nothing."""

from __future__ import annotations

import streamlit as st

from dashboard import session, ui
from tolcore.cost.centring import Shift, best_shifts
from tolcore.cost.target import Target
from tolcore.draft.scenarios import with_nominals_moved
from tolcore.output.allocation_notes import shifts_text


def _move_button(target: Target, shifts: list[Shift]) -> None:
    space = session.workspace()
    shown = space.draft

    def move() -> None:
        if space.draft is shown:
            changes = {item.row.id: item.change for item in shifts}
            space.replace(with_nominals_moved(shown, target.study, changes))
            st.toast("The chain has the new nominals. Undo takes them back.")

    st.button("Move the nominals", on_click=move, disabled=not shifts)


def offer_shifts(target: Target) -> None:
    """Only if some shift helps. The rows that would do best are picked at first."""
    rows = {row.id: row.name for row in target.study.dimensions if row.may_move}

    def first_choice() -> list[Shift]:
        not_bought = [row.id for row in target.study.dimensions if not row.cost.fixed]
        return best_shifts(target) or best_shifts(target, not_bought)

    if not (advised := session.remembered("any shifts", target, first_choice)):
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        answer, at_first = st.container(), [item.row.id for item in advised]
        picked = st.multiselect(
            "Rows to move",
            list(rows),
            at_first,
            format_func=rows.__getitem__,
            key=f"rows to move {hash((*rows.items(), *at_first))}",
            width=300,
        )
        shifts = session.remembered("shifts", (target, picked), lambda: best_shifts(target, picked))
        _move_button(target, shifts)
    with answer:
        text = shifts_text(shifts)
        if target.passes_today:
            ui.banner("open", "A nominal could move", text)
        else:
            ui.banner("warning", "Move a nominal first", text)
