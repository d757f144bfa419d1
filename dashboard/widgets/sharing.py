"""Links to snapshots, and the team library."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import streamlit as st

from dashboard import session, ui
from dashboard.paths import PAGES
from dashboard.storage.database import StoreError


def _link(study: str) -> str:
    url = (st.context.url or "").rstrip("/")
    if url.rpartition("/")[2] not in PAGES:
        url += "/"
    return f"{url}?study={study}"


def _take_snapshot() -> None:
    # In the callback, since sharing an example stores it, which changes the address.
    if st.session_state["share menu"]:
        space = session.workspace()
        with suppress(StoreError):  # the menu tries again, and says why
            space.stored_as.share(space.draft)


def _library_buttons(study: str, snapshot: str) -> None:
    space = session.workspace()
    store, draft = space.store, space.draft

    def button(label: str, act: Callable[[], None]) -> None:
        def on_click() -> None:
            try:
                act()
            except StoreError as error:
                space.notice = "The team library was not changed", str(error)

        st.button(label, on_click=on_click)

    listed = next((entry.snapshot for entry in store.library(study)), None)
    st.markdown(
        {
            None: "The study is not listed for anyone.",
            snapshot: "The team library lists this snapshot for everyone who can reach the app.",
        }.get(listed, "The team library lists an earlier snapshot.")
    )
    with st.container(horizontal=True):
        if listed != snapshot:
            label = "List this one instead" if listed else "Add to the team library"
            button(label, lambda: store.list_in_library(study, snapshot, draft))
        if listed:
            button("Remove from the team library", lambda: store.unlist(study))


def share_menu() -> None:
    menu = st.popover("Share", key="share menu", on_change=_take_snapshot)
    if not menu.open:
        return
    space = session.workspace()
    with menu, st.container(width=520):
        try:
            snapshot = space.stored_as.share(space.draft)
            st.markdown("A frozen snapshot of the study. Whoever edits it gets their own copy.")
            st.code(_link(snapshot), language=None, wrap_lines=True)
            if study := space.stored_as.own_id:
                st.caption("The address in your browser's bar, by contrast, lets others edit.")
                _library_buttons(study, snapshot)
        except StoreError as error:
            ui.banner("error", "No link can be made", f"{error} Send the study file instead.")


def library_picker(on_pick: Callable[[str], None]) -> None:
    space = session.workspace()
    try:
        entries = space.store.library()
    except StoreError as error:
        ui.notes([f"The team library cannot be read. {error}"])
        return
    labels = {
        entry.snapshot: ", ".join(
            part
            for part in (
                f"{number}. {entry.title or 'Untitled study'}",
                entry.author,
                f"{session.local_time(entry.listed_at):%Y-%m-%d}",
            )
            if part
        )
        for number, entry in enumerate(entries, start=1)
    }
    key = f"library@{space.epoch}"
    st.selectbox(
        "From the team library",
        list(labels),
        None,
        format_func=labels.__getitem__,
        placeholder="Choose or search" if labels else "Empty so far; Share adds a study",
        key=key,
        on_change=lambda: on_pick(st.session_state[key] or ""),
        disabled=not labels,
    )
