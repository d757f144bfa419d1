"""A block of cells from the clipboard: by its header, by its place, or else by asking."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from tolcore.draft.pasted_signs import sign_of
from tolcore.draft.pasting import PasteTarget
from tolcore.draft.row import ROW_CELLS
from tolcore.draft.row_editing import Cells
from tolcore.files.chains.layout import known_titles, table_at, titles_over_numbers
from tolcore.files.chains.reading import Interpretation, read_table
from tolcore.files.chains.roles import DIMENSION, LIMITS, NOMINALS, SPREADS
from tolcore.files.delimited import read_delimited
from tolcore.files.entries import read_entry
from tolcore.files.grid import Cell, Grid, cell_at, cell_text
from tolcore.files.pasted_columns import doubt_about, proposed_roles
from tolcore.files.roles import IGNORED
from tolcore.files.text import decode
from tolcore.model.errors import InputError, listing
from tolcore.model.study import check_size

_DIRECTIONS = ("direction", "signed", "factor", "adds", "subtracts")
_BLANK_SIDE = re.compile(
    r"^[?-] \| | \| [?-]$"
)  # as the reader joins two cells that it cannot read


@dataclass(frozen=True)
class Block:
    rows: list[dict[str, str]]
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Unclear:
    """Cells that do not fit the columns where they were pasted, with a role proposed for each."""

    grid: Grid
    roles: tuple[str, ...]
    why: str = ""  # if they do fit


def _is_header(row: Sequence[Cell]) -> bool:
    has_numbers = any(cell_text(cell).lstrip("+-±")[:1].isdigit() for cell in row)
    return len(known_titles(row)) >= min(2, len(row)) and not has_numbers


def _header_index(grid: Grid, *, may_be_one_word: bool = False) -> int | None:
    for index, row in enumerate(grid.rows[:-1][:5]):
        if _is_header(row) and (len(row) > 1 or (may_be_one_word and index == 0)):
            return index
    # In any language: different words, where the line below has numbers.
    if len(grid.rows) > 1 and titles_over_numbers(grid, 0):
        pairs = zip(grid.rows[0], grid.rows[1], strict=False)
        titles = {cell_text(a) for a, b in pairs if read_entry(cell_text(b)).is_numeric}
        if len(titles - {"", "-", "?"}) > 1:
            return 0
    return None


def _grid(text: str, target: PasteTarget) -> Grid:
    text, _ = decode(text.encode(errors="replace"))
    check_size(text.count("\n") // 2 if text.count("\n") > 3000 else 0)
    if "\t" in text:
        return read_delimited(text, "\t", [])
    if target.column == "name":  # perhaps the text of a CSV file
        grid = read_delimited(text, None, [])
        if grid.separator != " " and min(map(len, grid.rows)) >= 3:
            return grid
        if len(grid.rows[0]) > 1 and _is_header(grid.rows[0]):
            return grid
    return read_delimited(text, "none", [])


def _filled_cells(reading: Interpretation) -> set[str]:
    plan = reading.columns
    filled = {role for role in plan.roles.values() if role in ROW_CELLS}
    if plan.has(*NOMINALS, *LIMITS):
        filled.add("nominal")
    if plan.has_tolerance or plan.has(*SPREADS):
        filled.add("tolerance")
    if plan.has(*_DIRECTIONS):
        filled.add("direction")
    # Such a tolerance is that of the negative number, which must therefore add, as in a file.
    if plan.has(*LIMITS) and any(sign_of(row["nominal"]) == "-" for row in reading.rows()):
        filled.add("direction")
    return filled


def _half_given(reading: Interpretation, rows: Sequence[Cells]) -> list[str]:
    """A blank deviation could be zero, or the same as the other. The table marks such cells."""
    pairs = zip(reading.lines.dimensions, rows, strict=True)
    lines = [str(line) for line, row in pairs if _BLANK_SIDE.search(row.get("tolerance", ""))]
    if not lines:
        return []
    return [
        f"One side of the tolerance is blank in the pasted {'lines' if lines[1:] else 'line'} "
        f"{listing(lines)}. Type both into the marked cell, as +0.1/0 or ±0.1."
    ]


def _block(reading: Interpretation) -> Block:
    # Only columns can be asked about. A doubtful line is pasted, where it shows, with a note.
    reading.lines.roles |= dict.fromkeys(reading.lines.questions, DIMENSION)
    reading.accept_proposal()
    reading.check_widths()
    filled = _filled_cells(reading)
    rows = [{name: cell for name, cell in row.items() if name in filled} for row in reading.rows()]
    notes = [*reading.warnings(), *_half_given(reading, rows)]
    if "direction" in filled and not reading.columns.has(*_DIRECTIONS):
        notes.append("The signs of the sizes are their directions, so every row now has +.")
    return Block(rows, [*notes, *reading.column_notes(), *reading.line_notes()])


def read_with_roles(grid: Grid, roles: Sequence[str], unit: str) -> Block:
    """A header in the grid still gives its units."""
    if set(roles) <= {IGNORED}:
        raise InputError("Every column is ignored.", "Say what at least one of them holds.")
    table = table_at(grid, _header_index(grid))
    given = dict.fromkeys(range(len(table.titles)), IGNORED) | dict(enumerate(roles))
    return _block(read_table(table, given, {}, unit))


def _by_header(grid: Grid, index: int, unit: str) -> Block | Unclear:
    reading = read_table(table_at(grid, index), {}, {}, unit)
    plan = reading.columns
    # A few columns of a chain need not hold a nominal, so numbers alone prove less here.
    guessed = [c for c in plan.all(*NOMINALS, *SPREADS, *LIMITS) if c.index in plan.found]
    is_guess = any(not c.title.says("nominal", "tolerance", "±") for c in guessed)
    has_titles = len(known_titles(grid.rows[index])) > 1
    if (
        plan.questions
        or not _filled_cells(reading)
        or (is_guess and (has_titles or reading.missing))
    ):
        return Unclear(grid, tuple(reading.survey().columns))
    return _block(reading)


def read_clipboard(text: str, target: PasteTarget, unit: str) -> Block | Unclear:
    """`unit` is what a bare number means in the chain."""
    grid = _grid(text, target)
    if (index := _header_index(grid, may_be_one_word=target.column != "name")) is not None:
        return _by_header(grid, index, unit)
    width = max(len(row) for row in grid.rows)
    columns = [[cell_text(cell_at(row, index)) for row in grid.rows] for index in range(width)]
    start = target.columns.index(target.column)
    while len(columns) > len(target.columns) - start and not any(columns[-1]):
        columns.pop()
    in_place = target.columns[start : start + len(columns)]
    roles = in_place if len(columns) == 1 else proposed_roles(columns, target)
    if roles != in_place:
        return Unclear(grid, roles)
    if why := doubt_about(columns, roles):
        return Unclear(grid, roles, why)
    if "name" in roles and "nominal" in roles:
        return read_with_roles(grid, roles, unit)
    by_line = {
        line: dict(zip(roles, cells, strict=True))
        for line, *cells in zip(grid.lines, *columns, strict=True)
    }
    if "name" in roles:
        return Block(list(by_line.values()))
    notes: Sequence[str] = ()
    if "nominal" in roles:
        given = dict(enumerate(roles))
        reading = read_table(table_at(grid, None), given, dict.fromkeys(by_line, DIMENSION), unit)
        block = _block(reading)
        by_line, notes = dict(zip(by_line, block.rows, strict=True)), block.notes
    # Without names only its place says whose a cell is, so an empty line counts.
    empty = dict.fromkeys(roles, "")
    return Block([by_line.get(line, empty) for line in range(1, grid.lines[-1] + 1)], notes)
