"""The table of the What-if page. Its cells change the scenario, never the baseline."""

from __future__ import annotations

import math

import streamlit as st

from dashboard import markup, session
from dashboard.table.component import row_at_cursor, table
from dashboard.table.notes import Notes, cell_notes, frame_of
from tolcore.draft.cells import is_a_length
from tolcore.draft.records import TRIED_CELLS, Draft
from tolcore.draft.row import COLUMNS, ROW_CELLS, Row
from tolcore.draft.row_editing import cells_of
from tolcore.draft.scenarios import (
    overlaid,
    tolerance_about_midpoint,
    with_change,
    with_row_left_out,
    with_row_tried,
)
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, quoted
from tolcore.model.formatting import percent, significant
from tolcore.stack.analysis import Analysis

_TABLE, _CHOSEN = "Scenario", "chosen row"
_ALWAYS = ("name", "nominal", "tolerance", "direction", "mean_shift")
_STOPS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)


def _slider(today: Dimension, tried: Dimension, least: float) -> None:
    decade = math.floor(math.log10(today.half_width))
    round_values = (
        stop * 10.0**power for power in range(decade - 1, decade + 2) for stop in _STOPS
    )
    stops = [x for x in round_values if 1 / 5 <= x / today.half_width <= 5 and x >= least]
    labels = {
        f"±{significant(x, 6)}": x for x in sorted([*stops, today.half_width, tried.half_width])
    }

    def write(draft: Draft, label: str) -> Draft:
        text = tolerance_about_midpoint(tried, labels[label])
        own = next((row for row in draft.rows if row.id == today.id), None)
        is_back = text == tolerance_about_midpoint(today, today.half_width)
        if own and is_back and tried.nominal == today.nominal:
            text = own.tolerance
        return with_change(draft, today.id, tolerance=text)

    # A value that was typed gets a new slider, or the old one could still send its own over it.
    value = f"±{significant(tried.half_width, 6)}"
    key, count = st.session_state.get("slider", ("no slider", 0))
    count += st.session_state.get(key) != value
    binding = session.synced(f"slide {today.id} {count}", value, write)
    st.session_state["slider"] = binding["key"], count
    st.select_slider("Slide the tolerance", list(labels), label_visibility="collapsed", **binding)


def _slider_line(row: Row, baseline: Analysis, tried: Analysis | InputError) -> None:
    today = {x.id: x for x in baseline.study.dimensions}
    now = {} if isinstance(tried, InputError) else {x.id: x for x in tried.study.dimensions}
    new = now.get(row.id)
    old = today.get(row.id, new)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="chosen-row"):
        if old and new and old.half_width and old.is_plain and new.is_plain:
            st.html(markup.label(row.name, "Slide its tolerance, or click another row"), width=240)
            drift = (new.mean_shift or 0) * new.half_width if is_a_length(row.mean_shift) else 0
            _slider(old, new, drift)
        else:
            st.html(markup.label(row.name, "Type its values in the table, or click another row"))


def _columns(typed: Draft, notes: Notes) -> list[str]:
    draft = session.workspace().draft

    def is_used(name: str) -> bool:
        rows = (*draft.rows, *typed.rows)
        is_typed = any(getattr(row, name).strip() not in ("", ROW_CELLS[name]) for row in rows)
        return is_typed or any("problem" in cells.get(name, ()) for cells in notes.values())

    wanted = {x for x in TRIED_CELLS if st.session_state.get("all tried columns") or is_used(x)}
    wanted.update(_ALWAYS)
    if not typed.requirements[session.workspace().requirement].uses_directions:
        wanted.remove("direction")
    return [name for name in COLUMNS if name in wanted]


def _mark_changes(notes: Notes, typed: Draft, columns: list[str]) -> None:
    space = session.workspace()
    own = {row.id: row for row in space.draft.rows}
    for row in typed.rows:
        if row.id not in own:
            notes[row.id]["name"] |= {"isChanged": True, "aside": "added"}
            continue
        was = cells_of(space.draft, space.requirement, own[row.id], columns)
        for name, text in cells_of(typed, space.requirement, row, columns).items():
            if text != was[name]:
                note = notes[row.id][name]
                asides = (note.get("aside"), was[name] and f"was {was[name]}")
                note |= {"isChanged": True, "aside": "; ".join(map(str, filter(None, asides)))}


def _leave_out(row_id: str, is_left_out: bool) -> None:
    space = session.workspace()
    space.replace(with_row_left_out(space.draft, row_id, is_left_out=is_left_out))


def _add_row() -> None:
    space = session.workspace()
    space.replace(with_row_tried(space.draft, space.requirement))
    st.session_state[_CHOSEN] = space.draft.what_if.added[-1].id


def _row_buttons(chosen: Row | None) -> None:
    draft = session.workspace().draft
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Add a row", icon=":material/add:", on_click=_add_row)
        if chosen:
            # The callback reads the row itself: a click may come before the page has followed.
            st.button(
                "Remove the row",
                on_click=lambda: _leave_out(st.session_state[_CHOSEN], True),
            )
        st.toggle("All columns", key="all tried columns", persist_state="session")
    for row in draft.rows:
        if row.id in draft.what_if.removed:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.text(f"{quoted(row.name)} is removed.")
                st.button(
                    "Put it back", key=f"back {row.id}", on_click=_leave_out, args=(row.id, False)
                )


def scenario_table(baseline: Analysis, tried: Analysis | InputError) -> None:
    space = session.workspace()
    draft, position = space.draft, space.requirement
    typed = overlaid(draft, draft.what_if)
    rows = {row.id: row for row in typed.rows if not row.is_empty or row in draft.what_if.added}
    shown = (baseline if isinstance(tried, InputError) else tried).requirements[position]
    shares = {item.id: percent(round(item.variance_share, 2)) for item in shown.contributions}
    # At first the row with the largest share, where a change does most.
    candidates = (st.session_state.get(_CHOSEN), *shares, *rows)
    chosen = next((rows[key] for key in candidates if key in rows), None)
    if chosen:
        st.session_state[_CHOSEN] = chosen.id
        _slider_line(chosen, baseline, tried)
        notes = cell_notes(typed, position, tried)
        columns = _columns(typed, notes)
        _mark_changes(notes, typed, columns)
        longest = max(len(row.callout) for row in rows.values())
        table(
            _TABLE,
            frame_of(typed, position, rows.values(), columns),
            notes,
            shares={} if isinstance(tried, InputError) else shares,
            widths={"tolerance": min(max(135, 40 + 7 * longest), 380), "mean_shift": 125},
            owns_rows=False,
            chosen=chosen.id,
            on_cursor=lambda: st.session_state.update({_CHOSEN: row_at_cursor(_TABLE)}),
        )
    _row_buttons(chosen)
