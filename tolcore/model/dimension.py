"""One row of a chain: its drawing and its placement, with a process and a cost."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any

from tolcore.model.callouts.kinds import Callout, Flatness, NamedSizes
from tolcore.model.callouts.parser import parse_callout
from tolcore.model.cost import Cost
from tolcore.model.drawing import Drawing
from tolcore.model.errors import InputError, located
from tolcore.model.limits import MAX_NAME_LENGTH
from tolcore.model.numbers import checked
from tolcore.model.placement import Placement
from tolcore.model.process import AnyProcess, Process
from tolcore.model.shapes import Distribution
from tolcore.model.units import canonical_unit


def check_mean_shift(share: float) -> None:
    if not 0 <= share <= 1:
        raise InputError(
            f"A mean shift of {share:g} is out of range.",
            "Type a share of the ± tolerance from 0 to 1, such as 0.2 or 20%.",
            column="mean_shift",
        )


@dataclass(frozen=True, kw_only=True)
class Dimension(Placement, Drawing):
    """One row of a chain. It lies between `nominal + lower` and `nominal + upper`.

    Parameters
    ----------
    name : Unique in its study; formulas refer to it.
    nominal : The size on the drawing.
    lower, upper : Signed deviations from the nominal.
    process : What manufacturing delivers. By default normal, with the limits at ±3σ.
    mean_shift : The largest drift of the mean, as a share of the ± tolerance.
    unit : Lengths are converted to the requirement's unit. Blank goes with any.
    description : Free text.
    id : What coefficients and correlations refer to. By default the name.
    cost : What holding the tolerance costs.
    iso_class : The ISO 286 class that the deviations stand for, such as "H7". An allocation with
        drawing values then keeps its letter.
    callout : Such as "position 0.3 MMC hole [Hole]", "float [Hole] [Bolt]" or "shims 1 2 3 ±0.01".
        It replaces `lower` and `upper`.
    quantity : The number of separate parts with this dimension in the chain.
    alpha : For a study with conditions: the expansion in 10⁻⁶/K, as 23, "23 ±10%" or "aluminium";
        or in 10⁻⁶/°F, as "12.8/°F".
    body : The name by which a condition gives this row a temperature of its own.
    formula : Beside the callout "unknown": an equation, or a loop such as "loop a @ 0; b @ phi".
    step : In a 3D chain, the row moves the frame along "x", "y" or "z", or turns it about "rx",
        "ry" or "rz".
    same_lot : The name of a lot. Rows of one lot, and the parts of their quantities, drift
        together. "yes" is a lot of this row's parts alone.
    after_choice : True if a shim or an adjustment cannot take up its deviation, as with the runout
        of a face that turns. The fitter counts its nominal only.

    Examples
    --------
    >>> sleeve = Dimension("Sleeve", 24, -0.5, 0, unit="mm")
    >>> sleeve.midpoint, sleeve.half_width
    (23.75, 0.25)
    """

    id: str = ""
    description: str = ""
    process: AnyProcess = field(default_factory=Process)
    mean_shift: float | None = None
    same_lot: str = ""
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
        self._set(unit=canonical_unit(self.unit))
        if self.callout:
            with located(column="tolerance"):
                self._take_callout(parse_callout(self.callout, self.unit))
        self._check_placement(self)
        if self.mean_shift is not None:
            check_mean_shift(self.mean_shift)
        self._set(id=self.id or self.name, quantity=int(self.quantity))._settle()

    def _set(self, **values: Any) -> Dimension:
        """Only on a row that is being made, or on a copy."""
        for name, value in values.items():
            object.__setattr__(self, name, value)
        return self

    def _settle(self) -> Dimension:
        """Lays the process on the limits, once those are final."""
        with located(column="tolerance"):
            if checked(self.lower) > checked(self.upper):
                raise InputError("The limits are reversed.", "Make lower the smaller deviation.")
        return self._set(deviation=self.process.deviation(self))

    def _take_callout(self, callout: Callout) -> None:
        lower, upper = callout.limits or (self.lower, self.upper)
        self._set(parsed=callout, lower=lower, upper=upper)
        if self.process.has_own_spread and not isinstance(callout, Flatness):
            raise InputError(
                "A callout cannot use measurements: a measured zone is not a signed offset.",
                "Choose a distribution; or give the measured offsets a row with a ± tolerance.",
                column="distribution",
            )
        if self.zone and self.zone.side and self.nominal < 0:
            remedy = "Type the size without its sign, and give the row the other direction."
            raise InputError("A pocket or a wall has no negative size.", remedy, column="nominal")
        if isinstance(self.process, Process) and self.process.family == "normal" != callout.family:
            self._set(process=replace(self.process, family=callout.family))
        if callout.is_loose:
            if self.mean_shift:
                remedy = "Clear the cell. For a float that is pushed, type + or - after it."
                raise InputError("A float has no mean shift.", remedy, column="mean_shift")
            self._set(mean_shift=0.0)
        if self.spatial_zone and self.process.family != "normal":
            problem = "The shift and tilt in a zone are taken as normal."
            raise InputError(problem, "Type normal; a Cpk narrows them.", column="distribution")
        if self.spatial_zone and self.mean_shift:
            raise InputError("This zone has no mean shift.", "Clear the cell.", column="mean_shift")

    def with_sizes(self, sizes: NamedSizes) -> Dimension:
        """Its limits are the reach at mid size, or the greatest reach if that is nothing."""
        is_pushed = self.parsed is not None and self.parsed.push != 0
        reach = 0.0 if is_pushed else sizes.at_mid_size or sizes.extremes[1]
        return copy(self)._set(lower=-reach + 0.0, upper=reach, sizes=sizes)._settle()

    def as_named(self, is_named: bool) -> Dimension:
        return self if is_named == self.is_named else copy(self)._set(is_named=is_named)

    def as_part(self, name: str, part_id: str) -> Dimension:
        """Another of the parts that its quantity stands for."""
        return copy(self)._set(name=name, id=part_id, same_lot=self.lot)

    @property
    def has_own_spread(self) -> bool:
        """Whether the mean and spread are known apart from the drawing, as from measurements."""
        return self.process.has_own_spread

    @property
    def lot(self) -> str:
        """What the parts that drift together have in common; blank if each drifts alone."""
        label = self.same_lot.strip().casefold()
        if label in ("", "no", "n", "nein", "false", "-"):
            return ""
        return (
            f"\0{self.id}".casefold().strip()
            if label in ("yes", "y", "x", "ja", "true", "✓")
            else label
        )

    @property
    def cpk(self) -> float | None:
        return self.process.cpk

    @property
    def scales_in_proportion(self) -> bool:
        """Whether twice the tolerance gives twice each of its deviations."""
        if self.parsed and not self.parsed.scales_as_a_whole:
            return False
        return not self.process.shape_follows_limits

    @property
    def is_fixed(self) -> bool:
        """Whether an allocation must leave the tolerance as it is."""
        if self.half_width == 0 or self.is_held_by_a_callout:
            return True
        return self.has_own_spread if self.cost.fixed is None else self.cost.fixed

    @property
    def spread_follows_tolerance(self) -> bool:
        """A process with a spread of its own follows only once the user has freed the row."""
        return not self.has_own_spread or self.cost.fixed is False

    def with_deviation(self, deviation: Distribution) -> Dimension:
        """The same row at a time when its parts are distributed otherwise, as when it drifts."""
        return copy(self)._set(deviation=deviation)

    def scaled(self, factor: float, growth: int = 0) -> Dimension:
        """With the tolerance and the spread multiplied.

        It grows about its midpoint; or with a `growth` of 1 or −1, only upwards or downwards.
        """
        if factor == 1:
            return self
        middle, half_width = (self.lower + self.upper) / 2, factor * self.half_width
        if growth > 0:
            return self.with_limits(self.lower, self.lower + 2 * half_width)
        if growth < 0:
            return self.with_limits(self.upper - 2 * half_width, self.upper)
        return self.with_limits(middle - half_width, middle + half_width)

    def with_limits(self, lower: float, upper: float, iso_class: str = "") -> Dimension:
        """The spread changes in step with the width, and the cost curve stays where it is."""
        half_width = (upper - lower) / 2
        row = copy(self)._set(
            process=self.process.scaled(half_width / (self.half_width or 0.5)),
            cost=replace(self.cost, at=self.cost.at or self.half_width or None),
            iso_class=iso_class,
            sizes=None,
        )
        zone = self.zone.resized(half_width) if self.zone else None
        lower, upper = zone.limits if zone else (lower, upper)
        row._set(lower=lower, upper=upper, parsed=zone, callout=zone.text if zone else "")
        return row._settle()
