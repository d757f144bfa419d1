"""Where a table's header and body are, and which way round it lies."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tolcore.files.grid import Cell, Grid, cell_at, cell_text
from tolcore.files.measurements.cells import NumberReader, Skipped, is_missing, is_number
from tolcore.files.measurements.vocabulary import LIMITS, meaning
from tolcore.files.sizes import check_cells
from tolcore.model.errors import InputError, quoted
from tolcore.model.limits import MAX_COLUMNS

Layout = Literal["wide", "long", "transposed", "block"]
_LOOK_AHEAD = 300


@dataclass(frozen=True, eq=False)
class Body:
    """The rows under the header. `header` is empty if there is none."""

    header: Sequence[str]
    header_line: int
    rows: Sequence[Sequence[Cell]]
    lines: Sequence[int]
    width: int

    def column(self, index: int) -> list[Cell]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def glimpse(self, index: int) -> list[Cell]:
        return [cell_at(row, index) for row in self.rows[:: 1 + len(self.rows) // _LOOK_AHEAD]]

    def find(self, *meanings: str) -> int | None:
        """The first column with the first of these meanings that occurs."""
        own = [meaning(cell) for cell in self.header]
        return next((own.index(wanted) for wanted in meanings if wanted in own), None)


def is_numeric(cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(map(is_number, filled)) > len(filled)


def _is_word(cell: Cell) -> bool:
    return not is_missing(cell) and not is_number(cell)


def _counts_up(cells: Sequence[Cell]) -> bool:
    texts = [cell_text(cell) for cell in cells]
    return len(texts) >= 3 and texts == [str(n) for n in range(1, len(texts) + 1)]


def _shape_of_data(grid: Grid) -> tuple[int, list[int]]:
    """The usual width of a row of data, and the columns in which such rows have numbers."""
    rows = [row for row in grid.rows[:_LOOK_AHEAD] if any(map(is_number, row))]
    if not rows:
        raise InputError(
            "No numbers were found.", "Check the file, or choose its sheet or separator."
        )
    if grid.separator == " ":  # sentences of a preamble hold numbers too
        rows = [row for row in rows if 3 * sum(map(is_number, row)) >= len(row)] or rows
    rows = rows[len(rows) // 3 :]
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    counts = Counter(i for row in rows for i, cell in enumerate(row) if is_number(cell))
    return width, sorted(i for i, count in counts.items() if 2 * count >= max(counts.values()))


def _find_header(grid: Grid, width: int, numeric: list[int]) -> tuple[int | None, int]:
    """The header's row, if there is one, and the first row after it."""
    header, first_data, data_rows = None, None, 0
    for index, row in enumerate(grid.rows[:_LOOK_AHEAD]):
        cells = [cell_at(row, column) for column in numeric]
        words, numbers = sum(map(_is_word, cells)), sum(map(is_number, cells))
        if first_data is None and _counts_up(row[1:]) and not is_number(row[0]):
            return index, index + 1  # parts numbered across the top
        if numbers > words or (numbers and header is not None and len(row) == width):
            first_data = index if first_data is None else first_data
            data_rows += 1
            if data_rows > 10 or width == 1:
                break
        elif words > numbers and 2 * words >= len(numeric):
            if header is not None and (
                grid.header_at(header)[1] > index or list(row) == list(grid.rows[header])
            ):
                continue  # its row of units, or the header again
            # Above a header there may be `Batch;4711`; amid the data, `P3;broken`.
            labels = [cell_text(c) for i, c in enumerate(row) if i not in numeric]
            is_unit_row = any(meaning(label) == "unit" for label in labels[:1])
            follows = len(grid.rows) - index - 1 > data_rows and not numbers
            if data_rows and (not follows or any(re.search(r"\d", text) for text in labels)):
                continue
            if header is None or not is_unit_row:
                header, first_data, data_rows = index, None, 0
    if header is None:
        return None, first_data or 0
    return header, header + 1


def _titles(grid: Grid, index: int, width: int) -> tuple[list[str], int]:
    cells, start = grid.header_at(index)
    titles = [" ".join(cell_text(cell).split()) for cell in cells]
    if grid.separator == " " and len(titles) != width:
        joined = re.findall(r"\S+(?: [\[(][^\])]*[\])])?", " ".join(titles))  # `Bore [mm]`
        if width == 1:
            return [" ".join(titles)], start
        return (
            joined if len(joined) == width else ["", *joined] if len(joined) == width - 1 else []
        ), start
    return titles, start


def find_body(grid: Grid, header_line: int | None, skipped: Skipped) -> Body:
    """`header_line` is None to look for the header, and 0 for none."""
    if max(map(len, grid.rows)) > MAX_COLUMNS:
        raise InputError(
            f"The table has over {MAX_COLUMNS:,} columns.", "Save one value on each line."
        )
    width, numeric = _shape_of_data(grid)
    if header_line is None:
        index, start = _find_header(grid, width, numeric)
    elif header_line and header_line not in grid.lines:
        raise InputError(f"Line {header_line} is empty.", "Choose another line as the header.")
    else:
        index, start = (grid.lines.index(header_line) if header_line else None), 0
    header: list[str] = []
    if index is not None:
        header, start = _titles(grid, index, width)
    for position in range(start if not header else index or 0):
        text = " ".join(map(cell_text, grid.rows[position][:20])).strip()
        skipped.add(grid.lines[position], f"Above the table: {quoted(text)}.")
    rows, lines = grid.rows[start:], grid.lines[start:]
    if not rows:
        raise InputError("There are no values under the header.", "Choose another header line.")
    widest = max(map(len, rows))
    if grid.separator == " " or (header and widest > len(header)):
        rows, lines = _aligned(grid, rows, lines, len(header), width, skipped)
    if not rows:
        raise InputError(
            "No line has as many cells as the header.", "Choose another header line or separator."
        )
    found_at = grid.lines[index] if header and index is not None else 0
    width = max(len(header), *map(len, rows[:5000]), 0)
    check_cells(len(rows) * width)  # short rows are read as if filled up
    return Body(header, found_at, rows, lines, width)


def _aligned(
    grid: Grid,
    rows: Sequence[Sequence[Cell]],
    lines: Sequence[int],
    titles: int,
    width: int,
    skipped: Skipped,
) -> tuple[list[Sequence[Cell]], list[int]]:
    """Without the rows whose cells cannot be matched to the columns."""
    kept_rows, kept_lines = [], []
    for row, line in zip(rows, lines, strict=True):
        too_long = titles and any(cell_text(cell) for cell in row[titles:])
        if too_long and grid.separator == ",":
            raise InputError(
                "This line has more cells than the header.",
                "If its numbers have decimal commas, save the file with semicolons between cells.",
                row=f"Line {line}",
            )
        if too_long or (grid.separator == " " and titles and len(row) != width):
            text = quoted(" ".join(map(cell_text, row[:20])))
            skipped.add(
                line, f"{text} does not fit the columns.", unreadable=any(map(is_number, row))
            )
        else:
            kept_rows.append(row)
            kept_lines.append(line)
    return kept_rows, kept_lines


def _is_long(body: Body) -> bool:
    names, value = body.find("characteristic", "name"), body.find("value")
    if names is None or value is None:
        return False
    if meaning(body.header[names]) == "characteristic" and not is_numeric(body.glimpse(names)):
        return True
    # `id` may as well be the serial number of a part.
    data = [row for row in body.rows[:2000] if is_number(cell_at(row, value))]
    nominal = body.find("nominal")
    repeats = len({cell_at(row, names) for row in data}) <= len(data) / 2
    nominals_differ = len({cell_at(row, nominal) for row in data}) > 1
    one_part = nominal is not None and "partnb" in map(str.casefold, body.header)
    return nominals_differ or one_part or (repeats and not is_numeric(body.glimpse(names)))


def _typical_spread(values: np.ndarray) -> float:
    """The median over the columns of their median absolute deviation."""
    columns = (column[~np.isnan(column)] for column in values.T)
    spreads = [np.median(np.abs(c - np.median(c))) for c in columns if len(c) > 1]
    return float(np.median(spreads)) if spreads else 0.0


def find_layout(body: Body, mark: str) -> Layout:
    if _is_long(body):
        return "long"
    roles = [meaning(cell_at(body.header, index)) for index in range(body.width)]
    numeric = [
        index
        for index, role in enumerate(roles[:200])
        if role not in LIMITS | {"summary", "subgroup", "name"} and is_numeric(body.glimpse(index))
    ]
    if len(numeric) < 3:
        return "wide"
    has_names = not is_numeric(body.glimpse(0))
    if roles[0] == "characteristic" or (
        has_names and (_counts_up(body.header[1:]) or LIMITS & set(roles))
    ):
        return "transposed"
    if len(body.rows) == 1:
        return "transposed"
    rows = [row for row in body.rows[:200] if meaning(row[0]) not in LIMITS | {"summary"}]
    reader, lines = NumberReader(mark, True, Skipped()), range(len(rows))
    values = np.array([reader.column("", [cell_at(r, i) for r in rows], lines)[0] for i in numeric])
    down, across = _typical_spread(values.T), _typical_spread(values)
    if across < down / 5:
        return "transposed" if has_names or not body.header else "wide"
    if down < across / 5 or (body.header and (len(rows) >= len(numeric) or not has_names)):
        return "wide"
    raise InputError(
        "The numbers could be a characteristic in each column, one in each row, or all one.",
        "Choose the layout (on the command line, with --layout wide, transposed or block).",
    )
