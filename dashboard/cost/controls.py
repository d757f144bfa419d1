"""The cost table, and the choices for an allocation."""

from __future__ import annotations

from collections.abc import Mapping

import streamlit as st

from dashboard import session
from dashboard.table.grid import Column, Records, text_grid
from tolcore.cost.allocation import STRATEGIES
from tolcore.cost.target import CLOSED_FORMS
from tolcore.draft.records import Draft
from tolcore.draft.row import columns_of
from tolcore.stack.methods import CONVOLUTION, METHODS

COLUMNS = {
    "name": Column("Name", width=150, disabled=True),
    "tolerance": Column("Tolerance", width=100, disabled=True),
} | {name: Column(c.label, c.help, c.width) for name, c in columns_of("cost").items()}
_TARGETS = {key: METHODS[key].label for key in CLOSED_FORMS} | {CONVOLUTION: "A rate in ppm"}


def cost_table() -> None:
    def read(draft: Draft) -> Records:
        return [(r.id, r.model_dump(include=set(COLUMNS))) for r in draft.rows if not r.is_empty]

    def write(draft: Draft, records: Records) -> Draft:
        typed = dict(records)
        return draft.but(rows=tuple(row.but(**typed.get(row.id, {})) for row in draft.rows))

    text_grid("costs", COLUMNS, read, write, can_grow=False)


def cost_field(label: str, field: str, placeholder: str = "") -> None:
    st.text_input(
        label,
        getattr(session.workspace().draft.costing, field),
        placeholder=placeholder,
        **session.bound(field, lambda draft, text: draft.with_costing(**{field: text})),
    )


def _choice(label: str, field: str, options: Mapping[str, str]) -> None:
    value = getattr(session.workspace().draft.costing, field)
    st.selectbox(
        label,
        list(options),
        list(options).index(value) if value in options else None,
        format_func=options.__getitem__,
        **session.bound(field, lambda draft, key: draft.with_costing(**{field: key})),
    )


def allocation_fields() -> None:
    _choice("Must pass", "method", _TARGETS)
    if session.workspace().draft.costing.method == CONVOLUTION:
        cost_field("At most (ppm)", "ppm")
    _choice("Strategy", "strategy", STRATEGIES)
    cost_field("Round to a step of", "step", "three digits")


def money_fields() -> None:
    with st.container(horizontal=True):
        cost_field("Currency", "currency", "such as €")
        cost_field("Assemblies per year", "annual_volume")
        cost_field("Cost of a scrapped assembly", "scrap_cost")
