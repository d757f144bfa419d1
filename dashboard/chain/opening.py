"""Starting and opening a study."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from dashboard import session, ui
from dashboard.saving.courier import script
from dashboard.storage.saved_study import BLANK
from dashboard.widgets.sharing import library_picker
from tolcore.examples import STUDIES
from tolcore.files.chain_table import read_any
from tolcore.model.errors import InputError

_RECENT = st.components.v2.component(
    "recent", js=script("recent_store.js", "recent.js"), isolate_styles=False
)


def _open(act: Callable[..., None], *arguments: object) -> None:
    act(*arguments)
    st.session_state["open menu"] = False


def _read(data: bytes, name: str) -> None:
    space = session.workspace()
    try:
        imported = read_any(data, name)
    except InputError as error:
        st.session_state["opened"] = space.draft, error
    else:
        space.open_draft(imported.draft, store_now=True)
        st.session_state["opened"] = space.draft, imported.notes


def _open_upload(key: str) -> None:
    if upload := st.session_state[key]:
        _open(_read, upload.getvalue(), upload.name)


def _open_recent() -> None:
    _open(session.workspace().open_stored, str(st.session_state["recent"]["chosen"]))


def open_menu() -> None:
    menu = st.popover("Open", icon=":material/folder_open:", key="open menu", on_change="rerun")
    if not menu.open:
        return
    space = session.workspace()
    epoch = space.epoch
    with menu:
        with st.container(horizontal=True, width=640, gap="xsmall"):
            st.button("Blank chain", on_click=_open, args=(space.open_example, BLANK))
            for key, name in STUDIES.items():
                st.button(name, on_click=_open, args=(space.open_example, key))
        _RECENT(key="recent", on_chosen_change=_open_recent)
        library_picker(lambda snapshot: _open(space.open_stored, snapshot))
        st.file_uploader(
            "A study file, or a chain table (CSV or workbook)",
            key=f"upload@{epoch}",
            on_change=_open_upload,
            args=(f"upload@{epoch}",),
        )
        pasted = st.text_area(
            "Or paste a table with its header row",
            key=f"pasted@{epoch}",
            height=68,
            persist_state="session",
        )
        st.button(
            "Read the pasted table",
            on_click=_open,
            args=(lambda: _read(st.session_state.get(f"pasted@{epoch}", pasted).encode(), ""),),
        )


def opening_messages() -> None:
    """What the last opening had to say, until the study next changes."""
    draft, outcome = st.session_state.get("opened", (None, ()))
    if draft is not session.workspace().draft:
        return
    if isinstance(outcome, InputError):
        ui.problem(outcome, "The file was not opened; your study is as it was")
    elif outcome:
        ui.banner("warning", "Check how the table was read", " ".join(outcome))
