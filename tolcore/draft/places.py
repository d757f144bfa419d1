"""Where in the table two drafts differ, so that the cursor can follow an undo."""

from __future__ import annotations

from dataclasses import dataclass

from tolcore.draft.records import Draft
from tolcore.draft.row import COLUMNS, ROW_CELLS, Row
from tolcore.draft.row_editing import cells_of


@dataclass(frozen=True)
class Place:
    row: str | None  # None is the row after the last
    columns: tuple[str, ...] = ()  # those that differ; none if the whole row came, went or moved


def _moved_row(old: list[str], new: list[str]) -> str:
    """Of the same rows in another order. Of two blocks that swapped, the shorter one moved."""
    differing = [index for index, key in enumerate(new) if key != old[index]]
    first, last = differing[0], differing[-1]
    seam = new.index(old[first])
    return new[first] if seam - first <= last - seam + 1 else old[first]


def _typed_columns(row: Row) -> tuple[str, ...]:
    return tuple(name for name, blank in ROW_CELLS.items() if getattr(row, name) != blank)


def changed_place(before: Draft, after: Draft, position: int) -> Place | None:
    """The first difference, as a place in `after`. `position` is that of the shown requirement."""
    old, new = [row.id for row in before.rows], [row.id for row in after.rows]
    old_rows, new_ids = dict(zip(old, before.rows, strict=True)), set(new)
    shown = after.requirements[position]
    was = next((item for item in before.requirements if item.id == shown.id), shown).directions
    for index, row in enumerate(after.rows):
        follows_a_deleted_row = index < len(old) and old[index] not in new_ids
        if row.id not in old_rows or follows_a_deleted_row:
            return Place(row.id, ("name",))
        if row is old_rows[row.id] and was.get(row.id) == shown.directions.get(row.id):
            continue
        cells = cells_of(after, position, row, COLUMNS)
        earlier = dict(old_rows[row.id]) | {"direction": was.get(row.id, "0")}
        if columns := tuple(name for name in COLUMNS if cells[name] != earlier[name]):
            return Place(row.id, columns)
    if len(old) > len(new):
        return Place(None, _typed_columns(before.rows[len(new)]))
    return Place(_moved_row(old, new)) if old != new else None
