"""Starting and opening a study."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from dashboard import session, ui
from dashboard.chain.chain_file import ChainFile
from dashboard.roles.grid import ask, remembered_note, role_grid
from dashboard.roles.hidden_rows import hidden_rows_choice
from dashboard.saving.courier import script
from dashboard.storage.saved_study import BLANK
from dashboard.widgets.sharing import library_picker
from tolcore.examples import STUDIES
from tolcore.files.chains.roles import DIMENSION
from tolcore.files.roles import HIDDEN, Answers, Question
from tolcore.files.table import sheet_names
from tolcore.model.errors import InputError

_RECENT = st.components.v2.component(
    "recent", js=script("recent_store.js", "recent.js"), isolate_styles=False
)


def _open(act: Callable[..., None], *arguments: object) -> None:
    act(*arguments)
    st.session_state["open menu"] = False


def _read(data: bytes, name: str) -> None:
    st.session_state["chain file"] = ChainFile(session.workspace(), data, name)


def _open_upload(key: str) -> None:
    if upload := st.session_state[key]:
        _open(_read, upload.getvalue(), upload.name)


def _open_recent() -> None:
    _open(session.workspace().open_stored, str(st.session_state["recent"]["chosen"]))


def new_button() -> None:
    # The table keeps the keys that are typed after a click on this key.
    st.button("New", key="blank-chain", on_click=session.workspace().open_example, args=(BLANK,))


def open_menu() -> None:
    menu = st.popover("Open", key="open menu", on_change="rerun")
    if not menu.open:
        return
    space = session.workspace()
    epoch = space.epoch
    with menu:
        with st.container(horizontal=True, width=640, gap="xsmall"):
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


def _corrections(file: ChainFile) -> None:
    sheets = session.remembered("chain sheets", file, lambda: sheet_names(file.data))
    if len(sheets) > 1:
        shown = file.survey.grid.sheet if file.survey else None
        key = f"chain sheet {id(file)} {shown}"
        st.selectbox(
            "Sheet",
            sheets,
            sheets.index(shown) if shown in sheets else None,
            key=key,
            on_change=lambda: file.choose_sheet(st.session_state[key]),
            width=300,
        )
    if file.survey:
        role_grid(file.survey, file.answers, "chain roles", file.answer)


def opening_messages() -> None:
    """What the last opening has to say or to ask, until the study next changes."""
    file = st.session_state.get("chain file")
    if file is None or not file.is_current:
        st.session_state.pop("chain file", None)
        return
    outcome = file.outcome
    if isinstance(outcome, Question):
        ask(outcome, file.answers, file.answer)
    elif isinstance(outcome, InputError):
        ui.problem(outcome, "The file was not opened; your study is as it was")
    if file.recalled:
        remembered_note(lambda: file.answer(Answers()))
    if hidden := file.hidden_lines:
        chosen, key = file.answers.lines.get(HIDDEN), f"hidden rows {id(file)} {file.sheet}"
        hidden_rows_choice(len(hidden), chosen, DIMENSION, key, file.choose_hidden)
    if isinstance(outcome, InputError):
        _corrections(file)
    elif outcome.survey:
        ui.notes(note for note in outcome.notes if note not in outcome.draft.warnings)
        with st.expander("How the file was read", key="how it was read"):
            _corrections(file)
