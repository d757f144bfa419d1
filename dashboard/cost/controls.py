"""The cost table, and the choices for an allocation."""

from __future__ import annotations

from collections.abc import Mapping

import streamlit as st

from dashboard import session
from dashboard.table.component import table
from dashboard.table.notes import cell_notes, frame_of
from dashboard.table.questions import questions
from tolcore.cost.allocation import STRATEGIES
from tolcore.cost.target import CLOSED_FORMS
from tolcore.draft.row import columns_of
from tolcore.stack.methods import CONVOLUTION, METHODS

_TARGETS = {key: METHODS[key].label for key in CLOSED_FORMS} | {CONVOLUTION: "A rate in ppm"}


def cost_table() -> None:
    space, shown = session.workspace(), ("name", "tolerance")
    draft, position = space.draft, space.requirement
    rows = [row for row in draft.rows if not row.is_empty]
    with st.container():
        questions()
    if rows:
        frame = frame_of(draft, position, rows, [*shown, *columns_of("cost")])
        notes = cell_notes(draft, position, space.analysis)
        table("Cost data", frame, notes, read_only=shown, owns_rows=False)


def cost_field(label: str, field: str, placeholder: str = "") -> None:
    st.text_input(
        label,
        getattr(session.workspace().draft.costing, field),
        placeholder=placeholder,
        **session.field("costing", field),
    )


def _choice(label: str, field: str, options: Mapping[str, str]) -> None:
    value = getattr(session.workspace().draft.costing, field)
    st.selectbox(
        label,
        list(options),
        list(options).index(value) if value in options else None,
        format_func=options.__getitem__,
        **session.field("costing", field),
    )


def allocation_fields() -> None:
    draft = session.workspace().draft
    limited = [item for item in draft.requirements if (item.lower + item.upper).strip()]
    have_targets = [bool(item.target.strip()) for item in limited]
    by_targets = any(have_targets) and draft.costing.by_targets
    if any(have_targets):
        st.toggle("Go by the targets", by_targets, **session.field("costing", "by_targets"))
    if not (by_targets and all(have_targets)):
        _choice("Without a target" if by_targets else "Must pass", "method", _TARGETS)
        if draft.costing.method == CONVOLUTION:
            cost_field("At most (ppm)", "ppm")
    _choice("Strategy", "strategy", STRATEGIES)
    cost_field("Round to a step of", "step", "three digits")


def money_fields() -> None:
    with st.container(horizontal=True):
        cost_field("Currency", "currency", "such as €")
        cost_field("Assemblies per year", "annual_volume")
        cost_field("Cost of a scrapped assembly", "scrap_cost")
