"""Number formats, errors and hidden rows of an .xlsx or .xlsm file.

Only those cells are looked up in the XML, since parsing all of it takes several times as long.
"""

from __future__ import annotations

import html
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from tolcore.files.workbook.number_formats import BUILT_IN, adds_something
from tolcore.files.workbook.shown import NOT_CALCULATED, ShownSheet, ShownSheets

_ERROR = re.compile(rb"""t=["']e["']""")
_NO_VALUE = rb"\s*(?:</(?:\w+:)?c>|<(?:\w+:)?v ?/>|<(?:\w+:)?v></)"
# Each with the number of tags that may stand between it and its cell's. A sign that starts with
# fixed letters is found many times as fast, so the two ends of a formula are sought apart.
_ERROR_SIGNS = (
    (_ERROR, 0),
    (re.compile(rb"f>" + _NO_VALUE), 2),
    (re.compile(rb'si="\d+" ?/>' + _NO_VALUE), 1),
)
_ZERO = rb"\s*<(?:\w+:)?v>0(?:\.0*)?</"
_ZERO_SIGNS = ((re.compile(rb"f>" + _ZERO), 2), (re.compile(rb'si="\d+" ?/>' + _ZERO), 1))
_RESULT = re.compile(rb'(?:f|si="\d+" ?/)>(?!%b)\s*<(?:\w+:)?v>[^<]' % _ZERO)
_ROW = re.compile(rb"<(?:\w+:)?row\b([^<>]*)>")
_COLUMNS = re.compile(rb"<(?:\w+:)?col\s([^<>]*)>")
_HIDDEN = re.compile(rb"""(?:hidden=["'](?:1|true)|(?: ht|width)=["']0(?:\.0*)?)["']""")
_CELL = re.compile(rb"<(?:\w+:)?c\s([^<>]*)>")
_CELL_END = re.compile(rb"</(?:\w+:)?c>|\Z")
_PLACE = re.compile(rb"""\br=["']([A-Z]{1,3})(\d{1,9})""")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]*)")
_LONGEST_CELL = 50_000


class _Unplaced(Exception):
    """Cells may leave out their address and their style, and must then be counted."""


def column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(reversed(letters)))


def _format_codes(archive: zipfile.ZipFile) -> dict[int, str]:
    """By cell style, for the formats that add something."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {str(number): code for number, code in BUILT_IN.items()}
    for entry in styles.iterfind("{*}numFmts/{*}numFmt"):
        formats[entry.get("numFmtId", "")] = entry.get("formatCode", "")
    used = (formats.get(x.get("numFmtId", "0"), "") for x in styles.iterfind("{*}cellXfs/{*}xf"))
    return {index: code for index, code in enumerate(used) if adds_something(code)}


def linked_paths(archive: zipfile.ZipFile, links: str) -> dict[str, str]:
    """The parts of a workbook, by the ids that its file of links gives them."""
    entries, paths = {name.casefold(): name for name in archive.namelist()}, {}
    for link in ElementTree.fromstring(archive.read(links)):
        path = "xl/" + link.get("Target", "").removeprefix("/").removeprefix("xl/")
        paths[link.get("Id", "")] = entries.get(path.casefold(), path)
    return paths


def _sheet_paths(archive: zipfile.ZipFile, book: ElementTree.Element) -> dict[str, str]:
    links = linked_paths(archive, "xl/_rels/workbook.xml.rels")
    return {
        sheet.get("name", ""): links.get(link, "")
        for sheet in book.iterfind("*/{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def _cells_around(xml: bytes, sign: re.Pattern[bytes], between: int) -> Iterator[re.Match[bytes]]:
    """The start tag of each cell in which the sign stands."""
    for found in sign.finditer(xml):
        start = found.start()
        for _ in range(between + 1):
            start = xml.rfind(b"<", 0, start)
            if cell := _CELL.match(xml, start):
                yield cell
                break


def _placed(
    xml: bytes, sign: re.Pattern[bytes], between: int
) -> Iterator[tuple[int, int, re.Match[bytes]]]:
    for cell in _cells_around(xml, sign, between):
        if (place := _PLACE.search(cell[1])) is None or not int(place[2]):
            raise _Unplaced
        yield int(place[2]) - 1, column_number(place[1]) - 1, cell


def _error_text(xml: bytes, cell: re.Match[bytes]) -> str:
    end = _CELL_END.search(xml, cell.end(), cell.end() + _LONGEST_CELL)
    content = b"" if cell[1].endswith(b"/") or not end else xml[cell.end() : end.start()]
    if _ERROR.search(cell[1]) and (value := _VALUE.search(content)):
        return value[1].decode(errors="replace") or NOT_CALCULATED
    may_be_blank = b'"str"' in cell[1] and b"si=" in content  # a shared formula's text is elsewhere
    may_be_blank |= '""' in html.unescape(content.decode(errors="replace"))
    return "" if may_be_blank or not content else NOT_CALCULATED


def _restore_cells(xml: bytes, codes: dict[int, str], sheet: ShownSheet) -> None:
    if 0 in codes:
        raise _Unplaced
    for sign, between in _ZERO_SIGNS:
        for row, column, _ in _placed(xml, sign, between):
            sheet.note_result(row, column)
    sheet.has_results = bool(sheet.zero_formulas and _RESULT.search(xml))
    for sign, between in _ERROR_SIGNS:
        for row, column, cell in _placed(xml, sign, between):
            if sheet.at(row, column) == "" and (text := _error_text(xml, cell)):
                sheet.name_error(row, column, text)
    if codes:
        sign = re.compile(rb"""s=["'](%b)["']""" % "|".join(map(str, codes)).encode())
        for row, column, cell in _placed(xml, sign, 0):
            if style := sign.search(cell[1]):
                sheet.apply_format(row, column, codes[int(style[1])])


def _restore_slowly(data: bytes, name: str, sheet: ShownSheet) -> None:
    import openpyxl  # slow to import, and seldom needed

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        stored = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[name]
        stored.reset_dimensions()
        for row, cells in zip(range(len(sheet.rows)), stored.iter_rows(), strict=False):
            for column, cell in enumerate(cells[: sheet.width]):
                is_empty_formula = cell.data_type == "f" and sheet.at(row, column) == ""
                if cell.data_type == "e":
                    sheet.name_error(row, column, str(cell.value))
                elif is_empty_formula and '""' not in str(cell.value):
                    sheet.name_error(row, column, NOT_CALCULATED)
                elif cell.data_type == "f":
                    sheet.note_result(row, column)
                sheet.apply_format(row, column, cell.number_format or "")


def _number(attribute: bytes, tag: bytes, otherwise: int) -> int:
    found = re.search(rb"""\b%b=["'](\d{1,9})""" % attribute, tag)
    return int(found[1]) if found else otherwise


def _find_hidden(xml: bytes, sheet: ShownSheet) -> None:
    if not any(sign in xml for sign in (b"hidden=", b'ht="0', b'width="0')):
        return
    line = 0
    for row in _ROW.finditer(xml):
        line = _number(b"r", row[1], line + 1)
        if _HIDDEN.search(row[1]):
            sheet.hidden_rows.add(line - 1)
    for tag in filter(_HIDDEN.search, _COLUMNS.findall(xml)):
        sheet.hide_columns(_number(b"min", tag, 0) - 1, _number(b"max", tag, 0) - 1)


def restore_xlsx(data: bytes, archive: zipfile.ZipFile, sheets: ShownSheets) -> None:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    codes, paths = _format_codes(archive), _sheet_paths(archive, book)
    asks = any(x.get("fullCalcOnLoad") in {"1", "true"} for x in book.iterfind("{*}calcPr"))
    for name, sheet in sheets.items():
        xml = archive.read(paths[name])
        sheet.asks_for_calculation = asks
        _find_hidden(xml, sheet)
        try:
            _restore_cells(xml, codes, sheet)
        except _Unplaced:
            _restore_slowly(data, name, sheet)
