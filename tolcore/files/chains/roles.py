"""What a column or a line of a chain table can be."""

from __future__ import annotations

from tolcore.draft.row import COLUMNS
from tolcore.files.roles import IGNORED, Kind, Role

DIMENSION, RESULT, HEADER = "dimension", "result", "header"
NOMINALS = ("nominal", "adds", "subtracts")
DEVIATIONS = ("upper", "lower", "minus")
LIMITS = ("min", "max")
SPREADS = ("tolerance", "band", *DEVIATIONS)
SIZES = (*NOMINALS, *SPREADS, *LIMITS)

_KINDS: dict[str, Kind] = {"name": "name", "nominal": "nominal", "tolerance": "limit"}
_OF_THE_TABLE = {
    name: Role(column.label, _KINDS.get(name, "label" if column.is_free_text else "value"))
    for name, column in COLUMNS.items()
}
# Other ways to give a nominal, a tolerance or a direction, which are written into those cells.
_OF_FILES = {
    "upper": Role("Upper deviation", "limit"),
    "lower": Role("Lower deviation, signed", "limit"),
    "minus": Role("Lower deviation, always below", "limit"),
    "min": Role("Smallest size", "limit"),
    "max": Role("Largest size", "limit"),
    "band": Role("Whole tolerance, twice the ±", "limit"),
    "adds": Role("Nominal that adds", "nominal"),
    "subtracts": Role("Nominal that subtracts", "nominal"),
    "signed": Role("Direction, by the sign of a number", "value"),
    "factor": Role("Factor on the direction", "value"),
}
CHAIN_COLUMN_ROLES: dict[str, Role] = (
    {name: _OF_THE_TABLE[name] for name in ("name", "nominal", "tolerance", "direction")}
    | _OF_FILES
    | _OF_THE_TABLE
    | {IGNORED: Role("Not used", "ignored")}
)
CHAIN_LINE_ROLES: dict[str, Role] = {
    DIMENSION: Role("Dimension", "value"),
    RESULT: Role("Result", "summary"),
    HEADER: Role("Header", "label"),
    IGNORED: Role("Not used", "ignored"),
}
