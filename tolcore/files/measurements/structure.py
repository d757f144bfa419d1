"""Where a table's header and body are."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from tolcore.files.grid import Cell, Grid, cell_at, cell_text
from tolcore.files.measurements.callouts import callout
from tolcore.files.measurements.cells import (
    NumberReader,
    Skipped,
    class_edges,
    is_missing,
    is_number,
)
from tolcore.files.measurements.vocabulary import DRAWING, meaning
from tolcore.files.sizes import check_cells
from tolcore.files.vocabulary import UNIT
from tolcore.model.errors import InputError, quoted
from tolcore.model.limits import MAX_COLUMNS

_LOOK_AHEAD = 300
_MOST_DATA_ABOVE_HEADER = 10  # rows; with more, the table has begun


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
        """A few hundred cells of a column at most, from all over it."""
        return [cell_at(row, index) for row in self.rows[:: 1 + len(self.rows) // _LOOK_AHEAD]]


def is_numeric(cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(map(is_number, filled)) > len(filled)


def _is_figure(cell: Cell) -> bool:
    return is_number(cell) or bool(callout(cell) or class_edges(cell))


def _is_word(cell: Cell) -> bool:
    return not is_missing(cell) and not _is_figure(cell)


def _filled(row: Sequence[Cell]) -> int:
    return sum(not is_missing(cell) for cell in row)


def _counts_from_one(texts: Sequence[str]) -> bool:
    numbers = NumberReader("", False, Skipped()).peek(texts).tolist()
    length = len(set(numbers))  # trials start over for each operator
    return len(texts) > 2 and length > 1 and numbers == [1 + n % length for n in range(len(texts))]


def _are_serial_numbers(numbers: list[int]) -> bool:
    """They rise, with few gaps."""
    return numbers == sorted(set(numbers)) and numbers[-1] - numbers[0] <= 2 * len(numbers)


def _has_decimals(cell: Cell) -> bool:
    return is_number(cell) and bool(re.search("[.,]", cell_text(cell)))


def _has_title_over_number(row: Sequence[Cell], below: Sequence[Cell]) -> bool:
    """Such as `Nominal`. The first column does not count, because parts have labels there too."""
    return any(_is_word(row[i]) and is_number(cell_at(below, i)) for i in range(1, len(row)))


def _numbers_the_parts(row: Sequence[Cell], below: Sequence[Cell]) -> bool:
    """Whether this is a header such as `Feature, 1, 2, 3` or `Feature, Nominal, 107, 112`."""
    columns = [index for index, cell in enumerate(row) if is_number(cell)]
    if len(columns) < 2 or columns[0] == 0:
        return False
    texts = [cell_text(row[index]) for index in columns]
    if _counts_from_one(texts):
        return True
    are_whole = all(text.isascii() and text.isdigit() for text in texts)
    if not are_whole or meaning(row[0]) in DRAWING:  # `Nominal, 20, 21` is no header
        return False
    if 2 * sum(_has_decimals(cell_at(below, index)) for index in columns) <= len(columns):
        return False
    return _has_title_over_number(row, below) or _are_serial_numbers(list(map(int, texts)))


def _shape_of_data(grid: Grid) -> tuple[int, set[int]]:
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
    return width, {i for i, count in counts.items() if 2 * count >= max(counts.values())}


@dataclass
class _HeaderSearch:
    """Goes down a table. The header is the last row of titles before the data begin."""

    grid: Grid
    width: int  # of a usual row of data
    numeric: set[int]  # the columns in which such rows have numbers
    header: int | None = None  # the best so far
    data_rows: list[int] = field(default_factory=list)  # those seen since that header

    def find(self) -> tuple[int | None, int]:
        """The header's row, if there is one, and the first row after it."""
        for index, row in enumerate(self.grid.rows[:_LOOK_AHEAD]):
            if self.is_header_of_part_numbers(index):
                return index, index + 1
            if self.is_data(row):
                self.data_rows.append(index)
                if len(self.data_rows) > _MOST_DATA_ABOVE_HEADER or self.width == 1:
                    break
            elif self.is_better_header(index):
                self.header, self.data_rows = index, []
        if self.header is not None:
            return self.header, self.header + 1
        return None, self.data_rows[0] if self.data_rows else 0

    def count_words_and_numbers(self, row: Sequence[Cell]) -> tuple[int, int]:
        """In the columns where the data have numbers. A callout or a class counts as one."""
        cells = [cell_at(row, column) for column in self.numeric]
        numbers = sum(map(_is_figure, cells))
        return sum(map(_is_word, cells)), numbers

    def is_header_of_part_numbers(self, index: int) -> bool:
        """It looks like data, so it must precede them, and be fuller than any titles above it."""
        rows, row = self.grid.rows, self.grid.rows[index]
        if self.data_rows or len(row) < self.width - 1:
            return False
        if self.header is not None and _filled(rows[self.header]) >= _filled(row):
            return False
        return _numbers_the_parts(row, below=rows[min(index + 1, len(rows) - 1)])

    def is_data(self, row: Sequence[Cell]) -> bool:
        """Mostly numbers; under a header, one is enough in a row of the usual width."""
        words, numbers = self.count_words_and_numbers(row)
        fits_under_header = self.header is not None and len(row) == self.width
        return numbers > words or (numbers > 0 and fits_under_header)

    def is_better_header(self, index: int) -> bool:
        """Mostly words, which belong neither to the header so far nor to the data."""
        words, numbers = self.count_words_and_numbers(self.grid.rows[index])
        if words <= numbers or 2 * words < len(self.numeric):
            return False
        return not self.belongs_to_header(index) and not self.is_amid_data(index, numbers)

    def belongs_to_header(self, index: int) -> bool:
        """As its row of units does, or the header again on a new page."""
        if self.header is None:
            return False
        is_bare_units = index < self.grid.header_at(self.header)[1]
        is_titled_units = any(meaning(label) == UNIT for label in self.labels(index)[:1])
        is_repeated = list(self.grid.rows[index]) == list(self.grid.rows[self.header])
        return is_bare_units or is_titled_units or is_repeated

    def is_amid_data(self, index: int, numbers: int) -> bool:
        """Tells a part such as `P3;broken` from a header under lines such as `Batch;4711`."""
        if not self.data_rows:
            return False
        rows_below = len(self.grid.rows) - index - 1
        has_serial_number = any(re.search(r"\d", label) for label in self.labels(index))
        return numbers > 0 or has_serial_number or rows_below <= len(self.data_rows)

    def labels(self, index: int) -> list[str]:
        """The cells of this row in the columns where the data have no numbers."""
        row = self.grid.rows[index]
        return [cell_text(cell) for column, cell in enumerate(row) if column not in self.numeric]


def _titles_between_spaces(header: str, width: int) -> list[str]:
    """Where spaces separate the cells, a title may hold some too. Nothing if they do not fit."""
    if width == 1:
        return [header]
    titles = re.findall(r"\S+(?: [\[(][^\])]*[\])])?", header)  # `Bore [mm]` is one
    if len(titles) == width - 1:  # the column of labels has none
        return ["", *titles]
    return titles if len(titles) == width else []


def _titles(grid: Grid, index: int, width: int) -> tuple[list[str], int]:
    cells, start = grid.header_at(index)
    titles = [" ".join(cell_text(cell).split()) for cell in cells]
    above = grid.rows[index - 1] if index and grid.lines[index - 1] + 1 == grid.lines[index] else ()
    if sum(map(_is_word, above)) > 2 and not all(titles[:2]):  # merged with the line above
        titles = [x or cell_text(cell_at(above, i)) for i, x in enumerate(titles)]
    if grid.separator == " " and len(titles) != width:
        return _titles_between_spaces(" ".join(titles), width), start
    return titles, start


def _chosen_header(grid: Grid, header_line: int) -> int | None:
    """The row of the line that the user named; None for line 0."""
    if not header_line:
        return None
    if header_line not in grid.lines:
        raise InputError(f"Line {header_line} is empty.", "Choose another line as the header.")
    return grid.lines.index(header_line)


def find_body(grid: Grid, header_line: int | None, skipped: Skipped) -> Body:
    """`header_line` is None to look for the header, and 0 for none."""
    if max(map(len, grid.rows)) > MAX_COLUMNS:
        raise InputError(
            f"The table has over {MAX_COLUMNS:,} columns.", "Save one value on each line."
        )
    width, numeric = _shape_of_data(grid)
    if header_line is None:
        index, start = _HeaderSearch(grid, width, numeric).find()
    else:
        index, start = _chosen_header(grid, header_line), 0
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
    full_width = max(len(header), *map(len, rows[:5000]), 0)
    check_cells(len(rows) * full_width)  # short rows are read as if filled up
    preamble = [(grid.lines[p], grid.rows[p]) for p in range(above)]
    return Body(header, found_at, rows, lines, full_width, preamble)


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
