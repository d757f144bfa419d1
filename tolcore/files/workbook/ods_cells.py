"""The size, number formats, errors and hidden rows of an .ods file.

Its size is found before it is opened, since a few bytes can repeat a cell without end.
"""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from itertools import chain, pairwise, product

from tolcore.files.workbook.ods_styles import format_codes
from tolcore.files.workbook.shown import NOT_CALCULATED, ShownSheet, ShownSheets


def _attribute(name: str) -> re.Pattern[bytes]:
    return re.compile(rb"""%b\s*=\s*(["'])(.*?)\1""" % name.encode())


_TABLE = re.compile(rb"<table:table[\s>]")
_COLUMN = re.compile(rb"<table:table-column[\s/][^<]*")
_ROW = re.compile(rb"<table:table-row[\s>/]")
_CELL = re.compile(rb"<table:(?:covered-)?table-cell[^<]*")
_NAME, _STYLE = _attribute("table:name"), _attribute("table:style-name")
_DEFAULT_STYLE, _FORMULA = _attribute("default-cell-style-name"), _attribute("table:formula")
_ROWS_REPEATED, _COLUMNS_REPEATED = _attribute("rows-repeated"), _attribute("columns-repeated")
_FILLED = re.compile(rb"value|table:formula")
_PERCENT = re.compile(rb"""office:value-type\s*=\s*["']percentage""")
_HIDDEN = re.compile(rb"""table:visibility\s*=\s*["'](?:collapse|filter)""")
_ERROR = re.compile(rb"<text:p>(#[A-Z][^<]{1,20}|Err:\d+)</")
_NOT_PLAIN = (b"percentage", b"table:formula", b"error")


def _pieces(xml: bytes, start: re.Pattern[bytes]) -> Iterator[bytes]:
    starts = chain((found.start() for found in start.finditer(xml)), [len(xml)])
    return (xml[first:last] for first, last in pairwise(starts))


def _start_tag(xml: bytes) -> bytes:
    end = xml.find(b"<", 1)
    return xml if end < 0 else xml[:end]


def _value(attribute: re.Pattern[bytes], tag: bytes) -> str:
    found = attribute.search(tag)
    return html.unescape(found[2].decode()) if found else ""


def _placed(pieces: Iterator[bytes], repeated: re.Pattern[bytes]) -> Iterator[tuple[range, bytes]]:
    """Each row, column or cell, with the places that it fills."""
    end = 0
    for piece in pieces:
        start, end = end, end + max(int(_value(repeated, _start_tag(piece)) or 1), 0)
        yield range(start, end), piece


def _width(row: bytes) -> int:
    """Without the empty cells at its end."""
    if not _FILLED.search(row):
        return 0
    if b"columns-repeated" not in row:
        return row.count(b"<table:table-cell") + row.count(b"<table:covered-table-cell")
    cells = _placed(iter(_CELL.findall(row)), _COLUMNS_REPEATED)
    return max((columns.stop for columns, tag in cells if _FILLED.search(tag)), default=0)


def count_cells(content: bytes) -> int:
    count = 0
    for table in _pieces(content, _TABLE):
        height = width = 0
        for lines, row in _placed(_pieces(table, _ROW), _ROWS_REPEATED):
            if own_width := _width(row):
                height, width = lines.stop, max(width, own_width)
        count += height * width
    return count


def _error_text(cell: bytes, tag: bytes) -> str:
    formula = _value(_FORMULA, tag)
    if (formula or b"error" in tag) and (error := _ERROR.search(cell)):
        return error[1].decode(errors="replace")
    has_result = re.search(rb"office:(?:\w+-)?value\s*=|<text:p", cell)
    return NOT_CALCULATED if formula and not has_result and '""' not in formula else ""


def _restore_row(
    sheet: ShownSheet, lines: range, row: bytes, codes: dict[str, str], usual: dict[int, str]
) -> None:
    """`usual` has the styles of the columns, for cells that name none."""
    of_row = _value(_DEFAULT_STYLE, _start_tag(row))
    for columns, cell in _placed(_pieces(row, _CELL), _COLUMNS_REPEATED):
        if not _FILLED.search(tag := _start_tag(cell)):
            continue
        error, style = _error_text(cell, tag), _value(_STYLE, tag) or of_row
        for line, column in product(lines, columns):
            if error:
                sheet.name_error(line, column, error)
            elif b"table:formula" in tag:
                sheet.note_result(line, column)
            code = codes.get(style or usual.get(column, ""), "0%" if _PERCENT.search(tag) else "")
            if code:
                sheet.apply_format(line, column, code)


def _restore_sheet(sheet: ShownSheet, table: bytes, codes: dict[str, str]) -> None:
    usual: dict[int, str] = {}
    for columns, tag in _placed(iter(_COLUMN.findall(table)), _COLUMNS_REPEATED):
        filled = range(columns.start, min(columns.stop, sheet.width))
        usual |= dict.fromkeys(filled, _value(_DEFAULT_STYLE, tag))
        if _HIDDEN.search(tag):
            sheet.hide_columns(columns.start, columns.stop - 1)
    for lines, row in _placed(_pieces(table, _ROW), _ROWS_REPEATED):
        if codes or any(sign in row for sign in _NOT_PLAIN):
            _restore_row(sheet, lines, row, codes, usual)
        if _HIDDEN.search(_start_tag(row)):
            sheet.hidden_rows.update(range(lines.start, min(lines.stop, len(sheet.rows))))


def restore_ods(content: bytes, styles: bytes, sheets: ShownSheets) -> None:
    codes = format_codes(styles, content)
    for table in _pieces(content, _TABLE):
        if sheet := sheets.get(_value(_NAME, _start_tag(table))):
            _restore_sheet(sheet, table, codes)
