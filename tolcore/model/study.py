"""A study: dimensions, the requirements on them, and settings, as one immutable value."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from tolcore.model.correlation import Correlation, check_correlations
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, located, quoted, raise_all, suggestion
from tolcore.model.formula.parser import parse_formula
from tolcore.model.formula.program import Formula
from tolcore.model.formula.tokens import name_key
from tolcore.model.formula.units import check_units, input_factors
from tolcore.model.limits import MAX_DIMENSIONS, MAX_REQUIREMENTS
from tolcore.model.numbers import checked
from tolcore.model.settings import Settings
from tolcore.model.units import canonical_unit, conversion


@dataclass(frozen=True)
class Requirement:
    """A result of the assembly, such as a gap, with the limits it must keep.

    `coefficients` maps the ids of dimensions to their factors: +1 adds one and −1 subtracts it.
    Or else `formula` gives the result from the dimensions' names.
    """

    name: str
    coefficients: Mapping[str, float] = field(default_factory=dict, hash=False)
    _: KW_ONLY
    lower: float | None = None
    upper: float | None = None
    unit: str = ""
    formula: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "coefficients", dict(self.coefficients))
        object.__setattr__(self, "unit", canonical_unit(self.unit))
        for value in (self.lower, self.upper, *self.coefficients.values()):
            checked(value or 0.0)
        if self.formula and self.coefficients:
            raise InputError("It has both coefficients and a formula.", "Give only one of them.")
        if self.lower is not None and self.upper is not None and self.lower > self.upper:
            raise InputError(
                f"The lower limit, {self.lower:g}, is above the upper limit, {self.upper:g}.",
                "Swap them, or correct a sign.",
                column="limits",
            )

    @property
    def has_limits(self) -> bool:
        return self.lower is not None or self.upper is not None


def check_size(dimensions: int, requirements: int = 1) -> None:
    for count, most, what in (
        (dimensions, MAX_DIMENSIONS, "dimensions"),
        (requirements, MAX_REQUIREMENTS, "requirements"),
    ):
        if count > most:
            raise InputError(
                f"The study has {count:,} {what}; the limit is {most:,}.", "Split it into several."
            )


@dataclass(frozen=True)
class Study:
    dimensions: Sequence[Dimension]
    requirements: Sequence[Requirement]
    _: KW_ONLY
    correlations: Sequence[Correlation] = ()
    settings: Settings = field(default_factory=Settings)

    def __post_init__(self) -> None:
        object.__setattr__(self, "dimensions", tuple(self.dimensions))
        object.__setattr__(self, "requirements", tuple(self.requirements))
        object.__setattr__(self, "correlations", tuple(self.correlations))
        check_size(len(self.dimensions), len(self.requirements))
        if not self.dimensions:
            raise InputError("The chain has no dimensions.", "Type or paste at least one row.")
        if not self.requirements:
            raise InputError("The study has no requirement.", "Add one.")
        names = {name_key(dimension.name) for dimension in self.dimensions}
        if min(len(names), len({row.id for row in self.dimensions})) < len(self.dimensions):
            raise InputError("Two dimensions have the same name.", "Rename one.", column="name")
        if len({name_key(item.name) for item in self.requirements}) < len(self.requirements):
            raise InputError("Two requirements have the same name.", "Rename one.")
        for requirement in self.requirements:
            with located(f"Requirement {quoted(requirement.name)}"):
                if formula := self.formula_of(requirement):
                    self._check_formula(requirement, formula)
                else:
                    self._check_chain(requirement)
        check_correlations(self.dimensions, self.correlations)

    def _check_formula(self, requirement: Requirement, formula: Formula) -> None:
        rows = self.used_by(requirement)
        units = [row.unit for row in rows]
        with located(column="formula"):
            check_units(formula, units, requirement.unit)
            midpoints = np.array([row.midpoint for row in rows])
            if np.isnan(formula(midpoints * input_factors(units, requirement.unit))):
                raise InputError(
                    "It has no value at the middle of the tolerances.",
                    "Look for a division by 0, an overflow, or a root, logarithm or arcsine of "
                    "a value that has none.",
                )

    def _check_chain(self, requirement: Requirement) -> None:
        ids = {dimension.id for dimension in self.dimensions}
        for unknown in requirement.coefficients.keys() - ids:
            raise InputError(f"{quoted(unknown)} is not a dimension.", suggestion(unknown, ids))
        used = self.used_by(requirement)
        if not used:
            raise InputError("No row takes part in it.", "Give at least one row a direction.")
        unit = self.unit_of(requirement)
        problems = []
        for dimension in used:
            try:
                conversion(dimension.unit, unit)
            except InputError:
                problems.append(
                    InputError(
                        f"{dimension.unit} cannot be added to {quoted(requirement.name)}, "
                        f"which is in {unit}.",
                        "Correct the unit of the row or of the requirement.",
                        row=f"Row {quoted(dimension.name)}",
                        column="unit",
                    )
                )
        raise_all(problems)

    def formula_of(self, requirement: Requirement) -> Formula | None:
        if not requirement.formula:
            return None
        return parse_formula(requirement.formula, tuple(row.name for row in self.dimensions))

    def used_by(self, requirement: Requirement) -> tuple[Dimension, ...]:
        if formula := self.formula_of(requirement):
            names = set(formula.names)
            return tuple(row for row in self.dimensions if row.name in names)
        return tuple(row for row in self.dimensions if requirement.coefficients.get(row.id))

    def unit_of(self, requirement: Requirement) -> str:
        """The requirement's unit; or for a linear chain, that of its first row which has one."""
        if requirement.unit or requirement.formula:
            return requirement.unit
        return next((row.unit for row in self.used_by(requirement) if row.unit), "")
