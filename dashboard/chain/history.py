"""Earlier revisions, and deleting the study."""

from __future__ import annotations

from functools import partial

import streamlit as st

from dashboard import session, ui
from dashboard.analyses import analyse_draft
from dashboard.chain.since import what_changed
from dashboard.storage.database import StoreError
from tolcore.model.errors import InputError
from tolcore.output.chain import typed_table
from tolcore.output.changes import changes_text


def _revision(study: str) -> None:
    space = session.workspace()
    labels = {
        item.number: f"{item.number}. {session.local_time(item.saved_at):%Y-%m-%d %H:%M}: "
        + item.summary
        for item in space.store.revisions(study)
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        number = st.selectbox("Revision", list(labels), format_func=labels.__getitem__)
        if (stored := space.store.load(study, number)) is None:
            return
        earlier = stored.draft
        st.button(
            "Restore", on_click=space.replace, args=(earlier,), disabled=earlier == space.draft
        )
    if differences := changes_text(space.draft, earlier, 12):
        ui.notes([f"Restoring adds a revision, with {differences}."])
    analysis = analyse_draft(earlier)
    if isinstance(analysis, InputError):
        ui.problem(analysis, "This revision has no result")
    else:
        ui.verdict(analysis, min(space.requirement, len(earlier.requirements) - 1))
    ui.table(typed_table(earlier))


def history_panel() -> None:
    space = session.workspace()
    if (study := space.stored_as.own_id) is None:
        st.caption("Revisions start with your first edit. Share a snapshot at each review.")
        return
    try:
        tabs = {"What changed since the last review": what_changed, "Restore a revision": _revision}
        ui.lazy_tabs("history tabs", {name: partial(draw, study) for name, draw in tabs.items()})
    except StoreError as error:
        ui.banner("error", "The revisions cannot be read", str(error))
    with st.container(horizontal=True, vertical_alignment="center"):
        is_sure = st.checkbox(
            "Delete for good, with its revisions, shared links and library entry",
            key=f"delete@{space.epoch}",
        )
        st.button("Delete the study", on_click=space.delete, disabled=not is_sure)
