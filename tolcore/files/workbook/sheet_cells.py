"""A script that prints a workbook's cells as JSON. To start fast, it imports no tolcore."""

from __future__ import annotations

import io
import json
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

Sheets = dict[str, list[list[str | float]]]
MEMORY_CAP = 1536 * 1024**2


def _cell(value: object) -> str | float:
    return float(value) if type(value) in (int, float) else str(value)  # type: ignore[arg-type]


def sheet_cells(data: bytes, most: int) -> Sheets | None:
    """By sheet, the visible ones first. None if they span more than `most` cells."""
    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
    for about in sorted(book.sheets_metadata, key=lambda s: s.visible != SheetVisibleEnum.Visible):
        if about.typ == SheetTypeEnum.ChartSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        most -= (last_row + 1) * (last_column + 1)
        if most < 0:
            return None
        sheets[about.name] = [
            list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)
        ]
    return sheets


def _cap_memory() -> None:
    """Where this cannot be done, the parent's watch is the cap."""
    if sys.platform != "win32":
        with suppress(ImportError, ValueError):  # the latter if a lower cap is set already
            import resource

            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))


if __name__ == "__main__":
    _cap_memory()
    sys.stdout.write(json.dumps(sheet_cells(sys.stdin.buffer.read(), int(sys.argv[1]))))
