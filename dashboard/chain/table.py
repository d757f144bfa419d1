"""The chain table."""

from __future__ import annotations

from dashboard import session
from dashboard.table.grid import Column, Records, text_grid
from tolcore.draft.records import Draft, Row
from tolcore.model.families import FAMILIES

ESSENTIAL = {
    "name": Column("Name", width=150),
    "nominal": Column("Nominal", width=85),
    "tolerance": Column("Tolerance", "±0.1, +0.02/-0.01, 0/-0.02, 1%, H7, g6 or 2768-m", 110),
    "direction": Column(
        "Direction", "`+` adds, `-` subtracts, `0` leaves out; or a factor such as -0.5", 85, "+"
    ),
    "distribution": Column("Distribution", ", ".join(FAMILIES), 115, "normal"),
}
FURTHER = {
    "shape": Column("Shape", "The distribution's parameters, such as 3; 3 for beta", 80),
    "cpk": Column("Cpk", "Narrows a normal process. Blank is 1 (1.33 for six sigma)", 65),
    "mean_shift": Column("Mean shift", "Largest drift, as a share of the ± tolerance", 100),
    "unit": Column("Unit", "Blank is the unit of the (first) requirement", 65),
    "description": Column("Description", width=220),
}


def chain_table(*, all_columns: bool) -> None:
    columns = ESSENTIAL | FURTHER if all_columns else ESSENTIAL
    space = session.workspace()
    position = space.requirement
    if space.draft.requirements[position].uses_formula:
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
        for name, column in FURTHER.items()
        if name != "description" and any(getattr(row, name).strip() for row in draft.rows)
    ]
    return used + ["correlated rows"] * bool(draft.correlations)
