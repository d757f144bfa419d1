"""What a tolerance cell may hold in a mechanism: an unknown, or the zone of a face or an axis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from tolcore.model.callouts.kinds import Callout, Limits, Zone
from tolcore.model.formatting import exact, to_scale


@dataclass(frozen=True)
class Unknown(Callout):
    """Its value follows from equations. The row's nominal is a first guess."""

    @property
    def limits(self) -> Limits:
        return 0.0, 0.0


@dataclass(frozen=True)
class SpatialZone(Zone):
    """It shifts and tilts the frame of a 3D chain, so it has no single value."""

    needs_nominal: ClassVar[bool] = False

    @property
    def extent(self) -> str:
        """The words after the width."""
        raise NotImplementedError

    def resized(self, half_width: float) -> str:
        width = to_scale(2 * half_width, 2 * half_width, 14)
        return " ".join([self.kind, width, self.extent, *self.datums])


@dataclass(frozen=True)
class Face(SpatialZone):
    """Normal to the frame's z, and centred on its origin."""

    sides: tuple[float, ...] = ()  # along x and y; or only the diameter
    parallel: float | None = None

    @property
    def is_round(self) -> bool:
        return len(self.sides) == 1

    @property
    def tilt_width(self) -> float:
        return self.width if self.parallel is None else min(self.width, self.parallel)

    @property
    def extent(self) -> str:
        size = "x".join(map(exact, self.sides))
        text = f"on d{size}" if self.is_round else f"on {size}"
        return text if self.parallel is None else f"{text} parallel {exact(self.parallel)}"


@dataclass(frozen=True)
class Axis(SpatialZone):
    """From the frame's origin along its z."""

    span: float = 1.0

    @property
    def extent(self) -> str:
        return f"over {exact(self.span)}"
