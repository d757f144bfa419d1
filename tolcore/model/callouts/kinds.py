"""The kinds of callout. All their lengths are in the unit of their row."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal, Self

import numpy as np

from tolcore.model.errors import InputError
from tolcore.model.formatting import exact, to_scale

Limits = tuple[float, float]
Feature = Literal["hole", "pin"]
POSITION, COAXIAL, RUNOUT, PROFILE = "position", "coaxial", "runout", "profile"
ORIENTATION, FLATNESS, DATUM, FLOAT = "orientation", "flatness", "datum", "float"
SHIMS, ADJUST = "shims", "adjust"
UNKNOWN, PLANE, AXIS = "unknown", "plane", "axis"
SIDES: dict[Feature, str] = {"hole": "pocket", "pin": "wall"}


@dataclass(frozen=True)
class Reach:
    """How far a row may stray either way: `base`, and a play that actual sizes leave.

    The play is `constant + Σ slope·size`, held between 0 and `most`.
    """

    base: float
    constant: float
    slopes: tuple[float, ...]
    most: float = np.inf

    def play(self, sizes: Sequence[Any]) -> Any:
        return self.constant + sum(k * size for k, size in zip(self.slopes, sizes, strict=True))

    def at(self, sizes: Sequence[Any]) -> Any:
        return self.base + np.clip(self.play(sizes), 0, self.most)

    def corners(self, limits: Sequence[Limits]) -> tuple[list[float], list[float]]:
        """The sizes that leave the least play, and those that leave the most."""
        ends = [pair if k > 0 else pair[::-1] for k, pair in zip(self.slopes, limits, strict=True)]
        return [least for least, _ in ends], [most for _, most in ends]


@dataclass(frozen=True)
class NamedSizes:
    """The rows that a callout names, with their limits in the unit of the callout's row."""

    ids: tuple[str, ...]
    factors: tuple[float, ...]  # from their units
    limits: tuple[Limits, ...]
    reach: Reach

    @property
    def at_mid_size(self) -> float:
        return self._tidy(self.reach.at([(low + high) / 2 for low, high in self.limits]))

    @property
    def extremes(self) -> Limits:
        """The least and the greatest reach."""
        least, most = (self._tidy(self.reach.at(x)) for x in self.reach.corners(self.limits))
        return least, most

    @property
    def may_close(self) -> bool:
        """Whether sizes within their limits may leave play, and may also leave none."""
        least, most = (self._tidy(self.reach.play(x)) for x in self.reach.corners(self.limits))
        return least < 0 < most

    def _tidy(self, value: float) -> float:
        """Without the rounding that a difference of two sizes leaves."""
        return round(float(value), 13 - math.ceil(math.log10(self.limits[0][1])))


class Callout:
    """All that a row, the lowering and an allocation may ask of a callout."""

    # What stands in for `normal`, which is every new row's distribution.
    family: ClassVar[str] = "normal"
    needs_nominal: ClassVar[bool] = True
    # Whether it is the play of an assembly: at temperature, after any shim, and with no drift.
    is_loose: ClassVar[bool] = False
    # Whether its row is like one with a ± tolerance in all but its spelling.
    is_plain: ClassVar[bool] = False
    # Whether a designer may choose its row's nominal, to centre a requirement.
    has_free_nominal: ClassVar[bool] = True

    @property
    def scales_as_a_whole(self) -> bool:
        """Whether all that it allows grows in proportion to its width."""
        return True

    @property
    def sizes(self) -> tuple[str, ...]:
        """The names of the rows that its reach depends on."""
        return ()

    @property
    def features(self) -> tuple[Feature, ...]:
        """What it takes each of those for."""
        return ()

    @property
    def push(self) -> int:
        """1 or −1 if the row always lies at that end of its reach."""
        return 0

    @property
    def limits(self) -> Limits | None:
        """Its deviations; None if they follow from its sizes."""
        return None

    def reach(self, limits: Sequence[Limits]) -> Reach:
        """For the limits of its `sizes`."""
        raise NotImplementedError


@dataclass(frozen=True)
class Zone(Callout):
    """A zone whose width depends on no size."""

    kind: str
    width: float
    offset: float = 0.0  # of a profile's middle, towards more material
    length: float = 1.0  # over which an orientation is toleranced
    lever: float = 0.5  # at which it is seen
    datums: tuple[str, ...] = ()
    # Of a profile, if stated. More material makes a pocket smaller, and a wall larger.
    side: Feature | None = None
    is_uz: bool = field(default=False, compare=False)  # typed the ISO way

    is_plain: ClassVar[bool] = True

    @property
    def width_per_half_width(self) -> float:
        return self.length / self.lever

    @property
    def growth(self) -> int:
        """As the zone grows: 1 if its lower limit stays, −1 if its upper one does, or else 0."""
        lower, upper = self.limits
        return (lower == 0) - (upper == 0)

    @property
    def limits(self) -> Limits:
        half_width = self.width / self.width_per_half_width
        middle = -self.offset if self.side == "hole" else self.offset
        return middle - half_width, middle + half_width

    @property
    def details(self) -> list[str]:
        """The words between its width and its datums."""
        if self.kind == ORIENTATION:
            return ["over", exact(self.length), "at", exact(self.lever)]
        if self.is_uz or abs(self.offset) > self.width / 2:
            return ["UZ", exact(self.offset)]
        return ["U", to_scale(self.offset + self.width / 2, self.width, 14)] if self.offset else []

    @property
    def text(self) -> str:
        """The tolerance cell that stands for it."""
        side = [SIDES[self.side]] if self.side else []
        return " ".join([self.kind, exact(self.width), *self.details, *side, *self.datums])

    def resized(self, half_width: float) -> Self:
        """A profile that lies wholly to one side goes on doing so."""
        width = half_width * self.width_per_half_width
        width, offset = float(to_scale(width, width, 14)), self.offset
        if offset and self.growth:
            offset = math.copysign(width / 2, offset)
        return replace(self, width=width, offset=offset)


@dataclass(frozen=True)
class Flatness(Zone):
    family: ClassVar[str] = "half_normal"
    needs_nominal: ClassVar[bool] = False

    @property
    def limits(self) -> Limits:
        return 0.0, self.width


class OfOneSize(Callout):
    """Its reach follows the size of one hole or pin."""

    feature: Feature
    size: str

    @property
    def sizes(self) -> tuple[str, ...]:
        return (self.size,)

    @property
    def features(self) -> tuple[Feature, ...]:
        return (self.feature,)


@dataclass(frozen=True)
class ZoneWithBonus(OfOneSize):
    kind: str
    width: float
    modifier: Literal["MMC", "LMC"]
    feature: Feature
    size: str
    datums: tuple[str, ...] = ()

    @property
    def grows_with_size(self) -> bool:
        return (self.modifier == "MMC") == (self.feature == "hole")

    def reach(self, limits: Sequence[Limits]) -> Reach:
        ((smallest, largest),) = limits
        most = (largest - smallest) / 2
        if self.grows_with_size:
            return Reach(self.width / 2, -smallest / 2, (0.5,), most)
        return Reach(self.width / 2, largest / 2, (-0.5,), most)


@dataclass(frozen=True)
class DatumShift(OfOneSize):
    feature: Feature
    size: str
    gauge: float | None = None  # None is the size at MMC

    needs_nominal: ClassVar[bool] = False

    def reach(self, limits: Sequence[Limits]) -> Reach:
        ((smallest, largest),) = limits
        gauge = self.gauge
        if gauge is None:
            gauge = smallest if self.feature == "hole" else largest
        if not smallest / 2 <= gauge <= 1.5 * largest:
            raise InputError(
                f"The gauge size, {exact(gauge)}, is far from the datum feature's size.",
                "Type the gauge's whole diameter, or leave it out for the size at MMC.",
            )
        sign = 1 if self.feature == "hole" else -1
        return Reach(0.0, -sign * gauge / 2, (sign / 2,))


@dataclass(frozen=True)
class Float(Callout):
    hole: str
    bolt: str
    pushed: int = 0

    family: ClassVar[str] = "uniform"
    needs_nominal: ClassVar[bool] = False
    is_loose: ClassVar[bool] = True

    @property
    def sizes(self) -> tuple[str, ...]:
        return self.hole, self.bolt

    @property
    def features(self) -> tuple[Feature, ...]:
        return "hole", "pin"

    @property
    def push(self) -> int:
        return self.pushed

    def reach(self, limits: Sequence[Limits]) -> Reach:
        (_, largest_hole), (smallest_bolt, _) = limits
        if largest_hole < smallest_bolt:
            raise InputError(
                "The hole is always smaller than the bolt.",
                "Name the hole first, as in float [Hole] [Bolt].",
            )
        return Reach(0.0, 0.0, (0.5, -0.5))


@dataclass(frozen=True)
class Choice(Callout):
    """A size that the fitter picks after reading the gap: one of `values`, or any between two."""

    values: tuple[float, ...]
    is_stepless: bool
    tolerance: float = 0.0
    gauge: float = 0.0
    aim: float | None = None  # None is the middle of the requirement's limits

    needs_nominal: ClassVar[bool] = False

    @property
    def limits(self) -> Limits:
        return -self.tolerance + 0.0, self.tolerance
