"""The cost table, and the choices for an allocation."""

from __future__ import annotations

from collections.abc import Mapping

import streamlit as st

from dashboard import session
from dashboard.table.component import table
from dashboard.table.notes import cell_notes, frame_of
from dashboard.table.questions import questions
from tolcore.cost.curves import INDICES
from tolcore.cost.resizing import ROUNDINGS
from tolcore.cost.strategies import STRATEGIES
from tolcore.cost.target import CLOSED_FORMS
from tolcore.draft.records import Draft
from tolcore.draft.row import columns_of
from tolcore.model.study import Study
from tolcore.output.names import short_names
from tolcore.stack.methods import CONVOLUTION, METHODS

_TARGETS = {key: METHODS[key].label for key in CLOSED_FORMS} | {CONVOLUTION: "A rate in ppm"}
_MOST_PILLS = 24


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
    _choice("Tolerances from", "rounding", ROUNDINGS | {"": "A step, or three digits"})
    if not draft.costing.rounding:
        cost_field("Round to a step of", "step", "three digits")


def bought_parts(study: Study) -> None:
    """One click fixes a row, or frees it."""
    rows = {row.id: row for row in study.dimensions if row.half_width and not row.has_own_spread}
    fixed = [row_id for row_id, row in rows.items() if row.cost.fixed]

    def write(draft: Draft, chosen: list[str]) -> Draft:
        for row_id in set(chosen) ^ set(fixed):
            draft = draft.with_row(row_id, fixed="yes" if row_id in chosen else "")
        return draft

    label, binding = "Bought parts, which stay as they are", session.bound(f"bought {fixed}", write)
    if len(rows) > _MOST_PILLS:
        st.multiselect(label, list(rows), fixed, format_func=lambda x: rows[x].name, **binding)
    elif rows:
        names = dict(zip(rows, short_names([row.name for row in rows.values()], 24), strict=True))
        st.pills(
            label,
            list(rows),
            selection_mode="multi",
            default=fixed,
            # A pill reads Markdown, but not inside a code span.
            format_func=lambda row_id: f"`{' '.join(names[row_id].replace('`', '′').split())}`",
            **binding,
        )


def money_fields() -> None:
    with st.container(horizontal=True):
        cost_field("Currency", "currency", "such as €")
        cost_field("Assemblies per year", "annual_volume")
        cost_field("Cost of a scrapped assembly", "scrap_cost")
        _choice("Without prices, the index", "index", INDICES)
