"""What a table does to a draft's rows. Rows are named by id, and unknown ids are passed over."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from tolcore.draft.editing import unused_name
from tolcore.draft.records import Draft
from tolcore.draft.row import ROW_COLUMNS, Row
from tolcore.model.limits import MAX_NAME_LENGTH

Cells = Mapping[str, str]  # by column


def cells_of(draft: Draft, position: int, row: Row, columns: Collection[str]) -> dict[str, str]:
    """With the direction in the requirement at `position`."""
    direction = draft.requirements[position].directions.get(row.id, "0")
    return {name: direction if name == "direction" else getattr(row, name) for name in columns}


def with_cells(draft: Draft, position: int, changes: Mapping[str, Cells]) -> Draft:
    """Directions go to the requirement at `position`."""
    rows, directions = [], {}
    for row in draft.rows:
        cells = changes.get(row.id, {})
        own = {name: text for name, text in cells.items() if name in ROW_COLUMNS}
        # Unchanged rows stay the same objects, which keeps the undo history small.
        rows.append(row.but(**own) if own else row)
        if "direction" in cells:
            directions[row.id] = cells["direction"]
    if directions:
        directions = draft.requirements[position].directions | directions
        draft = draft.with_requirement(position, directions=directions)
    return draft.but(rows=tuple(rows))


def _placed(rows: Sequence[Row], block: Sequence[Row], before: str | None) -> tuple[Row, ...]:
    at = next((index for index, row in enumerate(rows) if row.id == before), len(rows))
    return (*rows[:at], *block, *rows[at:])


def with_new_rows(draft: Draft, position: int, ids: Sequence[str], before: str | None) -> Draft:
    """Empty rows that add to the requirement at `position`; at the end if `before` is None."""
    known = {row.id for row in draft.rows}
    new = [Row(id=row_id) for row_id in dict.fromkeys(ids) if row_id not in known]
    draft = draft.but(rows=_placed(draft.rows, new, before))
    return with_cells(draft, position, {row.id: {"direction": "+"} for row in new})


def with_rows_moved(draft: Draft, ids: Collection[str], before: str | None) -> Draft:
    moved = [row for row in draft.rows if row.id in ids]
    others = [row for row in draft.rows if row.id not in ids]
    return draft.but(rows=_placed(others, moved, before))


def without_rows(draft: Draft, ids: Collection[str]) -> Draft:
    return draft.but(rows=tuple(row for row in draft.rows if row.id not in ids))


def with_rows_duplicated(draft: Draft, copies: Mapping[str, str], before: str | None) -> Draft:
    """`copies` gives each copy's id by its original's. A copy gets a name of its own."""
    known, names = {row.id for row in draft.rows}, [row.name for row in draft.rows]
    made = {}
    for row in draft.rows:
        if row.id in copies and copies[row.id] not in known:
            stem = row.name.strip()[: MAX_NAME_LENGTH - 10]
            names.append(unused_name(stem, names) if stem else "")
            known.add(copies[row.id])
            made[row.id] = row.but(id=copies[row.id], name=names[-1])
    for position, item in enumerate(draft.requirements):
        copied = {copy.id: item.directions.get(key, "0") for key, copy in made.items()}
        draft = draft.with_requirement(position, directions=item.directions | copied)
    return draft.but(rows=_placed(draft.rows, list(made.values()), before))
