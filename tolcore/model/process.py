"""What manufacturing delivers for a row. A kind of row is a class that answers `AnyProcess`."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, ClassVar, Protocol

from tolcore.model.drawing import Drawing
from tolcore.model.errors import InputError, located
from tolcore.model.families import FamilyInputs, family_name, standard_distribution
from tolcore.model.shapes import Distribution

if TYPE_CHECKING:
    from tolcore.model.measured import Measured


class AnyProcess(Protocol):
    """All that methods, allocation and pages may ask of a row's process."""

    # The mean and spread are known apart from the drawing, so they hold any drift already.
    has_own_spread: ClassVar[bool]

    @property
    def family(self) -> str: ...

    @property
    def cpk(self) -> float | None: ...

    @property
    def shape_follows_limits(self) -> bool:
        """Whether it changes its shape, not only its size, with the tolerance."""

    @property
    def measurements(self) -> Measured | None:
        """The values that it was fitted to, if any. They say how sure it is."""

    @property
    def stored_bytes(self) -> int:
        """The size of the data that it carries."""

    @property
    def planned_change(self) -> tuple[float, float]:
        """How far the mean is moved and the spread multiplied, against what was found."""

    def deviation(self, drawing: Drawing) -> Distribution:
        """The distribution of the parts about the drawing's midpoint."""

    def scaled(self, factor: float) -> AnyProcess:
        """The process after the tolerance was multiplied."""


@dataclass(frozen=True)
class Process:
    """A distribution family, placed on the limits of the dimension that has it.

    Parameters
    ----------
    family : A name such as `normal`, `uniform` or `beta`.
    shape : The family's own parameters, if it has any.
    cpk : Narrows a normal process to σ = t/(3·Cpk), for the half-width t.

    Examples
    --------
    >>> Process("Rectangular")
    Process(family='uniform', shape=(), cpk=None)
    """

    family: str = "normal"
    shape: tuple[float, ...] = ()
    _: KW_ONLY
    cpk: float | None = None

    has_own_spread: ClassVar[bool] = False
    stored_bytes: ClassVar[int] = 0
    measurements: ClassVar[None] = None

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

    @property
    def shape_follows_limits(self) -> bool:
        return self.family in {"lognormal", "weibull"} and not self.shape

    @property
    def planned_change(self) -> tuple[float, float]:
        return 0.0, 1.0

    def deviation(self, drawing: Drawing) -> Distribution:
        row = FamilyInputs(self.shape, self.cpk or 1.0, drawing.minimum, drawing.maximum)
        return standard_distribution(self.family, row).times(drawing.half_width)

    def scaled(self, factor: float) -> Process:
        return self
