"""A chain from a table: finding its header and what each column means."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tolcore.draft.records import Draft, RequirementDraft
from tolcore.draft.row import COLUMNS, ROW_CELLS, Row, columns_of
from tolcore.files.grid import (
    Cell,
    Grid,
    cell_at,
    cell_text,
    header_key,
    split_header,
    synonym_table,
)
from tolcore.files.roles import Answers, Survey
from tolcore.files.study_file import is_study_file, parse_study
from tolcore.files.table import read_grids
from tolcore.files.workbook.importing import read_exported
from tolcore.model.errors import InputError, listing, located, quoted
from tolcore.model.formatting import exact, to_scale, tolerance_text
from tolcore.model.numbers import could_be_thousands, decimal_marks, parse_quantity, split_unit
from tolcore.model.study import check_size
from tolcore.model.units import canonical_unit, is_length

# Other ways to give a tolerance, which the importer writes into that cell.
_LIMIT_COLUMNS = {
    "lower": "lower deviation, lower dev, lower tol, lower tolerance, ei, unteres abmass",
    "upper": "upper deviation, upper dev, upper tol, upper tolerance, es, oberes abmass, "
    "+tol, tol+, +tolerance, tolerance+, plus, plus tol, tol plus, plus tolerance",
    "minus": "-tol, tol-, -tolerance, tolerance-, minus tol, tol minus, minus tolerance",
    "min": "minimum, lsl, lower limit, min limit, mindestmass",
    "max": "maximum, usl, upper limit, max limit, hochstmass",
}
_COLUMNS = synonym_table(
    {name: f"{column.label},{column.synonyms}" for name, column in COLUMNS.items()} | _LIMIT_COLUMNS
)
_SIZES = ("nominal", "tolerance", *_LIMIT_COLUMNS)
_COST_SIZES = tuple(name for name, column in columns_of("cost").items() if column.is_size)
_SUMMARY_ROWS = {"total", "sum", "summe", "gesamt", "end"}
_NO_ANSWERS = Answers()
_LAYOUT = (
    "A chain needs the columns name, nominal and tolerance (or lower and upper, or min and max)."
)


@dataclass(frozen=True)
class Imported:
    draft: Draft
    notes: tuple[str, ...] = ()  # all that was skipped or assumed; doubts are in `draft.warnings`
    survey: Survey | None = None
    sheets: Sequence[str] = ()


def _meanings(header: Sequence[Cell]) -> list[str | None]:
    return [_COLUMNS.get(header_key(split_header(cell)[0])) for cell in header]


def _find_header(grids: list[Grid]) -> tuple[Grid, int, list[str]]:
    """The sheet and row that look most like a chain's header, and notes on the choice."""
    best: dict[Grid, tuple[int, int]] = {}
    for grid in grids:
        for index, row in enumerate(grid.rows[:60]):
            found = set(_meanings(row[:200])) - {None}
            if found & set(_SIZES) and len(found) > best.get(grid, (1, 0))[0]:
                best[grid] = len(found), index
    if not best:
        raise InputError("No header row was found.", _LAYOUT)
    chains = [grid for grid in best if best[grid][0] >= 3] or list(best)
    notes = []
    if len(chains) > 1:
        others = listing(quoted(grid.sheet) for grid in chains[1:])
        notes.append(f"Read the sheet {quoted(chains[0].sheet)}, not {others}.")
    return chains[0], best[chains[0]][1], notes


class _Table:
    def __init__(
        self, grid: Grid, header_index: int, notes: list[str], *, is_whole: bool = True
    ) -> None:
        self.grid, self.notes = grid, notes
        self.header, start = grid.header_at(header_index)
        self.body = list(zip(grid.lines, grid.rows, strict=True))[start:]
        self.columns: dict[str, int] = {}
        with located(f"Line {grid.lines[header_index]}"):
            self._map_columns()
            if is_whole:
                self._check_whole()
        texts = [
            cell
            for _, row in self.body[:2000]
            for meaning in (*_SIZES, "cpk", "mean_shift")
            if isinstance(cell := cell_at(row, self.columns.get(meaning)), str)
        ]
        self.marks = decimal_marks(" ".join(texts))
        self.comma = "," in self.marks or (grid.implies_decimal_comma and not self.marks)

    def _map_columns(self) -> None:
        ignored = []
        meanings = _meanings(self.header)
        keys = [header_key(split_header(cell)[0]) for cell in self.header]
        for index, meaning in enumerate(meanings):
            title = cell_text(self.header[index])
            # Beside a column with the very name, a synonym of it is something else.
            if meaning is None or header_key(meaning) in set(keys) - {keys[index]}:
                ignored += [quoted(title)] if title else []
            elif self.columns.setdefault(meaning, index) != index:
                other = cell_text(self.header[self.columns[meaning]])
                raise InputError(
                    f"The columns {quoted(other)} and {quoted(title)} could both be the {meaning}.",
                    f"Name the right one {quoted(meaning)}, and rename the other.",
                )
        for stand_in in ("part", "description"):
            if "name" not in self.columns and stand_in in self.columns:
                self.columns["name"] = self.columns.pop(stand_in)
        if ignored:
            self.notes.append(f"Columns not used: {listing(ignored, 12)}.")

    def _check_whole(self) -> None:
        has = self.columns.keys()
        limits = {"min", "max"} <= has
        deviations = "upper" in has and has & {"lower", "minus"}
        for needed, is_there in (
            ("name", "name" in has),
            ("nominal", "nominal" in has or limits),
            ("tolerance", "tolerance" in has or limits or deviations),
        ):
            if not is_there:
                raise InputError(f"The header has no {needed} column.", _LAYOUT)
        if "direction" not in has:
            self.notes.append("There is no direction column, so every row adds (+).")

    def header_unit(self, meaning: str) -> str:
        return split_header(cell_at(self.header, self.columns.get(meaning)))[1]

    def text(self, row: Sequence[Cell], meaning: str) -> str:
        cell = cell_at(row, self.columns.get(meaning))
        text = cell_text(cell)
        if isinstance(cell, str) and meaning in (*_SIZES, *_COST_SIZES, "cost"):
            if self.marks == {","} and could_be_thousands(text, ".") and "," not in text:
                raise InputError(
                    f"The file has decimal commas, so the point in {quoted(text)} is ambiguous.",
                    "Write it with a decimal comma, or without the point.",
                    column=meaning,
                )
            if self.comma and could_be_thousands(text, ","):
                return text.replace(",", ".")
        return text

    def size(self, row: Sequence[Cell], meaning: str, unit: str) -> float:
        text = self.with_header_unit(self.text(row, meaning), meaning, unit)
        with located(column=meaning):
            return parse_quantity(text, unit, decimal_comma=self.comma)

    def with_header_unit(self, text: str, meaning: str, unit: str) -> str:
        own = self.header_unit(meaning)
        return (
            f"{text} {own}" if text and own not in {"", unit} and not split_unit(text)[1] else text
        )

    def deviations(self, row: Sequence[Cell], unit: str) -> str:
        is_magnitude = "lower" not in self.columns
        upper = self.size(row, "upper", unit)
        lower = self.size(row, "minus" if is_magnitude else "lower", unit)
        if is_magnitude:
            if lower > 0 and any(
                self.text(r, "minus").startswith(("-", "−")) for _, r in self.body
            ):
                raise InputError(
                    "This column has both signs, so a positive value could mean either side.",
                    "Name the column “lower” and give signed deviations.",
                    column="minus",
                )
            lower = -abs(lower)
        if lower > upper:
            raise InputError(
                "The lower deviation is above the upper.", "Swap them.", column="lower"
            )
        nominal = self.size(row, "nominal", unit) if "nominal" in self.columns else 0.0
        if lower == upper > 0 or 0 < nominal / 2 < lower <= 2 * nominal:
            raise InputError(
                f"{exact(lower)} and {exact(upper)} do not look like deviations from the nominal.",
                "Give the lower deviation its minus sign, or name absolute limits “min” and “max”.",
                column="lower",
            )
        return tolerance_text(lower, upper)

    def limits(self, row: Sequence[Cell], unit: str) -> tuple[str, str]:
        low, high = self.size(row, "min", unit), self.size(row, "max", unit)
        if low > high:
            raise InputError("The minimum is above the maximum.", "Swap them.", column="min")
        nominal = self.size(row, "nominal", unit) if self.text(row, "nominal") else (low + high) / 2
        scale = max(abs(low), abs(high))
        lower, upper = (float(to_scale(x - nominal, scale, 14)) for x in (low, high))
        return exact(nominal), tolerance_text(lower, upper)

    def row(self, row: Sequence[Cell], common_unit: str) -> Row:
        if any(cell_text(cell) for cell in row[len(self.header) :]):
            raise InputError(
                "This line has more cells than the header.",
                "If its numbers have decimal commas, save the file with semicolons between cells.",
            )
        cells = {name: self.text(row, name) or blank for name, blank in ROW_CELLS.items()}
        unit = canonical_unit(cells["unit"]) or common_unit
        for meaning in ("nominal", "tolerance", *_COST_SIZES):
            cells[meaning] = self.with_header_unit(cells[meaning], meaning, unit)
        if not cells["tolerance"]:
            if any(self.text(row, meaning) for meaning in ("lower", "upper", "minus")):
                cells["tolerance"] = self.deviations(row, unit)
            elif self.text(row, "min") or self.text(row, "max"):
                cells["nominal"], cells["tolerance"] = self.limits(row, unit)
        elif any(self.text(row, meaning) for meaning in ("lower", "upper", "minus", "min", "max")):
            note = "Where a row has both a tolerance and limits, the tolerance was used."
            self.notes += [] if note in self.notes else [note]
        return Row().but(**cells)

    def common_unit(self) -> str:
        units = [canonical_unit(self.text(row, "unit")) for _, row in self.body]
        units = [
            unit for unit in (self.header_unit("nominal"), self.header_unit("min"), *units) if unit
        ]
        return "mm" if not units or ("mm" in units and is_length(units[0])) else units[0]

    def is_row(self, line: int, row: Sequence[Cell]) -> bool:
        name = self.text(row, "name")
        filled = [cell for cell in row if cell_text(cell)]
        is_last = line == self.body[-1][0]
        # A lone name amid the rows is a part whose numbers are missing, and must stay.
        is_comment = len(filled) == 1 and (not name or name[0] == "#" or (is_last and ":" in name))
        is_comment &= not any(self.text(row, meaning)[:1].isdigit() for meaning in _SIZES)
        is_sum = header_key(name) in _SUMMARY_ROWS and (is_last or not self.text(row, "direction"))
        if is_comment or is_sum or list(row) == list(self.header):
            self.notes.append(f"Skipped line {line}: {quoted(cell_text(filled[0]))}.")
            return False
        return True


def read_chain(data: bytes) -> Imported:
    """The chain in a table. Bad cells are kept as they are, for the editor to point at."""
    grids = read_grids(data)
    if exported := read_exported(grids):
        return Imported(exported)
    grid, header_index, notes = _find_header(grids)
    check_size(len(grid.rows) - header_index - 1 if len(grid.rows) > 1100 else 0)
    table = _Table(grid, header_index, [*grid.notes, *notes])
    unit, rows, directions = table.common_unit(), [], {}
    for line, cells in table.body:
        with located(f"Line {line}"):
            if table.is_row(line, cells):
                rows.append(table.row(cells, unit))
                directions[rows[-1].id] = (
                    table.text(cells, "direction") if "direction" in table.columns else "+"
                )
    if not rows:
        raise InputError("The table has a header but no rows.", "Add a row for each dimension.")
    check_size(len(rows))
    requirement = RequirementDraft(unit=unit, directions=directions)
    draft = Draft(rows=tuple(rows), requirements=(requirement,))
    return Imported(draft.with_costing(currency=table.header_unit("cost")), tuple(table.notes))


def is_chain_header(row: Sequence[Cell]) -> bool:
    filled = [cell for cell in row if cell_text(cell)]
    known = set(_meanings(filled)) - {None}
    has_numbers = any(cell_text(cell).lstrip("+-±")[:1].isdigit() for cell in filled)
    return len(known) >= min(2, len(row)) and not has_numbers


def read_block(grid: Grid, header_index: int, unit: str) -> tuple[list[dict[str, str]], list[str]]:
    """The cells that a part of a chain table gives, for a chain in `unit`; and notes."""
    table = _Table(grid, header_index, [], is_whole=False)
    given = {name for name in table.columns if name in ROW_CELLS}
    if table.columns.keys() & _LIMIT_COLUMNS.keys():
        given |= {"tolerance", "nominal"} if "min" in table.columns else {"tolerance"}
    block = []
    for line, cells in table.body:
        with located(f"Line {line}"):
            if table.is_row(line, cells):
                block.append(table.row(cells, unit).model_dump(include=given))
                if "direction" in table.columns:
                    block[-1]["direction"] = table.text(cells, "direction")
    return block, table.notes


def read_any(
    data: bytes, name: str, *, sheet: str | None = None, answers: Answers = _NO_ANSWERS
) -> Imported:
    """A study file or a chain table, whichever it is."""
    if is_study_file(data, name):
        return Imported(parse_study(data))
    imported = read_chain(data)
    return Imported(
        imported.draft.but(title=imported.draft.title or Path(name).stem), imported.notes
    )
