"""Reading one measurement file."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import PurePath

from tolcore.files.delimited import read_delimited
from tolcore.files.grid import Grid
from tolcore.files.measurements.cells import NumberReader, Skipped, is_number, marks_in
from tolcore.files.measurements.combining import check_size
from tolcore.files.measurements.formats import find_format
from tolcore.files.measurements.layouts import Reader
from tolcore.files.measurements.structure import Body, Layout, find_body, find_layout
from tolcore.files.table import read_grids
from tolcore.files.text import decode
from tolcore.files.workbook.sheets import is_workbook
from tolcore.model.errors import InputError, listing, quoted
from tolcore.model.measured import Characteristic
from tolcore.model.outcome import Progress, ignore


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The user's corrections. None leaves a choice to the reader."""

    sheet: str | None = None
    separator: str | None = None
    header_line: int | None = None  # 0 for no header
    layout: Layout | None = None
    decimal: str | None = None


@dataclass(frozen=True, eq=False)
class Reading:
    name: str
    characteristics: Sequence[Characteristic]
    used: ReadOptions
    skipped: Skipped
    notes: Sequence[str]
    sheets: Sequence[str] = ()

    @property
    def warnings(self) -> list[str]:
        """The notes, and a count of the cells that might have been values."""
        found = list(self.notes)
        if unreadable := self.skipped.unreadable:
            found.append(f"{unreadable:,} cells or lines could not be read and were left out.")
        return found


def _choose_sheet(grids: list[Grid], wanted: str | None, notes: list[str]) -> Grid:
    by_name = {grid.sheet: grid for grid in grids}
    if wanted is not None and any(by_name):
        if wanted not in by_name:
            raise InputError(
                f"There is no sheet {quoted(wanted)}.", f"Choose from {listing(by_name, 20)}."
            )
        return by_name[wanted]
    if len(grids) == 1:
        return grids[0]
    numbers = {g: sum(is_number(c) for row in g.rows[:200] for c in row[:200]) for g in grids}
    candidates = [grid for grid in grids if numbers[grid] >= max(numbers.values()) / 4]
    if others := [quoted(g.sheet) for g in grids if g is not candidates[0] and numbers[g] >= 3]:
        notes.append(f"Read the sheet {quoted(candidates[0].sheet)}, not {listing(others)}.")
    return candidates[0]


def _decimal_mark(grid: Grid, body: Body, notes: list[str]) -> str:
    cells = [cell for index in range(min(body.width, 50)) for cell in body.glimpse(index)]
    marks = marks_in(cells)
    if len(marks) == 1:
        return marks.pop()
    has_commas = any(isinstance(c, str) and "," in c and is_number(c) for c in cells)
    if not marks and has_commas and grid.implies_decimal_comma:
        notes.append("Commas were read as decimal marks, not as thousands separators.")
        return ","
    return ""


def _read_table(grids: list[Grid], name: str, options: ReadOptions, progress: Progress) -> Reading:
    notes, skipped = list(grids[0].notes), Skipped()
    grid = _choose_sheet(grids, options.sheet, notes)
    body = find_body(grid, options.header_line, skipped)
    mark = options.decimal or _decimal_mark(grid, body, notes)
    layout = options.layout or find_layout(body, mark)
    reader = Reader(
        body,
        NumberReader(mark, bool(options.decimal), skipped),
        notes,
        PurePath(name).stem or "Values",
        lambda share: progress(0.4 + 0.6 * share),
    )
    found = {
        "wide": reader.wide,
        "long": reader.long,
        "transposed": reader.transposed,
        "block": reader.block,
    }[layout]()
    used = ReadOptions(
        sheet=grid.sheet or None,
        separator=grid.separator or None,
        header_line=body.header_line,
        layout=layout,
        decimal=mark or ".",
    )
    return Reading(name, found, used, skipped, notes, [g.sheet for g in grids if g.sheet])


def read_measurements(
    data: bytes, name: str, options: ReadOptions, progress: Progress = ignore
) -> Reading:
    if is_workbook(data):
        reading = _read_table(read_grids(data), name, options, progress)
    else:
        text, notes = decode(data)
        if exchange := find_format(text, name):
            skipped = Skipped()
            found = exchange.read(text, NumberReader(".", False, skipped), notes)
            reading = Reading(name, found, ReadOptions(), skipped, notes)
        else:
            grid = read_delimited(text, options.separator, notes, lambda x: progress(0.4 * x))
            reading = _read_table([grid], name, options, progress)
    found = [replace(item, source=name) for item in reading.characteristics if len(item.values)]
    if not found:
        raise InputError(
            "No measured values were found.", "Check the file, or correct how it is read."
        )
    check_size(found)
    reading.skipped.lines.sort()
    return replace(reading, characteristics=found)


def sheet_names(data: bytes) -> list[str]:
    """For a choice of sheet, when the first one could not be read."""
    with suppress(InputError):
        return [grid.sheet for grid in read_grids(data)] if is_workbook(data) else []
    return []
