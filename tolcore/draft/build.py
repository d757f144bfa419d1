"""From typed text to a validated study, with every problem found in one pass."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from tolcore.draft.cells import RowContext, nominal_may_be_blank, refuse_error_value
from tolcore.draft.records import CorrelationDraft, Draft, RequirementDraft, SettingsDraft
from tolcore.draft.row import DIRECTION, ROW_COLUMNS, Row
from tolcore.draft.units import row_units
from tolcore.model.callouts.tokens import with_units
from tolcore.model.correlation import Correlation
from tolcore.model.cost import Cost
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, located, quoted, raise_all
from tolcore.model.formula.parser import END_NAMES, parse_formula
from tolcore.model.formula.tokens import name_key
from tolcore.model.notation import fit_class, is_iso_class
from tolcore.model.numbers import (
    decimal_marks,
    parse_count,
    parse_number,
    parse_quantity,
    parse_share,
    split_unit,
)
from tolcore.model.settings import Settings, parse_coverage
from tolcore.model.study import Requirement, Study, check_size
from tolcore.model.units import canonical_unit
from tolcore.stack.criterion import parse_target

T = TypeVar("T")


def row_label(number: int, row: Row) -> str:
    return f"Row {number} {quoted(row.name.strip())}" if row.name.strip() else f"Row {number}"


@dataclass(frozen=True)
class BadCell:
    row_id: str
    column: str
    error: InputError
    is_missing: bool  # nothing is typed there yet


def bad_cells(draft: Draft, position: int, error: InputError) -> Iterator[BadCell]:
    """The problems that lie in a cell of the table, which shows the requirement at `position`."""
    rows, shown = {row.id: row for row in draft.rows}, draft.requirements[position]
    for problem in error.problems:
        if (row := rows.get(problem.row_id or "")) is None:
            continue
        if problem.requirement_id == shown.id:
            is_blank = not shown.directions.get(row.id, "").strip()
            yield BadCell(row.id, "direction", problem, is_blank)
        elif problem.column in ROW_COLUMNS:
            is_blank = not getattr(row, problem.column).strip()
            yield BadCell(row.id, problem.column, problem, is_blank)


def uses_decimal_comma(draft: Draft) -> bool:
    cells = (f"{row.nominal} {row.tolerance} {row.cost}" for row in draft.rows)
    return any("," in text and "," in decimal_marks(text) for text in cells)


def _dimension(row: Row, context: RowContext) -> Dimension:
    arguments: dict[str, dict[str, Any]] = {"Dimension": {}, "Process": {}, "Cost": {}}
    for name, value in context.values.items():
        if goes_to := ROW_COLUMNS[name].goes_to:
            owner, argument = goes_to
            arguments[owner][argument] = value
    return Dimension(
        row.name.strip(),
        context.values["nominal"],
        *context.values["tolerance"],
        process=replace(context.values["distribution"], **arguments["Process"]),
        cost=Cost(**arguments["Cost"]),
        unit=context.unit,
        id=row.id,
        iso_class=row.tolerance.strip() if fit_class(row.tolerance) else "",
        callout=row.callout,
        **arguments["Dimension"],
    )


class _Builder:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.problems: list[InputError] = []
        self.comma, self.units = uses_decimal_comma(draft), row_units(draft)
        self.rows = [
            (row_label(number, row), row)
            for number, row in enumerate(draft.rows, start=1)
            if not row.is_empty
        ]

    def cell(self, row: str, column: str, parse: Callable[[], T]) -> T | None:
        with located(row, column, collect=self.problems):
            return parse()
        return None

    def optional(self, row: str, column: str, text: str, parse: Callable[[str], T]) -> T | None:
        return self.cell(row, column, lambda: parse(text)) if text.strip() else None

    def dimension(self, label: str, row: Row) -> Dimension | None:
        known = len(self.problems)
        context = RowContext(self.units[row.id], self.comma, row.fit)
        if not row.nominal.strip() and nominal_may_be_blank(row.tolerance):
            row = row.but(nominal="0")
        for name, column in ROW_COLUMNS.items():
            if (text := getattr(row, name)).strip() or column.group == "essential":
                with located(label, name, row_id=row.id, collect=self.problems):
                    if not column.is_free_text:
                        refuse_error_value(text)
                    context.values[name] = column.parse(text, context)
        if len(self.problems) > known:
            return None
        with located(label, row_id=row.id, collect=self.problems):
            return _dimension(row, context)
        return None

    def check_names(self) -> None:
        seen: dict[str, str] = {}
        for label, row in self.rows:
            name = name_key(row.name)
            if name and seen.setdefault(name, label) != label:
                with located(label, "name", row_id=row.id, collect=self.problems):
                    raise InputError(f"{seen[name]} has this name already.", "Rename one.")

    def coefficients(self, typed: RequirementDraft, name: str) -> dict[str, Any]:
        column = f"direction in {quoted(name)}" if len(self.draft.requirements) > 1 else "direction"
        found, known, context = {}, len(self.problems), RowContext(decimal_comma=self.comma)
        for label, row in self.rows:
            with located(label, column, row_id=row.id, collect=self.problems):
                found[row.id] = DIRECTION.parse(typed.directions.get(row.id, "0"), context)
        for problem in self.problems[known:]:
            problem.requirement_id = typed.id
        return found

    def requirement(self, typed: RequirementDraft) -> Requirement | None:
        name = typed.name.strip() or "Result"
        label, unit = f"Requirement {quoted(name)}", canonical_unit(typed.unit)

        def limit(text: str) -> float:
            return parse_quantity(text, unit, decimal_comma=self.comma)

        lower = self.optional(label, "lower limit", typed.lower, limit)
        upper = self.optional(label, "upper limit", typed.upper, limit)
        self.optional(label, "target", typed.target, parse_target)
        with_limits = partial(
            Requirement, name, lower=lower, upper=upper, unit=unit, target=typed.target.strip()
        )
        if typed.uses_formula:
            names = tuple(row.name.strip() for _, row in self.rows)
            if any(row.is_step for _, row in self.rows):
                names += END_NAMES
            self.cell(label, "formula", lambda: parse_formula(typed.formula, names))
            return self.cell(label, "formula", lambda: with_limits(formula=typed.formula))
        coefficients = self.coefficients(typed, name)
        count = self.optional(label, "groups", typed.groups, parse_count)
        groups = None if count is None else (count, *typed.sorted_rows)
        return self.cell(label, "direction", lambda: with_limits(coefficients, groups=groups))

    def correlation(self, typed: CorrelationDraft) -> Correlation | None:
        names = {row.id: quoted(row.name.strip()) for _, row in self.rows}
        first, second = (names.get(key, "an empty row") for key in (typed.first, typed.second))
        with located(f"Correlation of {first} and {second}", collect=self.problems):
            if not {typed.first, typed.second} <= names.keys():
                raise InputError("A row is missing.", "Remove the pair.")
            with located(column="ρ"):
                rho = parse_number(typed.rho, decimal_comma=True)
            return Correlation(typed.first, typed.second, rho)
        return None

    def settings(self, typed: SettingsDraft) -> Settings | None:
        parsers: dict[str, Callable[[str], float]] = {
            "coverage": parse_coverage,
            "bender_factor": lambda text: parse_number(text, decimal_comma=True),
            "mean_shift": parse_share,
            "samples": parse_count,
            "seed": parse_count,
        }
        values = typed.model_dump(exclude=set(parsers))
        for name, parse in parsers.items():
            with located("Settings", name, collect=self.problems):
                values[name] = parse(getattr(typed, name))
        return self.cell("Settings", "", lambda: Settings(**values))


def _mixed_inches(draft: Draft) -> Iterator[str]:
    """A unit typed after the nominal is that cell's alone."""
    units = row_units(draft)
    for row in draft.rows:
        unit, tolerance = units[row.id], row.tolerance.strip()
        is_bare = not split_unit(tolerance)[1] and not is_iso_class(tolerance)
        if row.callout:
            is_bare = with_units(tolerance, unit) != tolerance
        is_inch = split_unit(row.nominal)[1] == "in" and unit != "in"
        if is_inch and is_bare and tolerance.strip("±0.,"):
            yield (
                f"The nominal of {quoted(row.name)} is in inches, but its tolerance has no unit "
                f"and was read in {unit or 'the unit of the chain'}. Type its unit after it."
            )


def _warnings(draft: Draft) -> tuple[str, ...]:
    of_fits = (
        f"Measurements of {quoted(row.name)}: {warning}"
        for row in draft.rows
        if row.fit and row.uses_fit
        for warning in row.fit.warnings
    )
    supplied = (
        f"No drawing gives {quoted(row.name)} its {' and '.join(row.supplied_limits)} limit. The "
        "worst case uses what its measured process holds; type the tolerance to replace that."
        for row in draft.rows
        if row.supplied_limits
    )
    return (*draft.warnings, *of_fits, *supplied, *_mixed_inches(draft))


def sound_dimensions(draft: Draft) -> dict[str, Dimension]:
    """The rows that have no bad cell, by id, whatever is wrong with the rest of the study."""
    builder = _Builder(draft)
    built = (builder.dimension(label, row) for label, row in builder.rows)
    return {row.id: row for row in built if row}


def check_row(draft: Draft, row: Row) -> None:
    """Raises what is wrong with this row, whatever is wrong with the others."""
    builder = _Builder(draft)
    label = next(label for label, other in builder.rows if other is row)
    builder.dimension(label, row)
    builder.check_names()
    raise_all([problem for problem in builder.problems if problem.row_id == row.id])


def build_study(draft: Draft) -> Study:
    """The study that a draft describes. If any cell is bad there is no study, only the error."""
    builder = _Builder(draft)
    check_size(len(builder.rows), len(draft.requirements))
    dimensions = [builder.dimension(label, row) for label, row in builder.rows]
    builder.check_names()
    requirements = [builder.requirement(typed) for typed in draft.requirements]
    correlations = [builder.correlation(typed) for typed in draft.correlations]
    settings = builder.settings(draft.settings)
    raise_all(builder.problems)
    assert settings is not None
    return Study(
        list(filter(None, dimensions)),
        list(filter(None, requirements)),
        correlations=list(filter(None, correlations)),
        settings=settings,
        conditions=[text for text in draft.conditions if text.strip()],
        warnings=_warnings(draft),
    )
