"""The one table reader, under both chain import and measurements."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tolcore.files.delimited import read_delimited
from tolcore.files.grid import Grid
from tolcore.files.roles import Question
from tolcore.files.text import check_file_size, decode
from tolcore.files.workbook.sheets import is_workbook, read_workbook
from tolcore.model.errors import InputError, quoted


def read_bytes(path: str | Path) -> bytes:
    try:
        check_file_size(Path(path).stat().st_size)
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.", "Check the path.") from None


def read_grids(data: bytes, *, separator: str | None = None) -> list[Grid]:
    """A grid for each sheet that holds anything; a text file is one sheet."""
    check_file_size(len(data))
    if is_workbook(data):
        grids = read_workbook(data)
    else:
        text, notes = decode(data)
        grids = [read_delimited(text, separator, notes)]
    if not any(grid.rows for grid in grids):
        raise InputError("The file is empty.", "Choose one that holds a table.")
    return [grid for grid in grids if grid.rows]


@contextmanager
def explained(grid: Grid) -> Iterator[None]:
    """Adds the doubts about a sheet's cells to a refusal, since they may be its cause."""
    try:
        yield
    except InputError as error:
        doubts = f" Sheet {quoted(grid.sheet)}: {' '.join(grid.doubts)}" if grid.doubts else ""
        if isinstance(error, Question):  # a page shows only its problem
            error.problem += doubts
        else:
            error.remedy += doubts
        raise


def sheet_names(data: bytes) -> list[str]:
    """For a choice of sheet, when the first one could not be read."""
    with suppress(InputError):
        return [grid.sheet for grid in read_grids(data)] if is_workbook(data) else []
    return []
