"""Where a table's header and body are."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from tolcore.files.grid import Cell, Grid, cell_at, cell_text
from tolcore.files.measurements.callouts import callout
from tolcore.files.measurements.cells import NumberReader, Skipped, is_missing, is_number
from tolcore.files.measurements.vocabulary import DRAWING, meaning
from tolcore.files.sizes import check_cells
from tolcore.model.errors import InputError, quoted
from tolcore.model.limits import MAX_COLUMNS

_LOOK_AHEAD = 300


@dataclass(frozen=True, eq=False)
class Body:
    """The rows under the header. `header` is empty if there is none."""

    header: Sequence[str]
    header_line: int
    rows: Sequence[Sequence[Cell]]
    lines: Sequence[int]
    width: int
    # The lines above the header, each with its number.
    preamble: Sequence[tuple[int, Sequence[Cell]]] = ()

    def column(self, index: int) -> list[Cell]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def glimpse(self, index: int) -> list[Cell]:
        return [cell_at(row, index) for row in self.rows[:: 1 + len(self.rows) // _LOOK_AHEAD]]


def is_numeric(cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(map(is_number, filled)) > len(filled)


def _is_word(cell: Cell) -> bool:
    return not is_missing(cell) and not is_number(cell) and not callout(cell)


def _filled(row: Sequence[Cell]) -> int:
    return sum(not is_missing(cell) for cell in row)


def _numbers_the_parts(row: Sequence[Cell], below: Sequence[Cell]) -> bool:
    """Whether this is a header with the parts' numbers across it, after a title or several."""
    columns = [index for index, cell in enumerate(row) if is_number(cell)]
    texts = [cell_text(row[index]) for index in columns]
    counted = NumberReader("", False, Skipped()).peek(texts).tolist()
    if len(texts) > 2 and columns[0] > 0 and counted == list(range(1, len(texts) + 1)):
        return True
    if len(texts) < 2 or columns[0] == 0 or not all(x.isascii() and x.isdigit() for x in texts):
        return False
    serials = list(map(int, texts))
    under = [cell_at(below, index) for index in columns]
    has_decimals = sum(is_number(x) and bool(re.search("[.,]", cell_text(x))) for x in under)
    are_close = serials == sorted(set(serials)) and serials[-1] - serials[0] <= 2 * len(serials)
    is_titled = any(_is_word(row[i]) and is_number(cell_at(below, i)) for i in range(1, len(row)))
    is_drawing = meaning(row[0]) in DRAWING
    return (are_close or is_titled) and 2 * has_decimals > len(columns) and not is_drawing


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
        words, numbers = (
            sum(map(_is_word, cells)),
            sum(is_number(c) or bool(callout(c)) for c in cells),
        )
        below = grid.rows[min(index + 1, len(grid.rows) - 1)]
        is_first = first_data is None and (
            header is None or _filled(grid.rows[header]) < _filled(row)
        )
        if is_first and len(row) >= width - 1 and _numbers_the_parts(row, below):
            return index, index + 1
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
    above = grid.rows[index - 1] if index and grid.lines[index - 1] + 1 == grid.lines[index] else ()
    if sum(map(_is_word, above)) > 2 and not all(titles[:2]):  # merged with the line above
        titles = [x or cell_text(cell_at(above, i)) for i, x in enumerate(titles)]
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
    above = (index or 0) if header else start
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
    preamble = [(grid.lines[p], grid.rows[p]) for p in range(above)]
    return Body(header, found_at, rows, lines, width, preamble)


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
