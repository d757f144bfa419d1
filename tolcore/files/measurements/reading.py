"""Reading one measurement file, and combining several."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from tolcore.files.delimited import read_delimited
from tolcore.files.grid import Grid, split_header
from tolcore.files.measurements.cells import NumberReader, Skipped, is_number, marks_in
from tolcore.files.measurements.layouts import Reader
from tolcore.files.measurements.qdas import is_qdas, read_qdas
from tolcore.files.measurements.structure import Body, Layout, find_body, find_layout
from tolcore.files.sizes import check_characteristics, check_values
from tolcore.files.table import read_grids
from tolcore.files.text import decode
from tolcore.files.workbook.sheets import is_workbook
from tolcore.model.errors import InputError, listing, quoted, suggestion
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
        if is_qdas(text):
            skipped = Skipped()
            found = read_qdas(text, NumberReader(".", False, skipped), notes)
            reading = Reading(name, found, ReadOptions(), skipped, notes)
        else:
            grid = read_delimited(text, options.separator, notes, lambda x: progress(0.4 * x))
            reading = _read_table([grid], name, options, progress)
    found = [replace(item, source=name) for item in reading.characteristics if len(item.values)]
    if not found:
        raise InputError(
            "No measured values were found.", "Check the file, or correct how it is read."
        )
    _check_size(found)
    reading.skipped.lines.sort()
    return replace(reading, characteristics=found)


def sheet_names(data: bytes) -> list[str]:
    """For a choice of sheet, when the first one could not be read."""
    with suppress(InputError):
        return [grid.sheet for grid in read_grids(data)] if is_workbook(data) else []
    return []


def _check_size(found: Sequence[Characteristic]) -> None:
    check_values(sum(len(item.values) for item in found if not item.is_identifier))
    check_characteristics(len(found))


def _belong_together(group: list[Characteristic], item: Characteristic) -> bool:
    """Whether another file's values continue these, rather than only sharing their name."""
    first = group[0]
    if any(
        getattr(first, key) != getattr(item, key) for key in ("unit", "nominal", "lower", "upper")
    ):
        return False
    spread = max(float(first.values.std()), float(item.values.std()))
    far_apart = abs(float(first.values.mean() - item.values.mean())) > 20 * spread
    return not (far_apart and min(len(first.values), len(item.values)) >= 5)


def _joined(group: list[Characteristic]) -> Characteristic:
    if len(group) == 1:
        return group[0]
    shared = [name for name in group[0].labels if all(name in item.labels for item in group)]
    labels = {name: np.concatenate([item.labels[name] for item in group]) for name in shared}
    files = np.repeat(
        np.array([item.source for item in group], dtype=object), [len(i.values) for i in group]
    )
    return replace(
        group[0],
        values=np.concatenate([item.values for item in group]),
        lines=np.concatenate([item.lines for item in group]),
        labels={"File": files, **labels},
        source=listing(item.source for item in group),
    )


def combine(readings: Iterable[Reading]) -> list[Characteristic]:
    """All characteristics under unique names, measurements first. Files continue each other."""
    by_name: dict[str, list[list[Characteristic]]] = {}
    for reading in readings:
        earlier = {name: list(groups) for name, groups in by_name.items()}
        for item in reading.characteristics:
            open_groups = earlier.get(item.name, [])
            group = next((g for g in open_groups if _belong_together(g, item)), None)
            if group is None:
                by_name.setdefault(item.name, []).append([item])
            else:
                open_groups.remove(group)
                group.append(item)
    found, seen = [], Counter[str]()
    for name, groups in by_name.items():
        for item in map(_joined, groups):
            sources = {group[0].source for group in groups}
            label = f"{name} ({item.source})" if len(sources) > 1 else name
            seen[label] += 1
            found.append(
                replace(item, name=label if seen[label] == 1 else f"{label} ({seen[label]})")
            )
    _check_size(found)
    return sorted(found, key=lambda item: item.is_identifier)


def select(found: Sequence[Characteristic], name: str | None) -> list[Characteristic]:
    """The characteristic of this name, or else all that are measurements."""
    names = [item.name for item in found]
    if name is None:
        if all(item.is_identifier for item in found):
            raise InputError(
                f"Only serial numbers or dates were found: {listing(map(quoted, names))}.",
                "If one of them holds measurements, choose it by name.",
            )
        return [item for item in found if not item.is_identifier]
    wanted = name.strip().casefold()
    matches = [item for item in found if item.name == name] or [
        item for item in found if item.name.casefold() in (wanted, split_header(wanted)[0])
    ]
    if not matches:
        remedy = f"{suggestion(name, names)}The file has {listing(map(quoted, names), 12)}."
        raise InputError(f"There is no characteristic {quoted(name)}.", remedy)
    return matches


def filtered(item: Characteristic, label: str, wanted: Sequence[str]) -> Characteristic:
    if label not in item.labels:
        known = listing(map(quoted, item.labels)) or "no column that varies"
        raise InputError(f"There is no column {quoted(label)} to filter by.", f"There is {known}.")
    kept = item.where(np.isin(item.labels[label], list(wanted)))
    if not len(kept.values):
        known = listing(map(quoted, dict.fromkeys(item.labels[label])))
        raise InputError(
            f"The filter leaves no value of {quoted(item.name)}.", f"Choose from {known}."
        )
    return kept
