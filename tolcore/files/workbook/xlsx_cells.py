"""What the fast reader hides in .xlsx files: it gives 1% as 0.01, and #REF! as an empty cell.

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

from tolcore.files.grid import Cell
from tolcore.files.workbook.percent import PERCENT_FORMATS, as_percent, is_percent

_NOT_CALCULATED = "#NOT CALCULATED"
_ERROR = re.compile(rb"""t=["']e["']""")
_NO_VALUE = rb"\s*(?:</(?:\w+:)?c>|<(?:\w+:)?v ?/>|<(?:\w+:)?v></)"
# Each with the number of tags that may stand between it and its cell's. A sign that starts with
# fixed letters is found many times as fast, so the two ends of a formula are sought apart.
_ERROR_SIGNS = (
    (_ERROR, 0),
    (re.compile(rb"f>" + _NO_VALUE), 2),
    (re.compile(rb'si="\d+" ?/>' + _NO_VALUE), 1),
)
_CELL = re.compile(rb"<(?:\w+:)?c\s([^<>]*)>")
_CELL_END = re.compile(rb"</(?:\w+:)?c>|\Z")
_PLACE = re.compile(rb"""\br=["']([A-Z]{1,3})(\d{1,9})""")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]*)")
_LONGEST_CELL = 50_000


class _Unplaced(Exception):
    """Cells may leave out their address and their style, and must then be counted."""


def column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(reversed(letters)))


def _percent_styles(archive: zipfile.ZipFile) -> list[int]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {str(number): True for number in PERCENT_FORMATS}
    for entry in styles.iterfind("{*}numFmts/{*}numFmt"):
        formats[entry.get("numFmtId", "")] = is_percent(entry.get("formatCode", ""))
    used = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return [index for index, style in used if formats.get(style.get("numFmtId", "0"))]


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    entries, paths = {name.casefold(): name for name in archive.namelist()}, {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("*/{*}sheet"):
        target = next(targets.get(v, "") for key, v in sheet.items() if key.endswith("}id"))
        path = "xl/" + target.removeprefix("/").removeprefix("xl/")
        paths[sheet.get("name", "")] = entries.get(path.casefold(), path)
    return paths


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
    xml: bytes, sign: re.Pattern[bytes], between: int, rows: list[list[Cell]]
) -> Iterator[tuple[list[Cell], int, re.Match[bytes]]]:
    for cell in _cells_around(xml, sign, between):
        if (place := _PLACE.search(cell[1])) is None:
            raise _Unplaced
        row, column = int(place[2]) - 1, column_number(place[1]) - 1
        if 0 <= row < len(rows) and column < len(rows[row]):
            yield rows[row], column, cell


def _error_text(xml: bytes, cell: re.Match[bytes]) -> str:
    end = _CELL_END.search(xml, cell.end(), cell.end() + _LONGEST_CELL)
    content = b"" if cell[1].endswith(b"/") or not end else xml[cell.end() : end.start()]
    if _ERROR.search(cell[1]) and (value := _VALUE.search(content)):
        return value[1].decode(errors="replace") or _NOT_CALCULATED
    may_be_blank = b'"str"' in cell[1] and b"si=" in content  # a shared formula's text is elsewhere
    may_be_blank |= '""' in html.unescape(content.decode(errors="replace"))
    return "" if may_be_blank or not content else _NOT_CALCULATED


def _restore_sheet(xml: bytes, styles: list[int], rows: list[list[Cell]]) -> None:
    if 0 in styles:
        raise _Unplaced
    if styles:
        sign = re.compile(rb"""s=["'](?:%b)["']""" % "|".join(map(str, styles)).encode())
        for row, column, _ in _placed(xml, sign, 0, rows):
            row[column] = as_percent(row[column])
    for sign, between in _ERROR_SIGNS:
        for row, column, cell in _placed(xml, sign, between, rows):
            if row[column] == "":
                row[column] = _error_text(xml, cell)


def _restore_slowly(data: bytes, name: str, rows: list[list[Cell]]) -> None:
    import openpyxl  # slow to import, and seldom needed

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        sheet = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[name]
        sheet.reset_dimensions()
        for row, cells in zip(rows, sheet.iter_rows(), strict=False):
            for column, (value, cell) in enumerate(zip(row, cells, strict=False)):
                if cell.data_type == "e":
                    row[column] = str(cell.value)
                elif cell.data_type == "f" and value == "" and '""' not in str(cell.value):
                    row[column] = _NOT_CALCULATED
                elif is_percent(cell.number_format or ""):
                    row[column] = as_percent(value)


def restore_hidden(data: bytes, sheets: dict[str, list[list[Cell]]]) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        styles, paths = _percent_styles(archive), _sheet_paths(archive)
        for name, rows in sheets.items():
            try:
                _restore_sheet(archive.read(paths[name]), styles, rows)
            except _Unplaced:
                _restore_slowly(data, name, rows)
