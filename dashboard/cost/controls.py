"""The cost table, and the choices for an allocation."""

from __future__ import annotations

from collections.abc import Mapping

import streamlit as st

from dashboard import session
from dashboard.table.grid import Column, Records, text_grid
from tolcore.cost.allocation import STRATEGIES
from tolcore.cost.target import CLOSED_FORMS
from tolcore.draft.records import Draft
from tolcore.model.cost import CURVES
from tolcore.stack.methods import CONVOLUTION, METHODS

COLUMNS = {
    "name": Column("Name", width=150, disabled=True),
    "tolerance": Column("Tolerance", width=100, disabled=True),
    "cost": Column("Cost", "What holding this tolerance costs, for each part", 70),
    "cost_at": Column("Cost at", "The ± value that the cost is for. Blank is the row's own", 80),
    "cost_curve": Column("Cost curve", f"{' or '.join(CURVES)}. Blank is power", 100),
    "cost_exponent": Column("Exponent", "1 % tighter costs this many % more. Blank is 0.5", 85),
    "min_tolerance": Column("Min tolerance", "The tightest ± value that can be made", 110),
    "max_tolerance": Column("Max tolerance", "The loosest ± value that is acceptable", 110),
    "fixed": Column("Fixed", "`yes` for a bought part; `no` frees a measured row", 60),
    "quotes": Column("Quotes", "Instead of a curve: turning ±0.1 1.20; grinding ±0.02 3.50", 290),
}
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
