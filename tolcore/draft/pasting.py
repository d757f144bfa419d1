"""Putting a pasted block into the chain. A row with a known name is that part, wherever it lies."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from tolcore.draft.base import new_id
from tolcore.draft.records import Draft
from tolcore.draft.row import Row
from tolcore.draft.row_editing import Cells, cells_of, with_cells, with_new_rows
from tolcore.model.errors import InputError, listing, quoted
from tolcore.model.formula.tokens import name_key
from tolcore.model.study import check_size


@dataclass(frozen=True)
class PasteTarget:
    """The cell that was pasted into, and the table that it is in."""

    position: int  # of the shown requirement
    row: str | None  # None is the row after the last
    column: str
    columns: tuple[str, ...]
    # Whether the table may add, replace and reorder rows.
    owns_rows: bool = True


@dataclass(frozen=True)
class Pasted:
    draft: Draft
    replaced: tuple[str, ...] = ()  # the names of rows that were pasted over


def _start(rows: Sequence[Row], target: PasteTarget) -> int:
    return next((index for index, row in enumerate(rows) if row.id == target.row), len(rows))


def _by_position(draft: Draft, block: Sequence[Cells], target: PasteTarget) -> Draft:
    rows = [row for row in draft.rows if target.owns_rows or not row.is_empty]
    ids = [row.id for row in rows[_start(rows, target) :]]
    if len(block) > len(ids) and not target.owns_rows:
        raise InputError(
            f"{len(block)} rows were pasted, and only {len(ids)} are left from here.",
            "Paste fewer, or paste them with their names.",
        )
    added = [new_id() for _ in block[len(ids) :]]
    draft = with_new_rows(draft, target.position, added, None)
    return with_cells(draft, target.position, dict(zip(ids + added, block, strict=False)))


def _namesakes(draft: Draft, block: Sequence[Cells]) -> list[Row | None]:
    """For each pasted row, the row that has its name."""
    by_name = {name_key(row.name): row for row in reversed(draft.rows) if row.name.strip()}
    return [by_name.pop(name_key(cells["name"]), None) for cells in block]


def _into_known_rows(draft: Draft, block: Sequence[Cells], target: PasteTarget) -> Draft:
    pairs = list(zip(_namesakes(draft, block), block, strict=True))
    if unknown := [quoted(cells["name"]) for row, cells in pairs if row is None]:
        raise InputError(
            f"The chain has no row {listing(unknown)}.", "Add rows on the Chain page first."
        )
    return with_cells(draft, target.position, {row.id: cells for row, cells in pairs if row})


def _by_name(draft: Draft, block: Sequence[Cells], target: PasteTarget) -> Pasted:
    """The block takes its place at the target. Each new name takes that of one covered row."""
    namesakes, start = _namesakes(draft, block), _start(draft.rows, target)
    named = {row.id for row in namesakes if row}
    covered = [row for row in draft.rows[start : start + len(block)] if row.id not in named]
    placed, changes, replaced = [], {}, []
    for row, cells in zip(namesakes, block, strict=True):
        if row is None and covered and len(cells) == 1:
            row = covered.pop(0)  # names alone rename the rows
        elif row is None:
            row, inherited = Row(), {"direction": "+"}
            if covered:
                # What shows stays, as in a spreadsheet. What is hidden was the old part's.
                replaced.append(old := covered.pop(0))
                inherited |= cells_of(draft, target.position, old, target.columns)
                if old.uses_fit:
                    inherited.pop("distribution", None)
            cells = inherited | dict(cells)
        placed.append(row)
        changes[row.id] = cells
    taken = {row.id for row in (*placed, *replaced)}
    above = [row for row in draft.rows[:start] if row.id not in taken]
    below = [row for row in draft.rows[start:] if row.id not in taken]
    draft = with_cells(draft.but(rows=(*above, *placed, *below)), target.position, changes)
    return Pasted(draft, tuple(row.name for row in replaced if not row.is_empty))


def with_block(draft: Draft, block: Sequence[Cells], target: PasteTarget) -> Pasted:
    if not all("name" in cells for cells in block):
        pasted = Pasted(_by_position(draft, block, target))
    elif target.owns_rows:
        pasted = _by_name(draft, block, target)
    else:
        pasted = Pasted(_into_known_rows(draft, block, target))
    check_size(sum(not row.is_empty for row in pasted.draft.rows))
    return pasted
