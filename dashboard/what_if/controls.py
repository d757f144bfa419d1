"""The controls of the What-if page. They change the scenario, never the baseline."""

from __future__ import annotations

import math
from contextlib import suppress

import streamlit as st

from dashboard import markup, session
from tolcore.draft.records import TRIED_CELLS, Draft, Scenario
from tolcore.draft.row import ROW_COLUMNS, Row
from tolcore.draft.scenarios import adopted, overlaid, tolerance_about_midpoint, with_change
from tolcore.draft.stored_fit import MEASURED
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.families import FAMILIES, family_name
from tolcore.model.formatting import percent, significant
from tolcore.stack.analysis import Analysis, RequirementAnalysis

SHOWN_AT_FIRST = 3
_OTHER_CELLS = [
    name for name in TRIED_CELLS if name not in {"tolerance", "nominal", "distribution", "shape"}
]
_STOPS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)


def _text(label: str, target_id: str, cell: str, value: str, placeholder: str = "") -> None:
    binding = session.synced(
        f"try {cell} {target_id}", value, lambda d, text: with_change(d, target_id, **{cell: text})
    )
    st.text_input(label, placeholder=placeholder, **binding)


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
        _text("Shape", row.id, "shape", row.shape)


def row_controls(baseline: RequirementAnalysis, whole: Analysis, tried: Analysis | None) -> None:
    draft = session.workspace().draft
    typed = overlaid(draft, draft.what_if)
    shares = {item.id: item.variance_share for item in baseline.contributions}
    today = {row.id: row for row in whole.study.dimensions}
    now = {row.id: row for row in (tried or whole).study.dimensions}
    order = list(dict.fromkeys([*shares, *today]))
    # A changed row stays in sight, also after a refresh.
    asked = st.session_state.setdefault("tried rows", set())
    asked.update(draft.what_if.rows)
    shown = [key for place, key in enumerate(order) if place < SHOWN_AT_FIRST or key in asked]
    for row_id in shown[:30]:
        row = typed.row(row_id)
        with st.container(key=f"row-{order.index(row_id)}", gap=None):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                share = f"{percent(round(shares.get(row_id, 0), 2))} of the variance"
                st.html(markup.label(row.name, share), width=200)
                if today[row_id].half_width and now[row_id].is_plain and today[row_id].is_plain:
                    _slider(today[row_id], now[row_id])
            if not today[row_id].is_plain:  # such a callout needs a line of its own
                _text("Tolerance", row_id, "tolerance", row.tolerance)
            with st.container(horizontal=True, wrap=False):
                if today[row_id].is_plain:
                    _text("Tolerance", row_id, "tolerance", row.tolerance)
                _text("Nominal", row_id, "nominal", row.nominal)
                _distribution(draft.row(row_id), row)
                is_loose = bool((callout := now[row_id].parsed) and callout.is_loose)
                default = "0" if row.uses_fit or is_loose else draft.settings.mean_shift
                for name in _OTHER_CELLS:
                    hint = default if name == "mean_shift" else ""
                    _text(ROW_COLUMNS[name].label, row_id, name, getattr(row, name), hint)
    with st.container(horizontal=True, wrap=False):
        limits = typed.requirements[session.workspace().requirement]
        _text("Lower limit", limits.id, "lower", limits.lower, "none")
        _text("Upper limit", limits.id, "upper", limits.upper, "none")
        _text("Target", limits.id, "target", limits.target, "none")
        key = f"another row {len(shown)}"
        st.selectbox(
            "Another row",
            [row_id for row_id in order if row_id not in shown],
            None,
            format_func=lambda row_id: today[row_id].name,
            placeholder="Choose",
            key=key,
            on_change=lambda: asked.add(st.session_state[key]),
        )


def adopt_and_reset() -> None:
    space = session.workspace()
    is_unchanged = not (space.draft.what_if.rows or space.draft.what_if.limits)

    def adopt() -> None:
        with suppress(InputError):  # the page shows what is wrong with the scenario
            space.replace(adopted(space.draft))
            st.toast("The chain has the scenario's values. Undo takes them back.")

    st.button("Adopt", type="primary", on_click=adopt, disabled=is_unchanged)
    st.button(
        "Reset",
        on_click=lambda: space.replace(space.draft.but(what_if=Scenario())),
        disabled=is_unchanged,
    )
