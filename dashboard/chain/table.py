"""The chain table."""

from __future__ import annotations

from dashboard import session
from dashboard.table.grid import Column, Records, text_grid
from tolcore.draft.records import Draft
from tolcore.draft.row import ROW_CELLS, Row, columns_of


def chain_table(*, all_columns: bool) -> None:
    groups = ("essential", "further") if all_columns else ("essential",)
    defaults = ROW_CELLS | {"direction": "+"}
    columns = {
        name: Column(c.label, c.help, c.width, defaults[name])
        for name, c in columns_of(*groups).items()
    }
    space = session.workspace()
    position = space.requirement
    if not space.draft.requirements[position].uses_directions:
        columns = {name: column for name, column in columns.items() if name != "direction"}

    def read(draft: Draft) -> Records:
        directions = draft.requirements[position].directions
        return [
            (
                row.id,
                row.model_dump(include=set(columns)) | {"direction": directions.get(row.id, "0")},
            )
            for row in draft.rows
        ]

    def write(draft: Draft, records: Records) -> Draft:
        known = {row.id: row for row in draft.rows}
        rows = tuple(
            (known.get(row_id) or Row(id=row_id)).but(
                **{name: text for name, text in cells.items() if name != "direction"}
            )
            for row_id, cells in records
        )
        directions = {row_id: cells.get("direction", "+") for row_id, cells in records}
        return draft.but(rows=rows).with_requirement(position, directions=directions)

    text_grid("chain", columns, read, write)


def hidden_but_in_use(draft: Draft) -> list[str]:
    used = [
        column.label
        for name, column in columns_of("further").items()
        if not column.is_free_text and any(getattr(row, name).strip() for row in draft.rows)
    ]
    if draft.correlations:
        used.append("correlated rows")
    return used
