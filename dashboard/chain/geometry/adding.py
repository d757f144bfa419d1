"""Adding a row, a condition or groups through a form, so that no notation is needed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from dashboard import session, ui
from dashboard.analyses import cached_analysis
from dashboard.chain.geometry.forms import ROW_FORMS, Fields
from dashboard.chain.geometry.sketches import sketch
from dashboard.chain.mechanism.loop_form import loop_form
from dashboard.widgets.row_pairs import row_names
from tolcore.draft.build import build_study, check_row
from tolcore.draft.editing import (
    unused_name,
    with_condition_added,
    with_end_as_result,
    with_row_added,
)
from tolcore.draft.records import Draft
from tolcore.draft.row import Row
from tolcore.model.errors import InputError, raise_all
from tolcore.model.limits import MAX_GROUPS
from tolcore.model.materials import MATERIALS

Change = Callable[[Draft], Draft]
_OTHERS = {
    "condition": ("Temperature", "Every assembly must pass at 20 °C, and in each condition."),
    "loop": ("2D loop", ""),
    "groups": ("Selective assembly", "Two parts are sorted by size, and like groups are paired."),
}
TEXTS = {key: (form.label, form.meaning) for key, form in ROW_FORMS.items()} | _OTHERS


def _problems(draft: Draft) -> Sequence[InputError]:
    try:
        cached_analysis(build_study(draft))
    except InputError as error:
        return error.problems
    return ()


def _row_fields(kind: str, form: Fields) -> Change:
    name = st.text_input("Name", placeholder=ROW_FORMS[kind].label, width=165).strip()
    cells = ROW_FORMS[kind].fields(form)
    direction, position = cells.pop("direction", "+"), session.workspace().requirement

    def change(draft: Draft) -> Draft:
        own = name or unused_name(kind.capitalize(), (row.name for row in draft.rows))
        row = Row(name=own).but(**cells)
        draft = with_row_added(draft, position, row, direction)
        if row.is_step:
            draft = with_end_as_result(draft, position)
        check_row(draft, row)
        raise_all([problem for problem in _problems(draft) if problem.row_id == row.id])
        return draft

    return change


def _condition_fields(form: Fields) -> Change:
    rows = [row for row in session.workspace().draft.rows if row.name.strip()]
    name = st.text_input("Name", placeholder="such as cold", width=140).replace(":", " ").strip()
    text = form.text("Temperature in °C", "-40")
    bodies = dict.fromkeys(x.strip() for row in rows for x in (row.body, row.name) if x.strip())
    body = st.selectbox(
        "A part at another temperature", list(bodies), None, placeholder="None", width=180
    )
    own = form.optional("Its temperature")
    form.require(
        bool(body) == bool(own), "Give both “A part at another temperature” and “Its temperature”."
    )
    if body:
        text += f"; {body} {own}"
    material = None
    if any(not row.alpha.strip() for row in rows):
        label, hint = "Material of rows without one", "Type them in the table"
        material = st.selectbox(label, list(MATERIALS), None, placeholder=hint, width=230)
    return partial(
        with_condition_added, text=f"{name}: {text}" if name else text, material=material
    )


def _groups_fields(form: Fields) -> Change:
    names, position = row_names(), session.workspace().requirement
    first, second = (
        st.selectbox(label, list(names), None, format_func=names.__getitem__, width=210)
        for label in ("Sort this row", "To match this row")
    )
    count = st.number_input("Number of groups", 2, MAX_GROUPS, 3, width=160)
    form.require(first and second and first != second, "Choose two different rows.")
    is_a_sum = session.workspace().draft.requirements[position].uses_directions
    form.require(is_a_sum, "Groups need a sum, and this requirement uses a formula.")

    def change(draft: Draft) -> Draft:
        after = draft.with_requirement(position, groups=str(count), sorted_rows=(first, second))
        raise_all([] if _problems(draft) else _problems(after))
        return after

    return change


def add_panel(kind: str) -> None:
    space = session.workspace()
    if kind == "loop":
        return loop_form()
    added = st.session_state.get("added by form", 0)  # a new key empties the form
    form = Fields()
    with st.container(horizontal=True, wrap=False):
        st.image(sketch(kind), width=240)
        with st.form(f"add {kind} {added}", border=False):
            st.caption(TEXTS[kind][1])
            with st.container(horizontal=True, vertical_alignment="bottom"):
                fields = {"condition": _condition_fields, "groups": _groups_fields}
                change = fields.get(kind, partial(_row_fields, kind))(form)
                is_sent = st.form_submit_button("Add it", type="primary")
    if not is_sent:
        return
    try:
        if form.problems:
            raise InputError(" ".join(form.problems))
        space.replace(change(space.draft))
    except InputError as error:
        ui.banner("error", "It was not added", f"{error.problem} {error.remedy}")
    else:
        st.session_state["added by form"] = added + 1
        st.rerun()
