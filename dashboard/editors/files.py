"""Starting, opening and downloading a study."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from dashboard import session, ui
from tolcore.examples import STUDIES, example_study
from tolcore.files.chain_table import Imported, read_any
from tolcore.files.draft import blank_draft
from tolcore.files.study_file import dump_study
from tolcore.model.errors import InputError


def _open(read: Callable[[], Imported]) -> None:
    space = session.workspace()
    try:
        imported = read()
    except InputError as error:
        st.session_state["opened"] = space.draft, error
    else:
        space.replace(imported.draft)
        space.show_requirement(0)
        st.session_state["opened"] = space.draft, imported.notes
    st.session_state["open menu"] = False


def _open_upload(key: str) -> None:
    if upload := st.session_state[key]:
        _open(lambda: read_any(upload.getvalue(), upload.name))


def open_menu() -> None:
    menu = st.popover("Open", icon=":material/folder_open:", key="open menu", on_change="rerun")
    if not menu.open:
        return
    epoch = session.workspace().epoch
    with menu:
        with st.container(horizontal=True, width=520):
            st.button("Blank chain", on_click=_open, args=(lambda: Imported(blank_draft()),))
            for key, name in STUDIES.items():
                st.button(name, on_click=_open, args=(lambda k=key: Imported(example_study(k)),))
        st.file_uploader(
            "A study file, or a chain table (CSV or workbook)",
            key=f"upload@{epoch}",
            on_change=_open_upload,
            args=(f"upload@{epoch}",),
        )
        pasted = st.text_area(
            "Or paste a table with its header row", key=f"pasted@{epoch}", persist_state="session"
        )
        st.button(
            "Read the pasted table",
            on_click=_open,
            args=(lambda: read_any(st.session_state.get(f"pasted@{epoch}", pasted).encode(), ""),),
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


def download_study() -> None:
    space = session.workspace()
    st.download_button(
        "Download study",
        lambda: dump_study(space.draft),  # built on the click, from the last edit
        ui.file_name(".json"),
        "application/json",
        icon=":material/download:",
        on_click="ignore",
    )


def title_fields() -> None:
    draft = session.workspace().draft
    st.text_input("Title", draft.title, **session.bound("title", lambda d, x: d.but(title=x)))
    st.text_area(
        "Description",
        draft.description,
        **session.bound("description", lambda d, x: d.but(description=x)),
    )
