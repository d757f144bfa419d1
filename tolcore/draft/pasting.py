"""Putting a pasted block into the chain. A row with a known name is that part, wherever it lies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from tolcore.draft.base import new_id
from tolcore.draft.hidden_data import HiddenData, hidden_data_of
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
    read_only: tuple[str, ...] = ()

    def takes(self, column: str) -> bool:
        """The chain's own table also takes the columns that it does not show."""
        return column not in self.read_only and (self.owns_rows or column in self.columns)

    def skipping_read_only(self) -> PasteTarget:
        """As if those columns were not there. The name stays, since it says whose a cell is."""
        columns = tuple(name for name in self.columns if name == "name" or self.takes(name))
        onwards = self.columns[self.columns.index(self.column) :]
        column = next((name for name in onwards if name in columns), columns[-1])
        return replace(self, column=column, columns=columns)


@dataclass(frozen=True)
class Pasted:
    draft: Draft
    rows: tuple[str, ...]  # the id that each line of the block went to
    replaced: tuple[HiddenData, ...] = ()  # of the parts that were pasted over
    fetched: tuple[str, ...] = ()  # the names of known parts that lay outside the block's place
    refused: tuple[str, ...] = ()  # columns with news that the table does not take


def _start(rows: Sequence[Row], target: PasteTarget) -> int:
    return next((index for index, row in enumerate(rows) if row.id == target.row), len(rows))


def _rows_onwards(draft: Draft, target: PasteTarget) -> list[Row]:
    rows = [row for row in draft.rows if target.owns_rows or not row.is_empty]
    return rows[_start(rows, target) :]


def _has_names(block: Sequence[Cells]) -> bool:
    return all("name" in cells for cells in block)


def _written(draft: Draft, changes: Mapping[str, Cells], target: PasteTarget) -> Draft:
    taken = {
        key: {name: text for name, text in cells.items() if target.takes(name)}
        for key, cells in changes.items()
    }
    return with_cells(draft, target.position, taken)


def _by_position(draft: Draft, block: Sequence[Cells], target: PasteTarget) -> Pasted:
    ids = [row.id for row in _rows_onwards(draft, target)]
    if len(block) > len(ids) and not target.owns_rows:
        raise InputError(
            f"{len(block)} rows were pasted, and only {len(ids)} are left from here.",
            "Paste fewer, or paste them with their names.",
        )
    added = [new_id() for _ in block[len(ids) :]]
    draft = with_new_rows(draft, target.position, added, None)
    changes = dict(zip(ids + added, block, strict=False))
    return Pasted(_written(draft, changes, target), tuple(changes))


def _namesakes(draft: Draft, block: Sequence[Cells]) -> list[Row | None]:
    """For each pasted row, the row that has its name."""
    by_name = {name_key(row.name): row for row in reversed(draft.rows) if row.name.strip()}
    return [by_name.pop(name_key(cells["name"]), None) for cells in block]


def _into_known_rows(draft: Draft, block: Sequence[Cells], target: PasteTarget) -> Pasted:
    pairs = list(zip(_namesakes(draft, block), block, strict=True))
    if unknown := [quoted(cells["name"]) for row, cells in pairs if row is None]:
        raise InputError(
            f"The chain has no row {listing(unknown)}.", "Add rows on the Chain page first."
        )
    changes = {row.id: cells for row, cells in pairs if row}
    return Pasted(_written(draft, changes, target), tuple(changes))


def _inherited_cells(draft: Draft, old: Row, target: PasteTarget) -> Cells:
    """What shows stays, as in a spreadsheet. What is hidden was the old part's, as is its fit."""
    cells = cells_of(draft, target.position, old, target.columns)
    if old.uses_fit:
        cells.pop("distribution", None)
    return cells


def _place(
    draft: Draft,
    block: Sequence[Cells],
    namesakes: Sequence[Row | None],
    target: PasteTarget,
    covered: Sequence[Row],
) -> tuple[list[tuple[Row, Cells]], list[Row]]:
    """A row and its new cells for each pasted line, and those of `covered` that give way."""
    waiting = list(covered)
    placed: list[tuple[Row, Cells]] = []
    replaced: list[Row] = []
    for namesake, cells in zip(namesakes, block, strict=True):
        if namesake:
            placed.append((namesake, cells))
        elif not waiting:
            placed.append((Row(), {"direction": "+", **cells}))
        elif len(cells) == 1:  # names alone rename the rows
            placed.append((waiting.pop(0), cells))
        else:
            old = waiting.pop(0)
            replaced.append(old)
            inherited = _inherited_cells(draft, old, target)
            placed.append((Row(), {"direction": "+", **inherited, **cells}))
    return placed, replaced


def _with_rows_at(draft: Draft, start: int, rows: Sequence[Row], dropped: Sequence[Row]) -> Draft:
    """`rows` stand together at `start`, wherever they were before."""
    gone = {row.id for row in (*rows, *dropped)}
    above = [row for row in draft.rows[:start] if row.id not in gone]
    below = [row for row in draft.rows[start:] if row.id not in gone]
    return draft.but(rows=(*above, *rows, *below))


def _by_name(draft: Draft, block: Sequence[Cells], target: PasteTarget) -> Pasted:
    """The block takes its place at the target. Each new name takes that of one covered row."""
    start = _start(draft.rows, target)
    under_block = {row.id: row for row in draft.rows[start : start + len(block)]}
    namesakes = _namesakes(draft, block)
    known = {row.id: row for row in namesakes if row}
    covered = [row for row in under_block.values() if row.id not in known]
    placed, replaced = _place(draft, block, namesakes, target, covered)
    arranged = _with_rows_at(draft, start, [row for row, _ in placed], replaced)
    return Pasted(
        _written(arranged, {row.id: cells for row, cells in placed}, target),
        tuple(row.id for row, _ in placed),
        tuple(hidden_data_of(draft, target.position, row) for row in replaced if not row.is_empty),
        tuple(row.name for row in known.values() if row.id not in under_block),
    )


def refused_columns(draft: Draft, block: Sequence[Cells], target: PasteTarget) -> tuple[str, ...]:
    """Those that the table does not take, and in which the block differs from the chain."""
    rows = _namesakes(draft, block) if _has_names(block) else _rows_onwards(draft, target)
    refused = (
        name
        for row, cells in zip(rows, block, strict=False)
        for name, text in cells.items()
        if name != "name" and not target.takes(name)
        if row is None or text != cells_of(draft, target.position, row, [name])[name]
    )
    return tuple(dict.fromkeys(refused))


def with_block(draft: Draft, block: Sequence[Cells], target: PasteTarget) -> Pasted:
    if not _has_names(block):
        pasted = _by_position(draft, block, target)
    elif target.owns_rows:
        pasted = _by_name(draft, block, target)
    else:
        pasted = _into_known_rows(draft, block, target)
    check_size(sum(not row.is_empty for row in pasted.draft.rows))
    return replace(pasted, refused=refused_columns(draft, block, target))
