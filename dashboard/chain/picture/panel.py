"""Attaching a picture, and the component that shows it beside the chain."""

from __future__ import annotations

import base64
import binascii
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import streamlit as st

from dashboard import session, ui
from dashboard.chain.picture.figure import numbered_rows, source_of
from dashboard.saving import courier
from tolcore.draft.picture import Picture
from tolcore.files.pictures import reencoded
from tolcore.model.errors import InputError
from tolcore.model.limits import MAX_PICTURE_BYTES


def _script(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


_MARKING = st.components.v2.component(
    "marking", js=courier.OUTBOX + _script("marking.js"), isolate_styles=False
)
_PASTING = st.components.v2.component("pasting", js=_script("pasting.js"))


def _attach(data: bytes) -> None:
    """The numbers stay, since a new picture is usually a newer state of the same view."""
    space = session.workspace()
    try:
        picture = space.draft.picture.but(content=reencoded(data))
    except InputError as error:
        st.session_state["picture refused"] = error
    else:
        space.replace(space.draft.but(picture=picture))


def _attach_upload(key: str) -> None:
    if upload := st.session_state[key]:
        _attach(upload.getvalue())


def _attach_pasted() -> None:
    with suppress(binascii.Error):
        _attach(base64.b64decode(str(st.session_state["pasting"]["picture"])))


def attach_panel() -> None:
    space = session.workspace()
    key = f"picture@{space.epoch}"
    refusal = st.container()
    st.file_uploader(
        "A section view as PNG or JPEG. Or copy one, and press Ctrl+V while this panel is open",
        key=key,
        max_upload_size=MAX_PICTURE_BYTES // 1024**2,
        on_change=_attach_upload,
        args=(key,),
    )
    _PASTING(key="pasting", data=MAX_PICTURE_BYTES, on_picture_change=_attach_pasted)
    if error := st.session_state.pop("picture refused", None):
        with refusal:
            ui.problem(error, "The picture was not attached")
    if space.draft.picture.content:
        st.button(
            "Remove the picture", on_click=lambda: space.replace(space.draft.but(picture=Picture()))
        )


def marked_picture() -> None:
    draft = session.workspace().draft
    if not draft.picture.content:
        return
    if source := source_of(draft.picture.content):
        _MARKING(
            key="marking", data={"source": source, "rows": list(map(asdict, numbered_rows(draft)))}
        )
    else:
        ui.notes(["The study's picture cannot be shown. Attach it again."])
