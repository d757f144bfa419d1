"""Tables that are laid out for the eye: merged cells, tolerances on two lines, boxes of limits."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tolcore.files.grid import Cell, cell_at, cell_text, split_header
from tolcore.files.measurements.callouts import callout
from tolcore.files.measurements.cells import NumberReader, is_missing, is_number
from tolcore.files.measurements.part_values import PartValues
from tolcore.files.measurements.plan import Stated
from tolcore.files.measurements.structure import Body, is_numeric
from tolcore.files.measurements.vocabulary import DRAWING, SUMMARY, meaning
from tolcore.files.profile import Profile
from tolcore.model.errors import InputError
from tolcore.model.formatting import exact

_MOST_ROWS = 50_000  # larger tables are written by machines, with every cell filled
_MOST_LEADING_COLUMNS = 12


def _is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def refuse_stacked_tables(body: Body) -> None:
    """Tables above the one that was found would be dropped with the titles."""
    copies = [line for line, row in body.preamble if list(map(cell_text, row)) == list(body.header)]
    below = [row for line, row in body.preamble if copies and line > copies[0]]
    if sum(is_number(row[-1]) for row in below) >= 5:
        raise InputError(
            f"There are several tables, with headers in lines {copies[0]} and {body.header_line}.",
            "Save each as a file of its own. If they are one table, choose the first header "
            f"(on the command line, with --header-line {copies[0]}).",
        )


def labelled_numbers(row: Sequence[Cell], line: int) -> list[Stated]:
    """The drawing in a line such as `Nominal, 25, USL, 25.05`."""
    return [
        (meaning(label), cell, line, split_header(label)[1])
        for label, cell in pairwise(row[:30])
        if meaning(label) in DRAWING and (is_number(cell) or callout(cell))
    ]


def without_side_box(body: Body) -> tuple[Body, list[Stated]]:
    """A box of limits and statistics, set off by an empty column, and the drawing in it."""
    top = [(body.header_line, body.header), *zip(body.lines[:30], body.rows, strict=False)]
    for index in range(2, min(body.width - 1, 40)):
        labels = [meaning(cell_at(row, index)) for _, row in top]
        is_set_off = all(_is_blank(cell_at(row, index - 1)) for _, row in top)
        if is_set_off and sum(label in DRAWING | {SUMMARY} for label in labels) > 1:
            stated = [item for line, row in top for item in labelled_numbers(row[index:], line)]
            rows, width = [row[: index - 1] for row in body.rows], index - 1
            return replace(body, header=body.header[:width], rows=rows, width=width), stated
    return body, []


def _as_one_cell(upper: float, lower: float) -> str:
    upper, lower = max(upper, lower), min(upper, lower)
    if lower > 0.8 * upper:
        return f"{lower:.12f}/{upper:.12f}"  # limits
    return "/".join(f"+{exact(x)}" if x > 0 else exact(x) for x in (upper, lower))


def _is_second_line(body: Body, filled: Sequence[Sequence[int]], position: int) -> bool:
    """A lone number, under a number amid a full line. `filled` has each line's columns in use."""
    above, own = filled[position - 1], filled[position]
    if len(own) != 1 or len(above) < 4:
        return False
    column = own[0]
    are_numbers = all(is_number(cell_at(body.rows[p], column)) for p in (position - 1, position))
    return are_numbers and above[0] < column < above[-1]


def with_second_lines_joined(body: Body, numbers: NumberReader) -> Body:
    """A lower deviation or limit that stands alone under the upper one."""
    if body.width < 4 or len(body.rows) > _MOST_ROWS:
        return body
    filled = [[i for i, cell in enumerate(row) if not _is_blank(cell)] for row in body.rows]
    seconds = [p for p in range(1, len(filled)) if _is_second_line(body, filled, p)]
    if 5 * len(seconds) < len(filled) or len({filled[p][0] for p in seconds}) != 1:
        return body
    rows, column = [list(row) for row in body.rows], filled[seconds[0]][0]
    for position in seconds:
        pair = numbers.peek([rows[position - 1][column], rows[position][column]])
        rows[position - 1][column] = _as_one_cell(*pair.tolist())
    kept = sorted(set(range(len(rows))) - set(seconds))
    return replace(body, rows=[rows[p] for p in kept], lines=[body.lines[p] for p in kept])


def _starts_of_groups(cells: Sequence[Cell]) -> list[int]:
    """Where the names stand, if each stands once at the top of its lines."""
    starts = [position for position, cell in enumerate(cells) if not _is_blank(cell)]
    if len(starts) < 2 or starts[0] != 0 or len(starts) > 0.8 * len(cells):
        return []
    names = [cells[position] for position in starts]
    if any(meaning(name) in DRAWING | {SUMMARY} for name in names[:20] + names[-20:]):
        return []
    return [] if is_numeric(names) or (len(names) < 4 and is_number(names[0])) else starts


def _is_drawing_of(column: Profile, others: Sequence[Profile]) -> bool:
    beside = (PartValues(other.array[:, None]) for other in others)
    is_nominal = any(x.is_near(column) and x.is_rounder(column) for x in beside)
    return column.title.meaning in DRAWING or is_nominal


def _merged_columns(columns: Sequence[Profile], starts: Mapping[int, list[int]]) -> list[int]:
    """The names, and the drawing in the same lines. `starts` has those lines for each name."""
    full = [series for series in columns if series.given.mean() > 0.8]
    if not full:
        return []
    # A remark stands after the values, and holds for its own line only.
    names = [index for index in starts if index < full[-1].index]
    named_lines = [starts[index] for index in names]
    drawing = [
        series.index
        for series in columns
        if np.flatnonzero(series.given).tolist() in named_lines and _is_drawing_of(series, full)
    ]
    return names + drawing


def _filled_down(body: Body, columns: Sequence[int]) -> Body:
    rows = [[*row, *[""] * (body.width - len(row))] for row in body.rows]
    for index in columns:
        for above, row in pairwise(rows):
            if _is_blank(row[index]) and not all(map(is_missing, row)):
                row[index] = above[index]
    return replace(body, rows=rows)


def with_merged_cells_filled(body: Body, numbers: NumberReader) -> Body:
    """A name that stands once for several lines, and the drawing beside it, count for all."""
    if len(body.rows) > _MOST_ROWS or not body.header:
        return body
    columns = [body.column(index) for index in range(min(body.width, _MOST_LEADING_COLUMNS))]
    starts = {i: found for i, cells in enumerate(columns) if (found := _starts_of_groups(cells))}
    if not starts:
        return body
    series = [
        numbers.profile(index, cell_at(body.header, index), cells)
        for index, cells in enumerate(columns)
    ]
    return _filled_down(body, _merged_columns(series, starts))
