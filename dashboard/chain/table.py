"""The chain table."""

from __future__ import annotations

from dashboard import session
from dashboard.table.component import table
from dashboard.table.notes import cell_notes, frame_of
from tolcore.draft.records import Draft
from tolcore.draft.row import columns_of
from tolcore.model.errors import InputError
from tolcore.model.formatting import percent


def _shares() -> dict[str, str]:
    space = session.workspace()
    if isinstance(space.analysis, InputError):
        return {}
    found = space.analysis.requirements[space.requirement].contributions
    return {item.id: percent(round(item.variance_share, 2)) for item in found}


def chain_table(*, all_columns: bool, has_results: bool) -> None:
    space = session.workspace()
    draft, position = space.draft, space.requirement
    columns = columns_of("essential", "further") if all_columns else columns_of("essential")
    if not draft.requirements[position].uses_directions:
        del columns["direction"]
    table(
        "Chain",
        frame_of(draft, position, draft.rows, columns),
        cell_notes(draft, position, space.analysis),
        shares=_shares() if has_results else {},
        is_blank=all(row.is_empty for row in draft.rows),
    )


def hidden_but_in_use(draft: Draft) -> list[str]:
    used = [
        column.label
        for name, column in columns_of("further").items()
        if not column.is_free_text and any(getattr(row, name).strip() for row in draft.rows)
    ]
    if draft.correlations:
        used.append("correlated rows")
    return used
