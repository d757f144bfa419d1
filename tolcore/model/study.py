"""A study: dimensions, the requirements on them, and settings, as one immutable value."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from tolcore.model.callouts.sizes import with_sizes_joined
from tolcore.model.correlation import Correlation, check_correlations
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, located, quoted
from tolcore.model.formula.tokens import name_key
from tolcore.model.limits import MAX_DIMENSIONS, MAX_REQUIREMENTS
from tolcore.model.mechanism import END_IDS, check_mechanisms, end_point, steps_of, systems_for
from tolcore.model.numbers import checked
from tolcore.model.result import FormulaResult, Result, Sum
from tolcore.model.settings import Settings
from tolcore.model.units import canonical_unit


@dataclass(frozen=True)
class Requirement:
    """A result of the assembly, such as a gap, with the limits it must keep.

    Parameters
    ----------
    name : Unique in its study.
    coefficients : Factors by the ids of dimensions: +1 adds one and −1 subtracts it.
    lower, upper : The limits. Either may be left out.
    unit : By default that of the sum's first row which has one.
    formula : Instead of `coefficients`, the result from the dimensions' names. The end of a 3D
        chain is `end_x`, `end_y` and `end_z`.
    target : What it must achieve: a method's name, "100 ppm", "99.99 %", "Cpk 1.33" or "4σ".
    groups : For selective assembly: a number of groups, and the ids of the two sorted rows.

    Examples
    --------
    >>> Requirement("Clearance", {"Bore": 1, "Shaft": -1}, lower=0.005).has_limits
    True
    """

    name: str
    coefficients: Mapping[str, float] = field(default_factory=dict, hash=False)
    _: KW_ONLY
    lower: float | None = None
    upper: float | None = None
    unit: str = ""
    formula: str = ""
    target: str = ""
    groups: tuple[int, str, str] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "coefficients", dict(self.coefficients))
        object.__setattr__(self, "unit", canonical_unit(self.unit))
        object.__setattr__(self, "groups", tuple(self.groups) if self.groups else None)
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
    """Dimensions and the requirements on them: checked, and immutable.

    Parameters
    ----------
    dimensions : Up to 1,000 rows.
    requirements : Up to 50 results of those rows.
    correlations : Pairs of rows that vary together.
    settings : The methods' options.
    conditions : Temperatures in service, such as "cold: -40" or "warm-up: 30; shaft 90".
    warnings : Doubts from reading its files. They are shown beside the results.

    Raises
    ------
    InputError : If the parts do not go together.

    Examples
    --------
    >>> plate = Dimension("Plate", 5, -0.1, 0.1, unit="mm")
    >>> study = Study([plate], [Requirement("Height", {"Plate": 1})])
    >>> study.unit_of(study.requirements[0])
    'mm'
    """

    dimensions: Sequence[Dimension]
    requirements: Sequence[Requirement]
    _: KW_ONLY
    correlations: Sequence[Correlation] = ()
    settings: Settings = field(default_factory=Settings)
    conditions: Sequence[str] = ()
    warnings: Sequence[str] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "dimensions", tuple(self.dimensions))
        object.__setattr__(self, "requirements", tuple(self.requirements))
        object.__setattr__(self, "correlations", tuple(self.correlations))
        is_one = isinstance(self.conditions, str)
        object.__setattr__(
            self, "conditions", (self.conditions,) if is_one else (*self.conditions,)
        )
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
        object.__setattr__(self, "dimensions", with_sizes_joined(self.dimensions))
        check_mechanisms(self.dimensions)
        for requirement in self.requirements:
            with located(f"Requirement {quoted(requirement.name)}"):
                self.result_of(requirement).check()
        check_correlations(self.dimensions, self.correlations)

    def result_of(self, requirement: Requirement) -> Result:
        """The one place that chooses a requirement's kind of result."""
        if requirement.formula:
            rows = (*self.dimensions, *end_point(self.dimensions))
            return FormulaResult(requirement.formula, rows, requirement.unit)
        return Sum(requirement.name, requirement.coefficients, self.dimensions, requirement.unit)

    def used_by(self, requirement: Requirement) -> tuple[Dimension, ...]:
        """Its own rows, those of the mechanisms that it uses, and the sizes that callouts name."""
        own = list(self.result_of(requirement).rows)
        for system in systems_for(own, self.dimensions):
            own += [*system.unknowns, *system.inputs]
        if any(row.id in END_IDS for row in own):
            own += steps_of(self.dimensions)
        named = {size for row in own if row.sizes for size in row.sizes.ids}
        used = named.union(row.id for row in own)
        return tuple(row for row in self.dimensions if row.id in used)

    def unit_of(self, requirement: Requirement) -> str:
        """The requirement's unit; or for a linear chain, that of its first row which has one."""
        return requirement.unit or self.result_of(requirement).unit
