"""Number formats, errors and hidden rows of an .xlsb file, by the specification MS-XLSB."""

from __future__ import annotations

import struct
import zipfile
from collections.abc import Iterator

from tolcore.files.workbook.number_formats import BUILT_IN, adds_something
from tolcore.files.workbook.shown import ERRORS, ShownSheet, ShownSheets
from tolcore.files.workbook.xlsx_cells import linked_paths

_FORMAT, _STYLE, _CELL_STYLES, _SHEET, _CALCULATION = 44, 47, 617, 156, 157
_ROW, _COLUMNS = 0, 60
# A short cell leaves out its column, which is the next.
_CELLS, _SHORT_CELLS = range(1, 12), range(12, 19)
_FORMULAS, _ERRORS = {8, 9, 10}, {3, 11, 14}


def _seven_bit_number(data: bytes, start: int) -> tuple[int, int]:
    """The number, and where it ends."""
    number = 0
    for count, byte in enumerate(data[start : start + 4], start=1):
        number |= (byte & 127) << 7 * (count - 1)
        if byte < 128:
            return number, start + count
    return 0, len(data)


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    place = 0
    while place < len(data):
        kind, place = _seven_bit_number(data, place)
        length, place = _seven_bit_number(data, place)
        yield kind, data[place : place + length]
        place += length


def _text(data: bytes) -> str:
    return data[4 : 4 + 2 * int.from_bytes(data[:4], "little")].decode("utf-16-le", "replace")


def _format_codes(styles: bytes) -> dict[int, str]:
    """By cell style, for the formats that add something."""
    formats, used, are_of_cells = dict(BUILT_IN), [], False
    for kind, record in _records(styles):
        are_of_cells |= kind == _CELL_STYLES
        if kind == _FORMAT:
            formats[int.from_bytes(record[:2], "little")] = _text(record[2:])
        elif kind == _STYLE and are_of_cells:
            used.append(int.from_bytes(record[2:4], "little"))
    return {n: formats[x] for n, x in enumerate(used) if adds_something(formats.get(x, ""))}


def _restore_sheet(sheet: ShownSheet, data: bytes, codes: dict[int, str]) -> None:
    row, column, height, width = 0, -1, len(sheet.rows), sheet.width
    for kind, record in _records(data):
        if kind in _CELLS or kind in _SHORT_CELLS:
            if kind in _SHORT_CELLS:
                record = struct.pack("<I", column + 1) + record
            column, style = struct.unpack_from("<IH", record)
            # Errors may fill a last line or column, but no far-off cell may enlarge the sheet.
            if kind in _ERRORS and row < height + 1000 and column < width + 100:
                sheet.name_error(row, column, ERRORS.get(record[8], "#ERROR"))
            if kind in _FORMULAS:
                sheet.note_result(row, column)
            if style in codes:
                sheet.apply_format(row, column, codes[style])
        elif kind == _ROW:
            row, column = int.from_bytes(record[:4], "little"), -1
            if record[11] & 0x10:
                sheet.hidden_rows.add(row)
        elif kind == _COLUMNS and record[16] & 1:
            sheet.hide_columns(*struct.unpack_from("<II", record))


def restore_xlsb(archive: zipfile.ZipFile, sheets: ShownSheets) -> None:
    has_styles = "xl/styles.bin" in archive.namelist()
    codes = _format_codes(archive.read("xl/styles.bin")) if has_styles else {}
    links, paths, asks = linked_paths(archive, "xl/_rels/workbook.bin.rels"), {}, False
    for kind, record in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET and (link := _text(record[8:])) in links:
            paths[_text(record[12 + 2 * len(link) :])] = links[link]
        elif kind == _CALCULATION:
            asks = bool(record[24] & 1)
    for name, sheet in sheets.items():
        sheet.asks_for_calculation = asks
        _restore_sheet(sheet, archive.read(paths[name]), codes)
