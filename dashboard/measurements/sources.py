"""Adding measurement files to the study, and removing them."""

from __future__ import annotations

import secrets
from collections.abc import Sequence
from functools import partial

import streamlit as st

from dashboard import background, session, ui
from dashboard.measurements import kept
from dashboard.measurements.uploads import ROOM, MeasurementFiles
from dashboard.storage.role_memory import recalled_answers
from tolcore.draft.adopting import with_outdated_fits
from tolcore.draft.measurements import Measurements, fingerprint
from tolcore.files.roles import Question
from tolcore.model.errors import listing, quoted
from tolcore.model.limits import MAX_MEASUREMENT_FILES

PASTED = "Pasted values"


def current() -> MeasurementFiles:
    stored, known = kept.shown().files, st.session_state.get("measurement files")
    left_out = st.session_state.get("left out files", {})
    if known is None or known.stored != stored or known.missing:
        known = st.session_state["measurement files"] = MeasurementFiles(stored, left_out, known)
    return known


def add_files(uploads: Sequence[tuple[str, bytes]]) -> None:
    space = session.workspace()
    before = space.draft.measurements
    if any(file.name == kept.EXAMPLE for file in before.files):
        before = before.without_files([kept.EXAMPLE])
    after = before.with_files(uploads)
    if len(after.files) > MAX_MEASUREMENT_FILES:
        space.notice = "No file was added", f"A study holds {MAX_MEASUREMENT_FILES:,} at most."
        return
    at_hand = st.session_state.get("left out files", {})
    if marks := {file.left_out for file in after.files if file.left_out}:
        at_hand = at_hand | {fingerprint(content): content for _, content in uploads}
    st.session_state["left out files"] = {x: at_hand[x] for x in marks if x in at_hand}
    earlier = {file.name: file for file in before.files}
    new = [file.name for file in after.files if file != earlier.get(file.name)]
    st.session_state["new files"] = new
    st.session_state["shows new file"] = next(iter(new), None)
    replaced = [x.name for x in after.files if x.name in new and x.name in earlier]
    space.replace(with_outdated_fits(space.draft, replaced).but(measurements=after))
    if names := listing(map(quoted, replaced)):
        space.notice = (
            "A file was replaced",
            f"{names} was uploaded again. Undo brings back the old.",
        )


def _take_uploads() -> None:
    uploads = st.session_state[st.session_state["uploader"]]
    st.session_state["uploader"] = f"uploader {secrets.token_hex(4)}"  # a new key empties it
    add_files([(item.name, item.getvalue()) for item in uploads])


def _take_pasted() -> None:
    st.session_state["other values"] = False
    if (text := st.session_state["pasted values"]).strip():
        add_files([(PASTED, text.encode(errors="replace"))])


def _take_example() -> None:
    kept.change(Measurements(files=(kept.example_file(),)))


def _with_only(measurements: Measurements, names: list[str]) -> Measurements:
    return measurements.without_files({file.name for file in measurements.files} - set(names))


def upload_fields() -> None:
    names = [file.name for file in session.workspace().draft.measurements.files]
    with st.container(horizontal=True, vertical_alignment="bottom", key="uploads"):
        st.file_uploader(
            "Measurement files: CSV, text, workbook, Q-DAS or QIF",
            label_visibility="collapsed" if kept.shown().files else "visible",
            accept_multiple_files=True,
            key=st.session_state.setdefault("uploader", "first uploader"),
            on_change=_take_uploads,
        )
        if names:
            binding = kept.bound("kept files", _with_only, refresh=True)
            st.multiselect(
                "Saved with the study", names, names, label_visibility="collapsed", **binding
            )
        with st.popover("Paste values", key="other values", on_change="rerun"):
            st.text_area(
                "Values or a table", key="pasted values", persist_state="session", width=420
            )
            st.button("Read the pasted values", on_click=_take_pasted)
        if not kept.shown().files:
            st.button("Show a synthetic example", on_click=_take_example)


def recall_roles(files: MeasurementFiles) -> None:
    """A new file's question takes the answers given for its header, and the study keeps them."""
    space = session.workspace()
    measurements = space.draft.measurements
    for name in st.session_state.get("new files", ()):
        if name not in files.files or not isinstance(question := files.reading(name), Question):
            continue
        recall = partial(recalled_answers, space.store, question, partial(files.read_with, name))
        if known := background.calculated(recall):
            measurements = measurements.with_corrections(
                [name], columns=dict(known.columns), lines=dict(known.lines), are_remembered=True
            )
    st.session_state.pop("new files", None)  # only now, since a rerun may interrupt the reading
    if measurements is not space.draft.measurements:
        space.amend(space.draft.but(measurements=measurements))
        st.rerun()


def unsaved_files(files: MeasurementFiles) -> None:
    if names := listing(quoted(file.name) for file in files.stored if file.left_out):
        advice = "Use it in the chain to keep its values. After a refresh, upload it again."
        ui.banner("warning", f"Not saved with the study: {names}", f"{ROOM} {advice}")
