"""The sheets of a workbook, as grids."""

from __future__ import annotations

import io
import json
import re
import struct
import sys
import zipfile
from collections.abc import Callable
from functools import partial

from tolcore.files.grid import Grid
from tolcore.files.workbook import sheet_cells
from tolcore.files.workbook.memory_watch import run_watched
from tolcore.files.workbook.ods_cells import count_cells, restore_ods
from tolcore.files.workbook.shown import ShownSheet, ShownSheets
from tolcore.files.workbook.xls_cells import restore_xls
from tolcore.files.workbook.xlsb_cells import restore_xlsb
from tolcore.files.workbook.xlsx_cells import column_number, restore_xlsx
from tolcore.model.errors import InputError
from tolcore.model.limits import MAX_CELLS, MAX_UNPACKED_BYTES

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL_COLUMN = re.compile(rb"""\br=["']([A-Z]{1,3})\d""")
_CELL_ROW = re.compile(rb"""\br=["'][A-Z]{1,3}(\d{1,9})""")
_STORED_ONLY = (
    "Only the stored values of this old or unusual file could be read: 1% is 0.01, a unit in a "
    "number format is lost, an error is an empty cell, and hidden rows count. Save it as .xlsx."
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def _check_unpacked(archive: zipfile.ZipFile) -> None:
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The workbook unpacks to more than {MAX_UNPACKED_BYTES // 1024**2} MB.",
            "Save the sheet that you need as CSV.",
        )
    for name in archive.namelist():
        if name.startswith("xl/") and name.endswith(".xml"):
            _check_extent(archive.read(name))


def _check_extent(sheet: bytes) -> None:
    # The reader makes room for the whole rectangle, so one far-off cell could exhaust memory.
    letters = max(set(_CELL_COLUMN.findall(sheet)), key=lambda x: (len(x), x), default=b"A")
    columns = column_number(letters)
    if columns * max(map(int, set(_CELL_ROW.findall(sheet))), default=0) > MAX_CELLS:
        raise _too_wide()


def _too_wide() -> InputError:
    return InputError(
        f"The workbook spans more than {MAX_CELLS:,} cells.",
        "Delete the cells far from the table, or copy the table to a new workbook.",
    )


def _read_apart(data: bytes) -> ShownSheets:
    """In a process of its own: out of memory, the reader aborts and would take the server along."""
    command = [sys.executable, "-P", sheet_cells.__file__, str(MAX_CELLS)]
    printed = run_watched(command, data, sheet_cells.MEMORY_CAP, seconds=300)
    sheets = None if printed is None else json.loads(printed)
    if sheets is None:
        raise _too_wide()
    return {name: ShownSheet(rows) for name, rows in sheets.items()}


def _read_binary(data: bytes, restore: Callable[[ShownSheets], None]) -> ShownSheets:
    sheets = _read_apart(data)
    try:
        restore(sheets)
    except (ValueError, LookupError, struct.error):  # as for a file from Excel 95
        for sheet in sheets.values():
            sheet.doubts.append(_STORED_ONLY)
    return sheets


def _read_ods(data: bytes, archive: zipfile.ZipFile) -> ShownSheets:
    content = archive.read("content.xml")
    if count_cells(content) > MAX_CELLS:
        raise _too_wide()
    sheets = _read_apart(data)
    styles = archive.read("styles.xml") if "styles.xml" in archive.namelist() else b""
    restore_ods(content, styles, sheets)
    return sheets


def _read_sheets(data: bytes) -> ShownSheets:
    if data.startswith(_OLE):
        return _read_binary(data, partial(restore_xls, data))
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_unpacked(archive)
        if "content.xml" in archive.namelist():
            return _read_ods(data, archive)
        if "xl/workbook.xml" not in archive.namelist():
            return _read_binary(data, partial(restore_xlsb, archive))
        sheets = _read_apart(data)
        restore_xlsx(data, archive, sheets)
        return sheets


def read_workbook(data: bytes) -> list[Grid]:
    try:
        sheets = _read_sheets(data)
    except InputError:
        raise
    except Exception:  # each reader has errors of its own for a damaged file
        raise InputError(
            "This workbook is damaged, or protected by a password.",
            "Save it again as a plain .xlsx or CSV file.",
        ) from None
    return [sheet.grid(name) for name, sheet in sheets.items()]
