"""A look at an .ods file before it is opened, since a few bytes can repeat a cell without end."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, pairwise

from tolcore.files.grid import Cell
from tolcore.files.workbook.percent import as_percent

_TABLE = re.compile(rb"<table:table[\s>]")
_ROW = re.compile(rb"<table:table-row[\s>/]")
_CELL = re.compile(rb"<table:(?:covered-)?table-cell[^<]*")
_NAME = re.compile(rb"""table:name\s*=\s*(["'])(.*?)\1""")
_ROWS_REPEATED = re.compile(rb"""rows-repeated\s*=\s*["']([^"']{1,99})""")
_COLUMNS_REPEATED = re.compile(rb"""columns-repeated\s*=\s*["']([^"']{1,99})""")
_FILLED = re.compile(rb"value|table:formula")
_PERCENT = re.compile(rb"""office:value-type\s*=\s*["']percentage""")


@dataclass
class CellCount:
    cells: int = 0
    # The sheet, rows and columns of each run of percent cells.
    percents: list[tuple[str, range, range]] = field(default_factory=list)

    def restore_percents(self, sheets: dict[str, list[list[Cell]]]) -> None:
        for name, rows, columns in self.percents:
            for row in sheets[name][rows.start : rows.stop]:
                for column in columns:
                    row[column] = as_percent(row[column])


def _pieces(xml: bytes, start: re.Pattern[bytes]) -> Iterator[bytes]:
    starts = chain((found.start() for found in start.finditer(xml)), [len(xml)])
    return (xml[first:last] for first, last in pairwise(starts))


def _repeats(attribute: re.Pattern[bytes], xml: bytes) -> int:
    found = attribute.search(xml)
    return max(int(html.unescape(found[1].decode())), 0) if found else 1


def _row(xml: bytes) -> tuple[int, list[range]]:
    """Its width without the empty cells at its end, and its percent cells."""
    if not _FILLED.search(xml):
        return 0, []
    if b"columns-repeated" not in xml and b"percentage" not in xml:
        return xml.count(b"<table:table-cell") + xml.count(b"<table:covered-table-cell"), []
    column, width, percents = 0, 0, []
    for found in _CELL.finditer(xml):
        tag = found[0]
        start, column = column, column + _repeats(_COLUMNS_REPEATED, tag)
        if _FILLED.search(tag):
            width = column
        if _PERCENT.search(tag):
            percents.append(range(start, column))
    return width, percents


def survey(content: bytes) -> CellCount:
    found = CellCount()
    for table in _pieces(content, _TABLE):
        named = _NAME.search(table)
        name = html.unescape(named[2].decode()) if named else ""
        line = height = width = 0
        for row in _pieces(table, _ROW):
            start, line = line, line + _repeats(_ROWS_REPEATED, row)
            own_width, percents = _row(row)
            if own_width:
                height, width = line, max(width, own_width)
            found.percents += [(name, range(start, line), columns) for columns in percents]
        found.cells += height * width
    return found
