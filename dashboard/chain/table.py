"""The chain table."""

from __future__ import annotations

import streamlit as st

from dashboard import session
from dashboard.table.component import table
from dashboard.table.notes import cell_notes, frame_of
from tolcore.draft.records import Draft
from tolcore.draft.row import COLUMNS, columns_of
from tolcore.model.errors import InputError
from tolcore.model.formatting import percent
from tolcore.output.card import total_cells

_OPTIONAL = {"distribution": COLUMNS["distribution"]} | columns_of("further")


def _shares() -> dict[str, str]:
    space = session.workspace()
    if isinstance(space.analysis, InputError):
        return {}
    found = space.analysis.requirements[space.requirement].contributions
    return {item.id: percent(round(item.variance_share, 2)) for item in found}


def _columns_in_use(draft: Draft) -> list[str]:
    """Further columns that show without being asked for."""
    used = [
        name
        for name, column in columns_of("further").items()
        if column.shows_when_used and any(getattr(row, name).strip() for row in draft.rows)
    ]
    if any(row.distribution.strip().casefold() not in ("", "normal") for row in draft.rows):
        used.append("distribution")
    if any(row.is_unknown for row in draft.rows):
        used += ["unit", "formula"]
    if any(row.is_step for row in draft.rows):
        used += ["unit", "step"]
    if any(row.is_choice for row in draft.rows):
        used += ["after_choice"]
    return [*used, "alpha", "body"] if draft.conditions else used


def _asked_for() -> list[str]:
    if st.session_state.get("all columns"):
        return list(_OPTIONAL)
    return st.session_state.get("more columns") or []


def columns_menu() -> None:
    with st.popover("Columns"), st.container(width=460):
        st.pills(
            "Also show these columns",
            list(_OPTIONAL),
            selection_mode="multi",
            format_func=lambda name: COLUMNS[name].label,
            key="more columns",
            persist_state="session",
        )
        st.toggle("All columns", key="all columns", persist_state="session")


def _widths(draft: Draft) -> dict[str, int]:
    longest = max((len(row.callout) for row in draft.rows), default=0)
    return {"tolerance": min(40 + 7 * longest, 380)} if longest > 10 else {}


def needs_full_width(draft: Draft) -> bool:
    if len(_asked_for()) > 1:
        return True
    if draft.has_mechanism:  # its picture stays beside it
        return bool(draft.conditions)
    further = {*_columns_in_use(draft), *_asked_for()}
    return len(further) > 1 or _widths(draft).get("tolerance", 0) > 150


def _total() -> dict[str, str]:
    space = session.workspace()
    if isinstance(space.analysis, InputError):
        return {}
    return total_cells(space.analysis.requirements[space.requirement].judgement)


def chain_table(*, has_results: bool) -> None:
    space = session.workspace()
    draft, position = space.draft, space.requirement
    hidden = _OPTIONAL.keys() - {*_columns_in_use(draft), *_asked_for()}
    columns = [name for name in columns_of("essential", "further") if name not in hidden]
    if not draft.requirements[position].uses_directions:
        columns.remove("direction")
    table(
        "Chain",
        frame_of(draft, position, draft.rows, columns),
        cell_notes(draft, position, space.analysis),
        shares=_shares() if has_results else {},
        total=_total() if has_results else {},
        widths=_widths(draft),
        is_blank=all(row.is_empty for row in draft.rows),
    )


def hidden_but_in_use(draft: Draft) -> list[str]:
    shown = {*_columns_in_use(draft), *_asked_for()}
    used = [
        column.label
        for name, column in columns_of("further").items()
        if not (column.is_free_text or name in shown)
        and any(getattr(row, name).strip() for row in draft.rows)
    ]
    if draft.correlations:
        used.append("correlated rows")
    return used
