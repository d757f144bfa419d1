"""A table with a role for every column and line: what is still open, or else its rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from tolcore.files.chains.column_roles import ColumnRoles
from tolcore.files.chains.columns import propose_columns
from tolcore.files.chains.layout import ChainTable
from tolcore.files.chains.leftovers import question_leftovers
from tolcore.files.chains.line_contents import remarks
from tolcore.files.chains.lines import LineRoles, propose_lines
from tolcore.files.chains.roles import (
    CHAIN_COLUMN_ROLES,
    CHAIN_LINE_ROLES,
    DEVIATIONS,
    DIMENSION,
    HEADER,
    LIMITS,
    NOMINALS,
    SIZES,
    SPREADS,
)
from tolcore.files.chains.rows import RowReader
from tolcore.files.grid import cell_text
from tolcore.files.roles import IGNORED, Question, Survey, line_label
from tolcore.model.errors import InputError, listing, located, quoted

_DIRECTIONS = ("direction", "factor", "adds", "subtracts")


@dataclass(frozen=True, eq=False)
class Interpretation:
    table: ChainTable
    columns: ColumnRoles
    lines: LineRoles
    reader: RowReader

    @property
    def is_open(self) -> bool:
        return bool(self.columns.questions or self.lines.questions)

    @property
    def missing(self) -> str:
        """The first thing that a chain needs and no column gives."""
        plan = self.columns
        has = {"name": plan.has("name"), "nominal": plan.has_nominal}
        has["tolerance"] = plan.has_tolerance
        return next((name for name, is_there in has.items() if not is_there), "")

    def survey(self) -> Survey:
        table = self.table
        outside = {line: IGNORED for line in table.grid.lines if line not in table.body}
        if table.header_line:
            outside |= {line: HEADER for line in outside if line >= table.header_line}
        return Survey(
            table.grid,
            [title.text for title in table.titles] if table.header_line else [],
            table.header_line,
            [self.columns.role_of(column) for column in self.columns.columns],
            outside | {n: role for n, role in self.lines.roles.items() if role != DIMENSION},
            CHAIN_COLUMN_ROLES,
            CHAIN_LINE_ROLES,
            sorted(self.columns.questions),
            sorted(self.lines.questions),
        )

    def question(self) -> Question:
        columns, lines = self.columns.questions, self.lines.questions
        problems = list(dict.fromkeys([*columns.values(), *lines.values()]))
        flags = [f"--role {i + 1} {self.columns.roles.get(i, IGNORED)}" for i in sorted(columns)]
        flags += [f"--line-role {n} {self.lines.roles[n]}" for n in sorted(lines)]
        others = [IGNORED, "factor"] if columns else []
        if lines:
            others.append(DIMENSION)
        others = [role for role in others if not all(flag.endswith(role) for flag in flags)]
        remedy = f"If the likeliest reading is right, add {' '.join(flags[:12])}."
        if self.missing:
            remedy = f"Say which it is with --role COLUMN {self.missing}."
            problems = [f"No column was found to be the {self.missing}."]
        elif others:
            remedy += f" If not, give another role, such as {others[0]}."
        return Question(" ".join(problems[:3]), remedy, self.survey())

    def ask_for_what_is_missing(self) -> None:
        """Any column of numbers that is left over may be it."""
        plan, missing = self.columns, self.missing
        if missing in {"nominal", "tolerance"}:
            for column in plan.free():
                if column.is_numeric:
                    plan.assign(column, IGNORED, f"No column was found to be the {missing}.")

    def accept_proposal(self) -> None:
        """Go on with what is open, and warn of it."""
        for index, why in self.columns.questions.items():
            column = self.columns.columns[index]
            label = self.columns.role_label(column)
            self.columns.warnings.append(f"{why} The role of {column.label} is now: {label}.")
        for line, why in self.lines.questions.items():
            verb = "kept" if self.lines.roles[line] == DIMENSION else "left out"
            self.lines.warnings.append(f"{why} It was {verb}.")
        self.columns.questions.clear()
        self.lines.questions.clear()

    def check_widths(self) -> None:
        width = len(self.table.header)
        for line in self.lines.dimensions if width else ():
            extra = enumerate(self.table.body[line][width:], start=width)
            if any(cell_text(cell) and not self._is_titled(index) for index, cell in extra):
                remedy = "If its numbers have decimal commas, save the file with semicolons "
                remedy += "between cells."
                if any("@" in cell_text(cell) for cell in self.table.body[line][width:]):
                    remedy = 'Put the loop in "quotes", as it holds semicolons.'
                raise InputError(
                    "This line has more cells than the header.", remedy, row=f"Line {line}"
                )

    def rows(self) -> list[dict[str, str]]:
        """The cells of each dimension, with its direction."""
        found = []
        for line in self.lines.dimensions:
            with located(f"Line {line}"):
                found.append(
                    self.reader.cells(line) | {"direction": self.reader.directions.read(line)}
                )
        return found

    def _is_titled(self, index: int) -> bool:
        titles = self.table.titles
        return index in self.columns.given or (index < len(titles) and bool(titles[index].text))

    def column_notes(self) -> list[str]:
        plan, notes = self.columns, []
        unused = [c for c in plan.columns if plan.role_of(c) == IGNORED]
        if labels := [column.label for column in unused if column.title.text or column.filled]:
            notes.append(f"Columns not used: {listing(labels, 12)}.")
        for column in plan.columns:
            is_label = plan.role_of(column) == "name" and column.title.meaning
            if column.index in plan.found and column not in unused and not is_label:
                notes.append(f"Read {column.label} as: {plan.role_label(column)}.")
        if plan.has("tolerance") and any(c.filled for c in plan.all(*DEVIATIONS, *LIMITS)):
            notes.append("Where a row has both a tolerance and limits, the tolerance was used.")
        return notes

    def line_notes(self) -> list[str]:
        return [
            f"Skipped line {line}: {quoted(line_label(self.table.body[line]))}."
            for line, role in self.lines.roles.items()
            if role != DIMENSION
        ]

    def warnings(self) -> list[str]:
        """After `rows`, which finds the doubts about single cells."""
        found = [*self.columns.warnings, *self.lines.warnings, *self._doubts_about_titles()]
        kept = set(self.lines.dimensions)
        for doubt, lines in self.reader.doubts.items():
            numbers = sorted(kept.intersection(lines))
            if numbers:
                place = "lines" if len(numbers) > 1 else "line"
                found.append(f"{doubt} ({place} {listing(map(str, numbers))}).")
            elif not lines:
                found.append(f"{doubt}.")
        return list(dict.fromkeys(found))

    def _doubts_about_titles(self) -> list[str]:
        found = []
        for column in self.columns.all(*SIZES):
            if column.title.in_brackets and not column.title.meaning and not column.title.unit:
                found.append(
                    f"{quoted(column.title.in_brackets)} in {column.label} is not a known unit. "
                    f"The column was read in {self.reader.unit}."
                )
        for column in self.columns.all(*SPREADS):
            is_bare = column.numbers and not any(entry.unit for entry in column.filled)
            if column.title.unit == "%" and is_bare and max(map(abs, column.numbers)) < 0.1:
                found.append(f"{column.label} was read as typed: 0.01 is 0.01 %, and not 1 %.")
        return found


def _check_answers(given: Mapping[int, str]) -> None:
    counts = Counter("lower" if role == "minus" else role for role in given.values())
    for role, count in counts.items():
        if count > 1 and role not in {IGNORED, "tolerance"}:
            raise InputError(
                f"{count} columns have the role {quoted(role)}.", "Give it to one of them."
            )


def _check_tolerances(plan: ColumnRoles) -> None:
    columns = plan.all("tolerance")
    for entries in zip(*(column.entries for column in columns), strict=True):
        if sum(entry.is_numeric for entry in entries) > 1:
            raise InputError(
                f"{columns[0].label} and {columns[1].label} both give a row's tolerance.",
                "Give that role to one of them.",
            )


def _propose(
    table: ChainTable,
    sample: list[int],
    columns: Mapping[int, str],
    lines: Mapping[int, str],
    unit: str | None,
) -> Interpretation:
    plan = propose_columns(table.columns(sample), columns)
    reader = RowReader(table, plan.roles, sample, unit)
    question_leftovers(plan, [reader.term(line) for line in sample])
    reader = RowReader(table, plan.roles, sample, unit)
    return Interpretation(
        table, plan, propose_lines(reader, lines, is_titled=plan.is_titled), reader
    )


def _first_block(lines: list[int]) -> list[int]:
    """Up to the first gap, below which results tend to stand."""
    end = next((i for i in range(2, len(lines)) if lines[i] - lines[i - 1] > 1), len(lines))
    return lines[:end]


def read_table(
    table: ChainTable, columns: Mapping[int, str], lines: Mapping[int, str], unit: str | None = None
) -> Interpretation:
    """`columns` and `lines` are the user's answers. `unit` is the chain's, if it has one."""
    _check_answers(columns)
    settled = remarks(table) | dict(lines)
    sample = [line for line in table.body if settled.get(line, DIMENSION) == DIMENSION]
    reading = _propose(table, sample, columns, lines, unit)
    if reading.missing and _first_block(sample) != sample:
        sample = _first_block(sample)
        reading = _propose(table, sample, columns, lines, unit)
    # Results blur the columns, so those are judged again on the dimensions alone.
    for _ in range(2):
        if reading.lines.dimensions in (sample, []):
            break
        sample = reading.lines.dimensions
        reading = _propose(table, sample, columns, lines, unit)
    plan = reading.columns
    _check_tolerances(plan)
    if reading.lines.proves_directions and not reading.lines.questions:
        for column in plan.all(*_DIRECTIONS):
            plan.questions.pop(column.index, None)
    if not table.header_line:
        for column in plan.all(*NOMINALS, *SPREADS, *LIMITS):
            plan.assign(column, plan.role_of(column), "No header row was found.")
    return reading
