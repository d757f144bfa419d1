"""From typed text to a validated study, with every problem found in one pass."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TypeVar

from tolcore.draft.costing import parse_cost
from tolcore.draft.records import CorrelationDraft, Draft, RequirementDraft, Row, SettingsDraft
from tolcore.model.correlation import Correlation
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, located, quoted, raise_all
from tolcore.model.families import family_name, parse_shape
from tolcore.model.formula.parser import parse_formula
from tolcore.model.formula.tokens import name_key
from tolcore.model.measured import Measured
from tolcore.model.notation import parse_tolerance
from tolcore.model.numbers import (
    decimal_marks,
    parse_count,
    parse_number,
    parse_quantity,
    parse_share,
    plain,
)
from tolcore.model.process import Process
from tolcore.model.settings import Settings, parse_coverage
from tolcore.model.study import Requirement, Study, check_size
from tolcore.model.units import canonical_unit, conversion, is_length

T = TypeVar("T")

_DIRECTIONS = {
    **dict.fromkeys(["+", "plus", "pos", "positive", "add", "→", "↑"], 1.0),
    **dict.fromkeys(["-", "minus", "neg", "negative", "subtract", "←", "↓"], -1.0),
}


def parse_direction(text: str, *, decimal_comma: bool = False) -> float:
    cleaned = plain(text).casefold()
    if cleaned in _DIRECTIONS:
        return _DIRECTIONS[cleaned]
    if not re.search(r"\d", cleaned):
        raise InputError(
            f"{quoted(text)} is not a direction." if cleaned else "The direction is missing.",
            "Type + or -, a factor such as -0.5, or 0 to leave the row out.",
        )
    return parse_number(cleaned, decimal_comma=decimal_comma)


def row_label(number: int, row: Row) -> str:
    return f"Row {number} {quoted(row.name.strip())}" if row.name.strip() else f"Row {number}"


def default_unit(draft: Draft) -> str:
    """What a blank unit cell means. The parts of a formula in volts need not be in volts."""
    units = ((canonical_unit(item.unit), item.uses_formula) for item in draft.requirements)
    return next((unit for unit, is_formula in units if is_length(unit) or not is_formula), "")


def row_unit(draft: Draft, row: Row) -> str:
    return canonical_unit(row.unit) or default_unit(draft)


def _measured(row: Row, unit: str) -> Measured:
    if row.fit is None:
        raise InputError(
            "This row has no measurements.",
            "Send a fit to it from the Measurements page, or type a family such as normal.",
        )
    if row.cpk.strip() or row.shape.strip():
        column = "cpk" if row.cpk.strip() else "shape"
        raise InputError("A measured process has its own spread.", "Clear the cell.", column=column)
    return Measured(
        family=row.fit.family,
        parameters=tuple(row.fit.parameters.items()),
        values=row.fit.values,
        to_unit=conversion(row.fit.unit, unit),
        offset=row.fit.offset,
        spread=row.fit.spread,
    )


def uses_decimal_comma(draft: Draft) -> bool:
    cells = (f"{row.nominal} {row.tolerance} {row.cost}" for row in draft.rows)
    return any("," in text and "," in decimal_marks(text) for text in cells)


class _Builder:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.problems: list[InputError] = []
        self.comma = uses_decimal_comma(draft)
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

    def number(self, text: str) -> float:
        return parse_number(text, decimal_comma=self.comma)

    def process(self, label: str, row: Row, unit: str) -> Process | Measured | None:
        if row.is_measured:
            return self.cell(label, "distribution", lambda: _measured(row, unit))
        # Also `beta(2, 3)`, with the shape in the same cell.
        name, _, inline_shape = row.distribution.partition("(")
        family = self.cell(label, "distribution", lambda: family_name(name))
        cpk = self.optional(label, "cpk", row.cpk, lambda x: parse_number(x, decimal_comma=True))
        if family is None:
            return None
        if inline_shape and row.shape.strip():
            remedy = "Clear this cell, or the brackets after the distribution."
            self.problems.append(
                InputError("The shape is given twice.", remedy, row=label, column="shape")
            )
        shape = self.cell(label, "shape", lambda: parse_shape(inline_shape or row.shape, family))
        return self.cell(label, "cpk", lambda: Process(family, shape or (), cpk=cpk))

    def dimension(self, label: str, row: Row) -> Dimension | None:
        known = len(self.problems)
        unit = row_unit(self.draft, row)
        nominal = self.cell(
            label, "nominal", lambda: parse_quantity(row.nominal, unit, decimal_comma=self.comma)
        )
        # With a bad nominal, a stand-in lets the tolerance still be checked.
        size = 10.0 if nominal is None else nominal
        deviations = self.cell(
            label,
            "tolerance",
            lambda: parse_tolerance(row.tolerance, size, unit, decimal_comma=self.comma),
        )
        process = self.process(label, row, unit)
        shift = self.optional(label, "mean_shift", row.mean_shift, parse_share)
        cost = self.cell(label, "", lambda: parse_cost(row, size, unit, decimal_comma=self.comma))
        if len(self.problems) > known or deviations is None or process is None or cost is None:
            return None
        with located(label, collect=self.problems):
            return Dimension(
                row.name.strip(),
                size,
                *deviations,
                process=process,
                mean_shift=shift,
                unit=unit,
                description=row.description,
                id=row.id,
                cost=cost,
            )
        return None

    def check_names(self) -> None:
        seen: dict[str, str] = {}
        for label, row in self.rows:
            name = name_key(row.name)
            if name and seen.setdefault(name, label) != label:
                problem = f"{seen[name]} has this name already."
                self.problems.append(InputError(problem, "Rename one.", row=label, column="name"))

    def requirement(self, typed: RequirementDraft) -> Requirement | None:
        name = typed.name.strip() or "Result"
        label, unit = f"Requirement {quoted(name)}", canonical_unit(typed.unit)

        def limit(text: str) -> float:
            return parse_quantity(text, unit, decimal_comma=self.comma)

        lower = self.optional(label, "lower limit", typed.lower, limit)
        upper = self.optional(label, "upper limit", typed.upper, limit)
        if typed.uses_formula:
            names = tuple(row.name.strip() for _, row in self.rows)
            self.cell(label, "formula", lambda: parse_formula(typed.formula, names))
            return self.cell(
                label,
                "formula",
                lambda: Requirement(
                    name, lower=lower, upper=upper, unit=unit, formula=typed.formula
                ),
            )
        column = (
            "direction" if len(self.draft.requirements) == 1 else f"direction in {quoted(name)}"
        )
        coefficients = {}
        for place, row in self.rows:
            with located(place, column, collect=self.problems):
                text = typed.directions.get(row.id, "0")
                coefficients[row.id] = parse_direction(text, decimal_comma=self.comma)
        return self.cell(
            label,
            "direction",
            lambda: Requirement(name, coefficients, lower=lower, upper=upper, unit=unit),
        )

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
    )
