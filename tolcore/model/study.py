"""A study: dimensions, the requirements on them, and settings, as one immutable value."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, located, quoted, raise_all, suggestion
from tolcore.model.limits import MAX_DIMENSIONS, MAX_REQUIREMENTS
from tolcore.model.numbers import checked
from tolcore.model.settings import Settings
from tolcore.model.units import canonical_unit, conversion


@dataclass(frozen=True)
class Requirement:
    """A result of the assembly, such as a gap, with the limits it must keep.

    `coefficients` maps the ids of dimensions to their factors: +1 adds one and −1 subtracts it.
    """

    name: str
    coefficients: Mapping[str, float] = field(default_factory=dict, hash=False)
    _: KW_ONLY
    lower: float | None = None
    upper: float | None = None
    unit: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "coefficients", dict(self.coefficients))
        object.__setattr__(self, "unit", canonical_unit(self.unit))
        for value in (self.lower, self.upper, *self.coefficients.values()):
            checked(value or 0.0)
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
    settings: Settings = field(default_factory=Settings)

    def __post_init__(self) -> None:
        object.__setattr__(self, "dimensions", tuple(self.dimensions))
        object.__setattr__(self, "requirements", tuple(self.requirements))
        check_size(len(self.dimensions), len(self.requirements))
        if not self.dimensions:
            raise InputError("The chain has no dimensions.", "Type or paste at least one row.")
        if not self.requirements:
            raise InputError("The study has no requirement.", "Add one.")
        names = {dimension.name.casefold() for dimension in self.dimensions}
        if min(len(names), len({row.id for row in self.dimensions})) < len(self.dimensions):
            raise InputError("Two dimensions have the same name.", "Rename one.", column="name")
        for requirement in self.requirements:
            with located(f"Requirement {quoted(requirement.name)}"):
                self._check_chain(requirement)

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

    def used_by(self, requirement: Requirement) -> tuple[Dimension, ...]:
        return tuple(row for row in self.dimensions if requirement.coefficients.get(row.id))

    def unit_of(self, requirement: Requirement) -> str:
        """The requirement's unit, or else that of its first row which has one."""
        units = (row.unit for row in self.used_by(requirement) if row.unit)
        return requirement.unit or next(units, "")
