"""The sheets of a workbook, as grids."""

from __future__ import annotations

import io
import json
import re
import subprocess
import sys
import warnings
import zipfile

from tolcore.files.grid import Cell, Grid
from tolcore.files.workbook import sheet_cells
from tolcore.model.errors import InputError
from tolcore.model.formatting import exact
from tolcore.model.limits import MAX_CELLS, MAX_UNPACKED_BYTES

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL_COLUMN = re.compile(rb"""\br=["']([A-Z]{1,3})\d""")
_CELL_ROW = re.compile(rb"""\br=["'][A-Z]{1,3}(\d{1,9})""")
_PERCENT_STYLE = re.compile(rb'<(?:\w+:)?xf [^>]*numFmtId="(?:9|10)"|formatCode="[^"]*%')
_ERROR_CELL = re.compile(rb'\bt="e"|</f></c>|</f><v ?/>|</f><v></v>')


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def _inspect(data: bytes) -> bool:
    """Refuse what is too large to open. True if some cells need a second look."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"The workbook unpacks to more than {MAX_UNPACKED_BYTES // 1024**2} MB.",
                "Save the sheet that you need as CSV.",
            )
        second_look = False
        for name in archive.namelist():
            if name.endswith("styles.xml"):
                second_look |= bool(_PERCENT_STYLE.search(archive.read(name)))
            elif name.startswith("xl/") and name.endswith(".xml"):
                content = archive.read(name)
                _check_extent(content)
                second_look |= bool(_ERROR_CELL.search(content))
        return second_look


def _check_extent(sheet: bytes) -> None:
    # The reader makes room for the whole rectangle, so one far-off cell could exhaust memory.
    letters = max(set(_CELL_COLUMN.findall(sheet)), key=lambda x: (len(x), x), default=b"A")
    columns = sum((code - 64) * 26**place for place, code in enumerate(reversed(letters)))
    if columns * max(map(int, set(_CELL_ROW.findall(sheet))), default=0) > MAX_CELLS:
        raise _too_wide()


def _too_wide() -> InputError:
    return InputError(
        f"The workbook spans more than {MAX_CELLS:,} cells.",
        "Delete the cells far from the table, or copy the table to a new workbook.",
    )


def _restore_hidden(data: bytes, sheets: dict[str, list[list[Cell]]]) -> None:
    """Put back what the fast reader hides: it gives 1% as 0.01, and #REF! as an empty cell."""
    import openpyxl  # slow to import, and seldom needed

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
        for name, rows in sheets.items():
            book[name].reset_dimensions()
            for row, cells in zip(rows, book[name].iter_rows(), strict=False):
                for column, (value, cell) in enumerate(zip(row, cells, strict=False)):
                    if cell.data_type == "e":
                        row[column] = str(cell.value)
                    elif cell.data_type == "f" and value == "" and '""' not in str(cell.value):
                        row[column] = "#NOT CALCULATED"
                    elif isinstance(value, float) and _is_percent(cell.number_format or ""):
                        row[column] = f"{exact(100 * value)}%"


def _is_percent(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def _read_apart(data: bytes) -> sheet_cells.Sheets | None:
    """In a process of its own: out of memory, the reader aborts and would take the server along."""
    command = [sys.executable, "-P", sheet_cells.__file__, str(MAX_CELLS)]
    done = subprocess.run(command, input=data, capture_output=True, timeout=300, check=False)
    if b"memory allocation" in done.stderr or b"MemoryError" in done.stderr:
        return None
    done.check_returncode()
    return json.loads(done.stdout)


def read_workbook(data: bytes) -> list[Grid]:
    notes: tuple[str, ...] = ()
    try:
        second_look = data.startswith(_ZIP) and _inspect(data)
        sheets = _read_apart(data)
        if sheets is None:
            raise _too_wide()
        if b"xl/workbook.xml" not in data:
            notes = ("In this format a cell shown as 1% is read as 0.01. Check such cells.",)
        elif second_look:
            _restore_hidden(data, sheets)
    except InputError:
        raise
    except Exception:  # each reader has errors of its own for a damaged file
        raise InputError(
            "This workbook is damaged, or protected by a password.",
            "Save it again as a plain .xlsx or CSV file.",
        ) from None
    grids = []
    for name, rows in sheets.items():
        lines = [n for n, row in enumerate(rows, start=1) if any(str(c).strip() for c in row)]
        grids.append(Grid([rows[n - 1] for n in lines], lines, sheet=name, notes=notes))
    return grids
