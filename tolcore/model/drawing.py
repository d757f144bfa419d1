"""What the drawing says of a row: its size, and a tolerance or a callout."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field

from tolcore.model.callouts.kinds import Callout, Choice, NamedSizes, Zone
from tolcore.model.callouts.mechanisms import SpatialZone, Unknown


@dataclass(frozen=True)
class Drawing:
    name: str
    nominal: float
    lower: float
    upper: float
    _: KW_ONLY
    unit: str = ""
    iso_class: str = ""
    callout: str = ""
    parsed: Callout | None = field(default=None, init=False, repr=False, compare=False)
    # A study sets these two: the sizes that this row's callout names, and whether one names it.
    sizes: NamedSizes | None = field(default=None, init=False, repr=False)
    is_named: bool = field(default=False, init=False, repr=False)

    @property
    def zone(self) -> Zone | None:
        """Its callout, if that depends on no size."""
        return self.parsed if isinstance(self.parsed, Zone) else None

    @property
    def spatial_zone(self) -> SpatialZone | None:
        """Its callout, if it is a face or an axis of a 3D chain."""
        return self.parsed if isinstance(self.parsed, SpatialZone) else None

    @property
    def choice(self) -> Choice | None:
        """Its callout, if it is a set of shims or an adjustment."""
        return self.parsed if isinstance(self.parsed, Choice) else None

    @property
    def is_unknown(self) -> bool:
        return isinstance(self.parsed, Unknown)

    @property
    def is_spatial(self) -> bool:
        return self.spatial_zone is not None

    @property
    def is_plain(self) -> bool:
        """Whether it lies between its limits, whatever the other rows are."""
        return self.parsed is None or self.parsed.is_plain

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
    def may_move(self) -> bool:
        """Whether another nominal may be proposed for it."""
        if self.is_named:  # moving it would change the callout that names it
            return False
        if self.parsed and not (self.parsed.has_free_nominal and self.nominal):
            return False
        return self.minimum != 0 and self.maximum != 0  # a natural zero stays

    @property
    def is_held_by_a_callout(self) -> bool:
        """Whether a callout names it, or its own is more than a ± tolerance in other words."""
        return self.is_named or not self.is_plain
