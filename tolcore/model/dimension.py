"""One row of a chain: what the drawing allows, and what manufacturing delivers."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field, replace

from tolcore.model.cost import Cost
from tolcore.model.errors import InputError, located
from tolcore.model.families import Placement, family_name, place
from tolcore.model.limits import MAX_NAME_LENGTH
from tolcore.model.measured import Measured
from tolcore.model.numbers import checked
from tolcore.model.shapes import Distribution
from tolcore.model.units import canonical_unit


@dataclass(frozen=True)
class Process:
    """A distribution family, placed on the limits of the dimension that has it."""

    family: str = "normal"
    shape: tuple[float, ...] = ()
    _: KW_ONLY
    cpk: float | None = None

    def __post_init__(self) -> None:
        with located(column="distribution"):
            object.__setattr__(self, "family", family_name(self.family))
        object.__setattr__(self, "shape", tuple(self.shape))
        if self.cpk is not None and not 0.01 <= self.cpk <= 100:
            raise InputError(
                f"A Cpk of {self.cpk:g} is out of range.",
                "Type a value from 0.01 to 100, such as 1.33.",
                column="cpk",
            )


def check_mean_shift(share: float) -> None:
    if not 0 <= share <= 1:
        raise InputError(
            f"A mean shift of {share:g} is out of range.",
            "Type a share of the ± tolerance from 0 to 1, such as 0.2 or 20%.",
            column="mean_shift",
        )


@dataclass(frozen=True)
class Dimension:
    """A dimension that lies between `nominal + lower` and `nominal + upper`.

    `id` is what requirements refer to; it defaults to the name.
    """

    name: str
    nominal: float
    lower: float
    upper: float
    _: KW_ONLY
    process: Process | Measured = Process()
    mean_shift: float | None = None
    unit: str = ""
    description: str = ""
    id: str = ""
    cost: Cost = field(default_factory=Cost)
    # The process, as a deviation from the midpoint.
    deviation: Distribution = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not self.name.strip() or len(self.name) > MAX_NAME_LENGTH:
            raise InputError(
                "The name is too long." if self.name.strip() else "The name is missing.",
                f"Type a name of up to {MAX_NAME_LENGTH} characters.",
                column="name",
            )
        with located(column="nominal"):
            checked(self.nominal)
        with located(column="tolerance"):
            if checked(self.lower) > checked(self.upper):
                raise InputError("The limits are reversed.", "Make lower the smaller deviation.")
        if self.mean_shift is not None:
            check_mean_shift(self.mean_shift)
        object.__setattr__(self, "id", self.id or self.name)
        object.__setattr__(self, "unit", canonical_unit(self.unit))
        object.__setattr__(self, "deviation", self._deviation())

    def _deviation(self) -> Distribution:
        process = self.process
        if isinstance(process, Measured):
            return process.distribution().plus(-self.midpoint)
        row = Placement(process.shape, process.cpk or 1.0, self.minimum, self.maximum)
        return place(process.family, row).times(self.half_width)

    @property
    def half_width(self) -> float:
        return (self.upper - self.lower) / 2

    @property
    def midpoint(self) -> float:
        return self.nominal + (self.lower + self.upper) / 2

    @property
    def minimum(self) -> float:
        return self.nominal + self.lower

    @property
    def maximum(self) -> float:
        return self.nominal + self.upper

    @property
    def is_measured(self) -> bool:
        return isinstance(self.process, Measured)

    @property
    def cpk(self) -> float | None:
        return self.process.cpk if isinstance(self.process, Process) else None

    @property
    def shape_follows_limits(self) -> bool:
        """Whether the process changes its shape, not only its size, with the tolerance."""
        process = self.process
        return isinstance(process, Process) and (
            process.family in {"lognormal", "weibull"} and not process.shape
        )

    def scaled(self, factor: float) -> Dimension:
        """With the tolerance and the spread multiplied, about the same midpoint and cost curve."""
        if factor == 1:
            return self
        process, middle = self.process, (self.lower + self.upper) / 2
        if isinstance(process, Measured):
            process = replace(process, spread=process.spread * factor)
        half_width = factor * self.half_width
        return replace(
            self,
            lower=middle - half_width,
            upper=middle + half_width,
            process=process,
            cost=replace(self.cost, at=self.cost.at or self.half_width or None),
        )
