"""A block of cells from the clipboard: by its header, by its place, or else by asking."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tolcore.draft.cells import RowContext
from tolcore.draft.pasting import PasteTarget
from tolcore.draft.row import COLUMNS
from tolcore.draft.stored_fit import MEASURED
from tolcore.files.chain_table import is_chain_header, read_block
from tolcore.files.delimited import read_delimited
from tolcore.files.grid import Cell, Grid, cell_at, cell_text
from tolcore.files.roles import IGNORED
from tolcore.files.text import decode
from tolcore.model.errors import InputError
from tolcore.model.numbers import parse_number, plain
from tolcore.model.study import check_size


@dataclass(frozen=True)
class Block:
    rows: list[dict[str, str]]
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Unclear:
    """Cells that do not fit the columns where they were pasted, with a role proposed for each."""

    grid: Grid
    roles: tuple[str, ...]


def _grid(text: str, target: PasteTarget) -> Grid:
    text, _ = decode(text.encode(errors="replace"))
    check_size(text.count("\n") // 2 if text.count("\n") > 3000 else 0)
    if "\t" in text:
        return read_delimited(text, "\t", [])
    if target.column == "name":  # perhaps the text of a CSV file
        grid = read_delimited(text, None, [])
        if grid.separator != " " and min(map(len, grid.rows)) >= 3:
            return grid
        if len(grid.rows[0]) > 1 and is_chain_header(grid.rows[0]):
            return grid
    return read_delimited(text, "none", [])


def _number(text: str) -> float | None:
    try:
        return parse_number(text, decimal_comma=True)
    except InputError:
        return None


def _parses(name: str, text: str) -> bool:
    if name == "name":
        return True
    try:
        COLUMNS[name].parse(text, RowContext("mm", decimal_comma=True))
    except InputError as error:
        return "converted" in error.problem  # it is in another unit, which the row may have
    return True


def _fits(name: str, texts: Sequence[str]) -> bool:
    """A stray bad cell is no reason to ask: it gets marked in the table."""
    filled = [text for text in texts if text and text != MEASURED]
    return 2 * sum(_parses(name, text) for text in filled) >= len(filled)


def _is_second_deviation(tolerances: Sequence[str], directions: Sequence[str]) -> bool:
    """Whether what falls into the direction column may as well be the lower deviation."""
    pairs = [(_number(a), _number(b)) for a, b in zip(tolerances, directions, strict=True) if b]
    if not pairs or any(first is None or second is None for first, second in pairs):
        return False
    if any(second not in (1, -1) for _, second in pairs):
        return True
    return any(text.startswith("+") for text in tolerances) or all(
        abs(first or 0) >= 1 for first, _ in pairs
    )


def _proposal(columns: Sequence[Sequence[str]], target: PasteTarget) -> tuple[str, ...]:
    """Each column goes to the next one of the table that takes it."""
    waiting = list(target.columns[target.columns.index(target.column) :])
    roles: list[str] = []
    for index, texts in enumerate(columns):
        if roles[-1:] == ["tolerance"] and _is_second_deviation(columns[index - 1], texts):
            is_signed = any(plain(text).startswith("-") for text in texts)
            roles[-1:] = ["upper", "lower" if is_signed else "minus"]
            continue
        roles.append(next((name for name in waiting if _fits(name, texts)), IGNORED))
        if roles[-1] != IGNORED:
            waiting = waiting[waiting.index(roles[-1]) + 1 :]
    return tuple(roles)


def read_with_roles(grid: Grid, roles: Sequence[str], unit: str) -> Block:
    kept = [index for index, role in enumerate(roles) if role != IGNORED]
    if not kept:
        raise InputError("Every column is ignored.", "Say what at least one of them holds.")
    rows: list[list[Cell]] = [[roles[index] for index in kept]]
    rows += [[cell_at(row, index) for index in kept] for row in grid.rows]
    return Block(*read_block(replace(grid, rows=rows, lines=[0, *grid.lines]), 0, unit))


def read_clipboard(text: str, target: PasteTarget, unit: str) -> Block | Unclear:
    """`unit` is what a bare number means in the chain."""
    grid = _grid(text, target)
    for index, row in enumerate(grid.rows[:5]):
        is_lone_word = len(row) == 1 and (index > 0 or target.column == "name")
        if is_chain_header(row) and not is_lone_word and index + 1 < len(grid.rows):
            return Block(*read_block(grid, index, unit))
    width = max(len(row) for row in grid.rows)
    columns = [[cell_text(cell_at(row, index)) for row in grid.rows] for index in range(width)]
    start = target.columns.index(target.column)
    while len(columns) > len(target.columns) - start and not any(columns[-1]):
        columns.pop()
    in_place = target.columns[start : start + len(columns)]
    roles = in_place if len(columns) == 1 else _proposal(columns, target)
    if roles != in_place:
        return Unclear(grid, roles)
    by_line = {
        line: dict(zip(roles, cells, strict=True))
        for line, *cells in zip(grid.lines, *columns, strict=True)
    }
    if "name" in roles:
        return Block(list(by_line.values()))
    # Without names only its place says whose a cell is, so an empty line counts.
    empty = dict.fromkeys(roles, "")
    return Block([by_line.get(line, empty) for line in range(1, grid.lines[-1] + 1)])
