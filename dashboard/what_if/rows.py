"""The rows of the What-if page. Their fields change the scenario, never the baseline."""

from __future__ import annotations

import math
from contextlib import suppress

import streamlit as st

from dashboard import markup, session
from dashboard.what_if.controls import tried_text
from tolcore.draft.records import TRIED_CELLS, Draft
from tolcore.draft.row import DIRECTION, ROW_COLUMNS, Row
from tolcore.draft.scenarios import (
    overlaid,
    tolerance_about_midpoint,
    with_change,
    with_row_left_out,
    with_row_tried,
)
from tolcore.draft.stored_fit import MEASURED
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.families import FAMILIES, family_name
from tolcore.model.formatting import percent, significant
from tolcore.stack.analysis import Analysis, RequirementAnalysis

SHOWN_AT_FIRST, _MOST_SHOWN = 3, 30
_IN_SIGHT = {"tolerance", "nominal", "distribution", "shape", "mean_shift"}
_STOPS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_ADDED_HELP = "A tolerance, a callout, or shims such as `shims 0 to 0.5 by 0.1 ±0.01`."


def _slider(today: Dimension, tried: Dimension) -> None:
    decade = math.floor(math.log10(today.half_width))
    round_values = (
        stop * 10.0**power for power in range(decade - 1, decade + 2) for stop in _STOPS
    )
    stops = [x for x in round_values if 1 / 5 <= x / today.half_width <= 5]
    labels = {
        f"±{significant(x, 6)}": x for x in sorted([*stops, today.half_width, tried.half_width])
    }

    def write(draft: Draft, label: str) -> Draft:
        text = tolerance_about_midpoint(tried, labels[label])
        if text == tolerance_about_midpoint(today, today.half_width):
            text = draft.row(today.id).tolerance
        return with_change(draft, today.id, tolerance=text)

    st.select_slider(
        "Slide the tolerance",
        list(labels),
        label_visibility="collapsed",
        **session.synced(f"slide {today.id}", f"±{significant(tried.half_width, 6)}", write),
    )


def _family(row: Row) -> str | None:
    with suppress(InputError):
        return family_name(row.distribution.partition("(")[0])
    return MEASURED if row.uses_fit else None


def _distribution(original: Row, row: Row) -> None:
    def write(draft: Draft, name: str) -> Draft:
        cells = name, FAMILIES[name].example if name in FAMILIES else ""
        if name == _family(original):
            cells = original.distribution, original.shape
        return with_change(draft, row.id, distribution=cells[0], shape=cells[1])

    names, current = row.distribution_choices, _family(row)
    binding = session.synced(f"try family {row.id}", current if current in names else None, write)
    st.selectbox("Distribution", names, **binding)
    if current in FAMILIES and FAMILIES[current].parameters:
        tried_text("Shape", row.id, "shape", row.shape)


def _direction(typed: Draft, row: Row) -> None:
    if (item := typed.requirements[session.workspace().requirement]).uses_directions:
        tried_text(DIRECTION.label, row.id, "direction", item.directions.get(row.id, "0"))


def _leave_out(row_id: str, is_left_out: bool) -> None:
    space = session.workspace()
    space.replace(with_row_left_out(space.draft, row_id, is_left_out=is_left_out))


def _more(typed: Draft, row: Row, *, is_added: bool) -> None:
    menu = st.popover("More", type="tertiary", key=f"more {row.id}", on_change="rerun")
    if not menu.open:
        return
    is_unused = {"alpha": not typed.conditions, "formula": not row.is_unknown}
    is_unused["step"] = not any(other.is_step for other in typed.rows)
    with menu:
        if is_added:
            _distribution(row, row)
        else:
            _direction(typed, row)
        for name in TRIED_CELLS:
            if name not in _IN_SIGHT and not is_unused.get(name):
                tried_text(ROW_COLUMNS[name].label, row.id, name, getattr(row, name))
        st.button("Remove the row", on_click=_leave_out, args=(row.id, True))


def _own_row(typed: Draft, share: float, today: Dimension, now: Dimension) -> None:
    draft, row = session.workspace().draft, typed.row(today.id)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.html(markup.label(row.name, f"{percent(round(share, 2))} of the variance"), width=170)
        if today.half_width and now.is_plain and today.is_plain:
            _slider(today, now)
        _more(typed, row, is_added=False)
    if today.callout:  # it needs a line of its own
        tried_text("Tolerance", row.id, "tolerance", row.tolerance)
    with st.container(horizontal=True, wrap=False):
        if not today.callout:
            tried_text("Tolerance", row.id, "tolerance", row.tolerance)
        tried_text("Nominal", row.id, "nominal", row.nominal)
        _distribution(draft.row(row.id), row)
        has_no_drift = row.uses_fit or bool(now.parsed and now.parsed.is_loose)
        default = "0" if has_no_drift else draft.settings.mean_shift
        tried_text("Mean shift", row.id, "mean_shift", row.mean_shift, placeholder=default)


def _removed_row(row: Dimension) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.html(markup.label(row.name, "Removed in this scenario"))
        st.button("Put it back", key=f"back {row.id}", on_click=_leave_out, args=(row.id, False))


def _added_row(typed: Draft, row: Row) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        tried_text("Added row", row.id, "name", row.name)
        tried_text("Nominal", row.id, "nominal", row.nominal)
        _direction(typed, row)
        _more(typed, row, is_added=True)
    tried_text("Tolerance", row.id, "tolerance", row.tolerance, help=_ADDED_HELP)


def _other_rows(names: dict[str, str], asked: set[str]) -> None:
    space, key = session.workspace(), f"another row {len(names)}"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.selectbox(
            "Another row",
            list(names),
            None,
            format_func=names.__getitem__,
            placeholder="Change another row",
            label_visibility="collapsed",
            key=key,
            on_change=lambda: asked.add(st.session_state[key]),
        )
        st.button(
            "Add a row",
            icon=":material/add:",
            on_click=lambda: space.replace(with_row_tried(space.draft, space.requirement)),
        )


def row_controls(baseline: RequirementAnalysis, whole: Analysis, tried: Analysis | None) -> None:
    draft = session.workspace().draft
    scenario, typed = draft.what_if, overlaid(draft, draft.what_if)
    shares = {item.id: item.variance_share for item in baseline.contributions}
    today = {row.id: row for row in whole.study.dimensions}
    now = today | {row.id: row for row in (tried or whole).study.dimensions}
    order = list(dict.fromkeys([*shares, *today]))
    # A changed row stays in sight, also after a refresh.
    asked = st.session_state.setdefault("tried rows", set())
    asked.update(scenario.rows, scenario.removed, *scenario.directions.values())
    shown = [key for place, key in enumerate(order) if place < SHOWN_AT_FIRST or key in asked]
    for row_id in shown[:_MOST_SHOWN]:
        with st.container(key=f"row-{order.index(row_id)}", gap=None):
            if row_id in scenario.removed:
                _removed_row(today[row_id])
            else:
                _own_row(typed, shares.get(row_id, 0), today[row_id], now[row_id])
    own = {row.id for row in draft.rows}
    for number, row in enumerate(row for row in typed.rows if row.id not in own):
        with st.container(key=f"added-{number}", gap="xsmall"):
            _added_row(typed, row)
    _other_rows({key: today[key].name for key in order if key not in shown}, asked)
