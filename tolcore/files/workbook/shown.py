"""A sheet as a spreadsheet shows it.

The fast reader gives only what is stored: 0.01 for 1%, 1.5 for 1.5 in, and nothing for #REF!. A
module for each file format looks up the rest, and reports it to a `ShownSheet`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from tolcore.files.grid import Cell, Grid
from tolcore.files.workbook.number_formats import section_for
from tolcore.model.errors import listing, quoted

NOT_CALCULATED = "#NOT CALCULATED"
# By their codes in .xls and .xlsb files.
ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
ERRORS[42] = "#N/A"
_RECALCULATE = "Open the workbook in a spreadsheet program, recalculate it and save it."
# These are not converted, and would pass for mm, degrees or plain numbers.
_OTHER_UNITS = {"ft", "feet", "foot", "'", "′", "yd", "dm", "km", "µ", "μ", "µin", "μin", "uin"}
_OTHER_UNITS |= {"mrad", "gon", "arcmin", "arcsec", "ppm", "‰"}

Place = tuple[int, int]  # row and column, from 0


def _cells(places: Iterable[Place]) -> str:
    return listing(xl_rowcol_to_cell(*place) for place in sorted(places))


@dataclass
class ShownSheet:
    rows: list[list[Cell]]
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    zero_formulas: set[Place] = field(default_factory=set)
    has_results: bool = False  # whether any formula has one other than 0
    asks_for_calculation: bool = False  # as files do that were written by a program
    doubts: list[str] = field(default_factory=list)
    _errors: dict[Place, str] = field(default_factory=dict)
    _words: dict[int, dict[str, Place]] = field(default_factory=dict)  # by column

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    def at(self, row: int, column: int) -> Cell:
        is_inside = 0 <= row < len(self.rows) and column < len(self.rows[row])
        return self.rows[row][column] if is_inside else ""

    def hide_columns(self, first: int, last: int) -> None:
        self.hidden_columns.update(range(max(first, 0), min(last + 1, self.width)))

    def apply_format(self, row: int, column: int, code: str) -> None:
        if isinstance(value := self.at(row, column), float):
            section = section_for(value, code)
            self.rows[row][column] = section.shown(value)
            if section.word:
                self._words.setdefault(column, {}).setdefault(section.word, (row, column))

    def note_result(self, row: int, column: int) -> None:
        """Of a formula, before its format is applied."""
        if self.at(row, column) == 0:
            self.zero_formulas.add((row, column))
        elif self.at(row, column) != "":
            self.has_results = True

    def name_error(self, row: int, column: int, text: str) -> None:
        """The cell may lie beyond those that have values."""
        self.rows += [[] for _ in range(row + 1 - len(self.rows))]
        self.rows[row] += [""] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = self._errors[row, column] = text

    def _judge_zeros(self) -> None:
        """Programs that cannot calculate store 0 for every formula."""
        if self.asks_for_calculation and not self.has_results:
            for place in self.zero_formulas:
                self.name_error(*place, NOT_CALCULATED)
        elif self.zero_formulas and (self.asks_for_calculation or not self.has_results):
            self.doubts.append(
                f"The formulas in {_cells(self.zero_formulas)} were read as 0, but the file does "
                f"not tell whether they were ever calculated. {_RECALCULATE}"
            )

    def _doubts_about_cells(self) -> list[str]:
        found, errors = [], sorted(self._errors.items())
        if cells := _cells(place for place, text in errors if text == NOT_CALCULATED):
            found.append(f"The formulas in {cells} were never calculated. {_RECALCULATE}")
        named = (f"{x} in {xl_rowcol_to_cell(*at)}" for at, x in errors if x != NOT_CALCULATED)
        if cells := listing(named):
            found.append(f"The sheet shows {cells}. An error gives no number.")
        words = (
            f"{quoted(word)} in {xl_rowcol_to_cell(*place)}"
            for in_column in self._words.values()
            for word, place in in_column.items()
            if len(in_column) > 1 or word.casefold() in _OTHER_UNITS
        )
        if cells := listing(words):
            found.append(
                f"Number formats show units that are not known here: {cells}. Such cells were "
                "read as bare numbers."
            )
        return found

    def _doubts_about_columns(self) -> list[str]:
        filled = [
            column
            for column in sorted(self.hidden_columns)
            if any(self.at(row, column) != "" for row in range(len(self.rows)))
        ]
        if not filled:
            return []
        return [
            f"Hidden columns were read like the others: {listing(map(xl_col_to_name, filled))}. To "
            f"leave one out, set it to “Not used” (on the command line, with "
            f"--role {filled[0] + 1} ignored)."
        ]

    def grid(self, name: str) -> Grid:
        self._judge_zeros()
        lines = [n for n, row in enumerate(self.rows, start=1) if any(str(c).strip() for c in row)]
        return Grid(
            [self.rows[line - 1] for line in lines],
            lines,
            sheet=name,
            doubts=(*self.doubts, *self._doubts_about_cells(), *self._doubts_about_columns()),
            hidden=[line for line in lines if line - 1 in self.hidden_rows],
        )


ShownSheets = Mapping[str, ShownSheet]
