"""Choosing a row's distribution by its picture."""

from __future__ import annotations

from contextlib import suppress

import streamlit as st

from dashboard import session, ui
from dashboard.widgets.process_chart import process_picture
from tolcore.draft.build import row_label
from tolcore.draft.records import Draft
from tolcore.draft.row import Row
from tolcore.model.errors import InputError
from tolcore.model.families import FAMILIES, family_name
from tolcore.output.derivation import stored_fit_in_words


def choose_row(label: str, key: str) -> Row | None:
    rows = session.workspace().draft.rows
    labels = {row.id: row_label(number, row) for number, row in enumerate(rows, start=1)}
    # The choice is kept by id: labels change with every move or new name.
    chosen = st.session_state.get(key)
    widget = f"{key} {hash(tuple(labels.values()))}"
    row_id = st.selectbox(
        label,
        list(labels),
        list(labels).index(chosen) if chosen in labels else 0,
        format_func=labels.__getitem__,
        key=f"{widget} {chosen}",
        on_change=lambda: st.session_state.update({key: st.session_state[f"{widget} {chosen}"]}),
    )
    return next((row for row in rows if row.id == row_id), None)


def distribution_fields(row: Row) -> None:
    def set_family(draft: Draft, name: str) -> Draft:
        shape = FAMILIES[name].example if name in FAMILIES else ""
        return draft.with_row(row.id, distribution=name, shape=shape)

    names, current = row.distribution_choices, None
    with suppress(InputError):
        current = family_name(row.distribution.partition("(")[0])
    with st.container(horizontal=True):
        st.selectbox(
            "Distribution",
            names,
            names.index(current) if current else None,
            placeholder=row.distribution,
            **session.bound(f"family {row.id} {current}", set_family, refresh=True),
        )
        if current and (parameters := FAMILIES[current].parameters):
            st.text_input(
                "; ".join(parameter.name for parameter in parameters),
                row.shape,
                **session.bound(
                    f"shape {row.id} {row.shape}",
                    lambda draft, text: draft.with_row(row.id, shape=text),
                    refresh=True,
                ),
            )
    if current:
        st.caption(FAMILIES[current].hint)
    elif row.fit and row.uses_fit:
        st.text(stored_fit_in_words(row.fit))


def row_panel() -> None:
    fields, picture = st.columns(2)
    with fields:
        row = choose_row("Row", "chosen row")
        if row is None:
            return
        distribution_fields(row)
    analysis = session.workspace().analysis
    if not isinstance(analysis, InputError):
        for dimension in analysis.study.dimensions:
            if dimension.id == row.id and dimension.deviation.sd > 0:
                with picture:
                    ui.altair(process_picture(dimension))
