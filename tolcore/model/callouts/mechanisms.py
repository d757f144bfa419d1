"""What a tolerance cell may hold in a mechanism: an unknown, or the zone of a face or an axis."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

from tolcore.model.callouts.kinds import Callout, Limits, Zone
from tolcore.model.formatting import exact

Point = tuple[float, float, float]


@dataclass(frozen=True)
class Unknown(Callout):
    """Its value follows from equations. The row's nominal is a first guess."""

    has_free_nominal: ClassVar[bool] = False

    @property
    def limits(self) -> Limits:
        return 0.0, 0.0


@dataclass(frozen=True)
class SpatialZone(Zone):
    """It shifts and tilts the frame of a 3D chain, so it has no single value."""

    needs_nominal: ClassVar[bool] = False
    has_free_nominal: ClassVar[bool] = False

    @property
    def outline(self) -> list[Point]:
        """In its own frame: the corners of a surface, or the two ends of a line."""
        raise NotImplementedError


@dataclass(frozen=True)
class Face(SpatialZone):
    """Normal to the frame's z, and centred on its origin."""

    sides: tuple[float, ...] = ()  # along x and y; or only the diameter
    parallel: float | None = None

    @property
    def is_round(self) -> bool:
        return len(self.sides) == 1

    @property
    def scales_as_a_whole(self) -> bool:
        return self.parallel is None  # a parallelism stays as it is

    @property
    def tilt_width(self) -> float:
        return self.width if self.parallel is None else min(self.width, self.parallel)

    @property
    def details(self) -> list[str]:
        size = "x".join(map(exact, self.sides))
        words = ["on", f"d{size}" if self.is_round else size]
        return words if self.parallel is None else [*words, "parallel", exact(self.parallel)]

    @property
    def outline(self) -> list[Point]:
        x, y = self.sides[0] / 2, self.sides[-1] / 2
        if not self.is_round:
            return [(x, y, 0), (-x, y, 0), (-x, -y, 0), (x, -y, 0)]
        angles = map(math.radians, range(0, 360, 10))
        return [(x * math.cos(angle), y * math.sin(angle), 0) for angle in angles]


@dataclass(frozen=True)
class Axis(SpatialZone):
    """From the frame's origin along its z."""

    span: float = 1.0

    @property
    def details(self) -> list[str]:
        return ["over", exact(self.span)]

    @property
    def outline(self) -> list[Point]:
        return [(0, 0, 0), (0, 0, self.span)]
