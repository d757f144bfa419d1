"""Loading measurement files, and correcting how they are read."""

from __future__ import annotations

import secrets
from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st

from dashboard import session, ui
from dashboard.measurements.uploads import MeasurementFiles
from dashboard.roles.grid import ask, remembered_note, role_grid
from tolcore.files.delimited import SEPARATORS
from tolcore.files.measurements.outcome import Reading
from tolcore.files.roles import Answers, Question
from tolcore.files.table import sheet_names
from tolcore.model.errors import InputError
from tolcore.output.measurements import reading_notes, reading_table
from tolcore.output.warnings import warnings_text

_LAYOUTS = {
    "wide": "A column for each characteristic",
    "long": "A row for each value, with its name",
    "transposed": "A row for each characteristic",
    "block": "All one characteristic",
}


def current() -> MeasurementFiles:
    if "measurement files" not in st.session_state:
        _load(MeasurementFiles.example())
    return st.session_state["measurement files"]


def _load(files: MeasurementFiles) -> None:
    st.session_state["measurement files"] = files
    st.session_state["uploader"] = f"uploader {secrets.token_hex(4)}"  # a new key empties it
    st.session_state["other values"] = False


def _take_uploads() -> None:
    # Copied out of the uploader, which forgets its files on a page switch.
    uploads = [
        (item.name, item.getvalue()) for item in st.session_state[st.session_state["uploader"]]
    ]
    st.session_state["measurement files"] = (
        MeasurementFiles(uploads, store=session.workspace().store)
        if uploads
        else MeasurementFiles.example()
    )


def _take_pasted() -> None:
    pasted = [("Pasted values", st.session_state["pasted values"].encode(errors="replace"))]
    _load(MeasurementFiles(pasted, store=session.workspace().store))


def upload_fields() -> None:
    current()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.file_uploader(
            "Measurement files: CSV, text, workbook, Q-DAS or QIF",
            accept_multiple_files=True,
            key=st.session_state["uploader"],
            on_change=_take_uploads,
        )
        with st.popover("Paste, or use an example", key="other values", on_change="rerun"):
            st.text_area(
                "Values or a table", key="pasted values", persist_state="session", width=420
            )
            with st.container(horizontal=True):
                st.button("Read the pasted values", on_click=_take_pasted)
                st.button("Synthetic example", on_click=lambda: _load(MeasurementFiles.example()))
            kept = {row.id: row for row in session.workspace().draft.rows if row.fit}
            if kept:
                key = f"kept {st.session_state['uploader']}"
                st.selectbox(
                    "Values kept in the study",
                    list(kept),
                    None,
                    format_func=lambda row_id: kept[row_id].name,
                    key=key,
                    on_change=lambda: _load(MeasurementFiles([], kept[st.session_state[key]])),
                )


def refusal(files: MeasurementFiles, error: InputError) -> None:
    asked = [name for name in files.surveys if files.reading(name) is error]
    if isinstance(error, Question) and asked:
        ask(error, files.options[asked[0]].answers, partial(files.answer, asked[0]))
    else:
        ui.problem(error, "Nothing can be fitted yet")


def doubts(files: MeasurementFiles) -> None:
    if files.warnings:
        ui.banner("warning", "Check how this was read", warnings_text(files.warnings))
    if files.remembered:
        remembered_note(partial(files.answer, min(files.remembered), Answers()))


def corrections(files: MeasurementFiles) -> None:
    """What was read from a file and what was skipped, with the means to correct it."""
    if not files.files:
        if not files.refusal:
            st.caption("These values are kept in the study.")
        return
    names = list(files.files)
    name, targets = names[0], names
    if len(names) > 1:
        unread = [n for n in names if not isinstance(files.reading(n), Reading)]
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = st.selectbox("File", names, names.index(unread[0]) if unread else 0)
            targets = names if st.checkbox("Correct all files alike") else [name]
    reading, chosen = files.reading(name), files.options[name]

    def choice(label: str, field: str, options: Mapping[Any, str]) -> None:
        key = f"{field} {name} {files.version}"
        found = getattr(reading.used, field) if isinstance(reading, Reading) else None
        labels = {None: f"Detect: {options[found]}" if found in options else "Detect", **options}
        if getattr(chosen, field) is not None:
            labels[None] = "Detect"
        values = list(labels)
        st.selectbox(
            label,
            range(len(values)),
            values.index(getattr(chosen, field)) if getattr(chosen, field) in values else 0,
            format_func=lambda index: labels[values[index]],
            key=key,
            on_change=lambda: files.correct(targets, field, values[st.session_state[key]]),
        )

    if isinstance(reading, Reading):
        sheets = list(reading.sheets)
    else:
        content = files.files[name]
        sheets = session.remembered("sheets", content, lambda: sheet_names(content))
    with st.container(horizontal=True):
        if sheets:
            choice("Sheet", "sheet", {sheet: sheet for sheet in sheets})
        else:
            choice("Separator", "separator", SEPARATORS)
        choice("Header", "header_line", {0: "none"} | {n: f"line {n}" for n in range(1, 301)})
        choice("Layout", "layout", _LAYOUTS)
        choice("Decimal mark", "decimal", {".": "point", ",": "comma"})
    if survey := files.surveys.get(name):
        role_grid(survey, chosen.answers, "measurement roles", partial(files.answer, name))
    if isinstance(reading, Reading):
        ui.table(reading_table(reading))
        ui.notes(reading_notes(reading) or ["Nothing was skipped."])
