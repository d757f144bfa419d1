"""Where the table is on a sheet: its header, and the lines below it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from tolcore.files.chains.roles import SIZES
from tolcore.files.entries import Entry, read_entry
from tolcore.files.grid import Cell, Grid, cell_at, cell_text
from tolcore.files.profile import Profile
from tolcore.files.titles import Title, chain_title
from tolcore.model.study import check_size

MOST_COLUMNS = 200
MOST_LINES = 1100  # the most dimensions, and room for titles and results


@dataclass(frozen=True, eq=False)
class ChainTable:
    grid: Grid
    header_index: int | None
    titles: Sequence[Title]  # one for each column
    body: dict[int, Sequence[Cell]]  # by line number

    @property
    def header(self) -> Sequence[Cell]:
        return () if self.header_index is None else self.grid.rows[self.header_index]

    @property
    def header_line(self) -> int:
        return 0 if self.header_index is None else self.grid.lines[self.header_index]

    def entry(self, line: int, column: int | None) -> Entry:
        return read_entry(cell_text(cell_at(self.body[line], column)))

    def columns(self, lines: Collection[int]) -> list[Profile]:
        return [
            Profile.of_entries(index, title, [cell_at(self.body[line], index) for line in lines])
            for index, title in enumerate(self.titles)
        ]


def _entries(row: Sequence[Cell]) -> list[Entry]:
    return [read_entry(cell_text(cell)) for cell in row[:MOST_COLUMNS]]


def known_titles(row: Sequence[Cell]) -> set[str]:
    return {chain_title(cell_text(cell)).meaning for cell in row[:MOST_COLUMNS]} - {""}


def _has_numbers(row: Sequence[Cell]) -> bool:
    return any(entry.is_numeric for entry in _entries(row))


def titles_over_numbers(grid: Grid, index: int) -> int:
    """How many titles the line has, if it is all words and numbers follow. Otherwise 0."""
    row = grid.rows[index]
    if _has_numbers(row) or not any(map(_has_numbers, grid.rows[index + 1 : index + 3])):
        return 0
    return sum(bool(entry.text) for entry in _entries(row))


def header_by_titles(grid: Grid) -> tuple[int, int | None]:
    """The line with the most titles from the manual: their count, and its index."""
    best: tuple[int, int | None] = 0, None
    for index, row in enumerate(grid.rows[:60]):
        found = known_titles(row)
        if not found.isdisjoint(SIZES) and len(found) > max(1, best[0]):
            best = len(found), index
    return best


def find_header(grid: Grid) -> int | None:
    count, index = header_by_titles(grid)
    if count >= 3:
        return index
    widths = [titles_over_numbers(grid, i) for i in range(min(60, len(grid.rows)))]
    if index is not None and (widths[index] or max(widths) < 3):
        return index
    if max(widths) < 2:
        return None
    widest = widths.index(max(widths))
    # Below lines that are as wide and have numbers, it is a remark and not a header.
    above = (row for row in grid.rows[:widest] if _has_numbers(row))
    is_remark = any(sum(bool(e.text) for e in _entries(row)) > max(widths) for row in above)
    return None if is_remark else widest


def _is_second_tier(header: Sequence[Cell], rows: Sequence[Sequence[Cell]]) -> bool:
    """Whether the first row divides a title, as `+` and `-` do below a merged `Tolerance`."""
    if len(rows) < 2 or _has_numbers(rows[0]) or cell_text(rows[0][0]):
        return False
    below = [index for index, entry in enumerate(_entries(rows[0])) if entry.text]
    return len(below) > 1 and any(not cell_text(cell_at(header, index)) for index in below)


def _joined(header: Sequence[Cell], tier: Sequence[Cell]) -> list[Cell]:
    titles: list[Cell] = []
    above = ""
    for top, own in zip_longest(map(cell_text, header), map(cell_text, tier), fillvalue=""):
        above = top or above
        titles.append(f"{above} {own}" if own else top)
    return titles


def table_at(grid: Grid, header_index: int | None) -> ChainTable:
    header, start = ((), 0) if header_index is None else grid.header_at(header_index)
    if len(grid.rows) > MOST_LINES:
        check_size(len(grid.rows) - start)
    if header and _is_second_tier(header, grid.rows[start : start + 2]):
        header, start = _joined(header, grid.rows[start]), start + 1
    width = min(MOST_COLUMNS, max(map(len, [header, *grid.rows[start:]])))
    titles = [chain_title(cell_text(cell_at(header, index))) for index in range(width)]
    body = dict(zip(grid.lines[start:], grid.rows[start:], strict=True))
    return ChainTable(grid, header_index, titles, body)
