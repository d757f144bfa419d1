"""Life data and gauge studies that are no table with a line for each unit, made into one."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise, zip_longest

from tolcore.files.grid import Cell, Grid, cell_text
from tolcore.files.measurements.cells import NumberReader, Skipped, class_edges, is_number
from tolcore.files.measurements.plan import Clues
from tolcore.files.measurements.structure import Body
from tolcore.files.measurements.tallies.roles import find_tally
from tolcore.files.measurements.tallies.words import LIFE, tally_meaning
from tolcore.files.measurements.vocabulary import OPERATOR, gauge_words
from tolcore.files.text import Remark

_MOST_LINES_ACROSS = 3  # the values, their status and their count
_MOST_LINES_IN_A_FORM = 500


def _renumbered(grid: Grid, rows: list[tuple[Cell, ...]]) -> Grid:
    return replace(grid, rows=rows, lines=range(1, len(rows) + 1))


def _lives_in_a_row(grid: Grid) -> Grid | None:
    """`410 1250+ 730`: in one line, or in lines that start with `[1]`, `[13]`, as R prints them."""
    is_from_r = all(re.fullmatch(r"\[\d+\]", cell_text(row[0])) for row in grid.rows)
    if len(grid.rows) > 1 and not is_from_r:
        return None
    cells = [cell for row in grid.rows for cell in row[is_from_r:] if cell_text(cell)]
    marked = [cell_text(cell) for cell in cells if not is_number(cell)]
    if len(cells) > 3 and marked and all(x.endswith("+") and is_number(x[:-1]) for x in marked):
        return _renumbered(grid, [(cell,) for cell in cells])
    return None


def _turned(grid: Grid) -> Grid | None:
    """A line of values, over lines that give their status or count."""
    if not 1 < len(grid.rows) <= _MOST_LINES_ACROSS or len(grid.rows[0]) < 5:
        return None
    header, *rows = zip_longest(*grid.rows, fillvalue="")
    titles = list(map(cell_text, header))
    are_values = all(is_number(row[0]) or class_edges(row[0]) for row in rows)
    if not are_values or any(tally_meaning(title) in {"", LIFE} for title in titles[1:]):
        return None
    body = Body(titles, 1, rows, range(2, len(rows) + 2), len(titles))
    search = find_tally(Clues(body, NumberReader("", False, Skipped()), {}, {}, None))
    return _renumbered(grid, [header, *rows]) if search.roles else None


def _operators_in_a_column(grid: Grid) -> Grid | None:
    """The same table once for each operator, under a line such as `Operator A`."""
    if len(grid.rows) > _MOST_LINES_IN_A_FORM:
        return None
    filled = [list(filter(None, map(cell_text, row))) for row in grid.rows]
    starts = [
        p for p, x in enumerate(filled[:-1]) if 0 < len(x) < 3 and OPERATOR in gauge_words(x[0])
    ]
    headers = {tuple(filled[position + 1]) for position in starts}
    if len(starts) < 2 or len(headers) > 1 or min(b - a for a, b in pairwise(starts)) < 4:
        return None
    width, first = max(map(len, grid.rows[starts[0] :])), starts[0]
    rows, lines, name = [*grid.rows[:first]], [*grid.lines[:first]], ""
    for position in range(first, len(grid.rows)):
        if position in starts:
            name = " ".join(filled[position])
        elif position - 1 not in starts[1:]:
            row, last = grid.rows[position], "Operator" if position == first + 1 else name
            rows.append([*row, *[""] * (width - len(row)), last])
            lines.append(grid.lines[position])
    return replace(grid, rows=rows, lines=lines)


def rearranged(grid: Grid, notes: list[str]) -> Grid:
    if grid.hidden:  # the choice about those lines goes by their numbers
        return grid
    if listed := _lives_in_a_row(grid) or _turned(grid):
        notes.append(Remark("The values stand side by side. Each was given a line of its own."))
        return listed
    return _operators_in_a_column(grid) or grid
