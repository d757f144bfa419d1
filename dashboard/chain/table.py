"""The chain table."""

from __future__ import annotations

from dashboard import session
from dashboard.table.component import table
from dashboard.table.notes import cell_notes, frame_of
from tolcore.draft.records import Draft
from tolcore.draft.row import COLUMNS, columns_of
from tolcore.model.errors import InputError
from tolcore.model.formatting import percent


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
    if any(row.is_unknown for row in draft.rows):
        used += ["unit", "formula"]
    if any(row.is_step for row in draft.rows):
        used += ["unit", "step"]
    if any(row.is_choice for row in draft.rows):
        used += ["after_choice"]
    return [*used, "alpha", "body"] if draft.conditions else used


def _widths(draft: Draft) -> dict[str, int]:
    longest = max((len(row.callout) for row in draft.rows), default=0)
    return {"tolerance": min(40 + 7 * longest, 380)} if longest > 10 else {}


def needs_full_width(draft: Draft) -> bool:
    if draft.has_mechanism:  # its picture stays beside it
        return bool(draft.conditions)
    return bool(_columns_in_use(draft)) or _widths(draft).get("tolerance", 0) > 150


def chain_table(*, all_columns: bool, has_results: bool) -> None:
    space = session.workspace()
    draft, position = space.draft, space.requirement
    further = columns_of("further") if all_columns else _columns_in_use(draft)
    columns = [name for name in COLUMNS if name in columns_of("essential") or name in further]
    if not draft.requirements[position].uses_directions:
        columns.remove("direction")
    table(
        "Chain",
        frame_of(draft, position, draft.rows, columns),
        cell_notes(draft, position, space.analysis),
        shares=_shares() if has_results else {},
        widths=_widths(draft),
        is_blank=all(row.is_empty for row in draft.rows),
    )


def hidden_but_in_use(draft: Draft) -> list[str]:
    shown = _columns_in_use(draft)
    used = [
        column.label
        for name, column in columns_of("further").items()
        if not (column.is_free_text or name in shown)
        and any(getattr(row, name).strip() for row in draft.rows)
    ]
    if draft.correlations:
        used.append("correlated rows")
    return used
