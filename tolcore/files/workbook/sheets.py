"""The sheets of a workbook, as grids."""

from __future__ import annotations

import io
import json
import re
import sys
import zipfile

from tolcore.files.grid import Grid
from tolcore.files.workbook import sheet_cells
from tolcore.files.workbook.memory_watch import run_watched
from tolcore.files.workbook.ods_cells import survey
from tolcore.files.workbook.percent import xls_may_hold_percent, xlsb_may_hold_percent
from tolcore.files.workbook.xlsx_cells import column_number, restore_hidden
from tolcore.model.errors import InputError
from tolcore.model.limits import MAX_CELLS, MAX_UNPACKED_BYTES

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL_COLUMN = re.compile(rb"""\br=["']([A-Z]{1,3})\d""")
_CELL_ROW = re.compile(rb"""\br=["'][A-Z]{1,3}(\d{1,9})""")
_PERCENT_NOTE = "In this format a cell shown as 1% is read as 0.01. Check such cells."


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


def _read_apart(data: bytes) -> sheet_cells.Sheets:
    """In a process of its own: out of memory, the reader aborts and would take the server along."""
    command = [sys.executable, "-P", sheet_cells.__file__, str(MAX_CELLS)]
    printed = run_watched(command, data, sheet_cells.MEMORY_CAP, seconds=300)
    sheets = None if printed is None else json.loads(printed)
    if sheets is None:
        raise _too_wide()
    return sheets


def _read_ods(data: bytes, content: bytes) -> sheet_cells.Sheets:
    found = survey(content)
    if found.cells > MAX_CELLS:
        raise _too_wide()
    sheets = _read_apart(data)
    found.restore_percents(sheets)
    return sheets


def _read_sheets(data: bytes) -> tuple[sheet_cells.Sheets, bool]:
    """The cells, and whether a percent among them may have lost its sign."""
    if data.startswith(_OLE):
        return _read_apart(data), xls_may_hold_percent(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_unpacked(archive)
        names = archive.namelist()
        if "content.xml" in names:
            return _read_ods(data, archive.read("content.xml")), False
        sheets = _read_apart(data)
        if "xl/workbook.xml" in names:
            restore_hidden(data, sheets)
            return sheets, False
        styles = archive.read("xl/styles.bin") if "xl/styles.bin" in names else b""
        return sheets, xlsb_may_hold_percent(styles)


def read_workbook(data: bytes) -> list[Grid]:
    try:
        sheets, may_hold_percent = _read_sheets(data)
    except InputError:
        raise
    except Exception:  # each reader has errors of its own for a damaged file
        raise InputError(
            "This workbook is damaged, or protected by a password.",
            "Save it again as a plain .xlsx or CSV file.",
        ) from None
    grids, notes = [], (_PERCENT_NOTE,) if may_hold_percent else ()
    for name, rows in sheets.items():
        lines = [n for n, row in enumerate(rows, start=1) if any(str(c).strip() for c in row)]
        grids.append(Grid([rows[n - 1] for n in lines], lines, sheet=name, notes=notes))
    return grids
