"""Listing a loop's vectors, with its drawing beside them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import streamlit as st

from dashboard import session, ui
from dashboard.chain.mechanism import pictures
from tolcore.draft.build import check_row, sound_dimensions
from tolcore.draft.records import Draft
from tolcore.draft.vectors import TypedVector, unknowns_of, with_loop_added
from tolcore.model.errors import InputError
from tolcore.model.limits import MAX_VECTORS
from tolcore.model.mechanism import systems_of

_FIELDS = {
    "name": "Name",
    "length": "Length",
    "length_tolerance": "Its tolerance",
    "angle": "Angle in °",
    "angle_tolerance": "Its tolerance",
}
_HOW = (
    "List the vectors head to tail, with angles from the x axis.",
    "A loop has two unknowns, which adjust in assembly. Give each a first guess, and ? as its "
    "tolerance.",
    "With no tolerance, a value is exact, another row's name, or a formula such as phi + 90.",
)


def _vector(number: int, added: int) -> TypedVector:
    texts = {}
    with st.container(horizontal=True, wrap=False, vertical_alignment="bottom", gap="xsmall"):
        for name in _FIELDS:
            own = f"{name.replace('_', ' ').capitalize()} of vector {number}"
            texts[name] = st.text_input(
                own,
                label_visibility="collapsed",
                key=f"vector {added} {number} {name}",
                persist_state="session",
            )
        is_backwards = st.checkbox(
            "Backwards", key=f"vector {added} {number} back", persist_state="session", width=110
        )
    return TypedVector(**texts, is_backwards=is_backwards)


def _added(vectors: list[TypedVector], result: int | None = None) -> Draft:
    space = session.workspace()
    draft = with_loop_added(space.draft, space.requirement, vectors, result)
    known = space.draft.rows
    for row in draft.rows:
        if row not in known:
            check_row(draft, row)
    return draft


def _preview(vectors: list[TypedVector]) -> None:
    """Of the finished vectors. Until one has an unknown, a stand-in holds the loop."""
    finished = [vector for vector in vectors if vector.length.strip() and vector.angle.strip()]
    if not finished:
        return
    with suppress(InputError):
        return pictures.loops(_added(finished))
    with suppress(InputError):
        pictures.loops(_added([replace(finished[0], angle_tolerance="?"), *finished[1:]]))


def loop_form() -> None:
    added = st.session_state.get("added by form", 0)
    ui.notes(_HOW)
    fields, drawing = st.columns([1.7, 1], gap="medium")
    with fields:
        titles = "".join(f"<span>{label}</span>" for label in _FIELDS.values())
        st.html(f'<div class="vector-titles">{titles}</div>')
        vectors: list[TypedVector] = []
        # Two lines are always free, so that Tab finds the next before the server has answered.
        while len(vectors) < 5 or not (vectors[-1].is_blank and vectors[-2].is_blank):
            if len(vectors) == MAX_VECTORS:
                break
            vectors.append(_vector(len(vectors) + 1, added))
    with drawing:
        _preview(vectors)
    is_first = all(row.is_empty for row in session.workspace().draft.rows)
    with fields, st.container(horizontal=True, vertical_alignment="bottom"):
        names = unknowns_of(vectors)
        result = st.selectbox(
            "Which unknown is the result?",
            range(len(names)),
            None,
            format_func=names.__getitem__,
            placeholder="Choose one" if is_first else "None: keep the result as it is",
            width=300,
        )
        if not st.button("Add the loop", type="primary"):
            return
    try:
        draft = _added(vectors, result)
        for system in systems_of(list(sound_dimensions(draft).values())):
            if system.equation_count > len(system.unknowns):  # with fewer, a loop may follow
                raise InputError("A loop fixes two unknowns.", "Type ? as one more tolerance.")
        if is_first and result is None:
            raise InputError("The requirement has no result yet.", "Choose one of the unknowns.")
        session.workspace().replace(draft)
    except InputError as error:
        with fields:
            ui.problem(error, "It was not added")
    else:
        st.session_state["added by form"] = added + 1
        st.session_state.update({"chain panel": "", "in view": "answer"})
        st.rerun()
