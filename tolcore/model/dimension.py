"""One row of a chain: what the drawing allows, and what manufacturing delivers."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import KW_ONLY, dataclass, field, replace

from tolcore.model.callouts.kinds import FLATNESS, Callout, Choice, Limits, Reach, Zone
from tolcore.model.callouts.mechanisms import SpatialZone, Unknown
from tolcore.model.callouts.parser import parse_callout
from tolcore.model.cost import Cost
from tolcore.model.errors import InputError, located, quoted
from tolcore.model.limits import MAX_DIMENSIONS, MAX_NAME_LENGTH
from tolcore.model.numbers import checked
from tolcore.model.process import AnyProcess, Process
from tolcore.model.shapes import Distribution
from tolcore.model.units import canonical_unit, is_length

MOVES, TURNS = ("x", "y", "z"), ("rx", "ry", "rz")


def check_mean_shift(share: float) -> None:
    if not 0 <= share <= 1:
        raise InputError(
            f"A mean shift of {share:g} is out of range.",
            "Type a share of the ± tolerance from 0 to 1, such as 0.2 or 20%.",
            column="mean_shift",
        )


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


@dataclass(frozen=True)
class Dimension:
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
    alpha : For a study with conditions: the expansion in 10⁻⁶/K, as 23, "23 ±10%" or "aluminium".
    body : The name by which a condition gives this row a temperature of its own.
    formula : Beside the callout "unknown": an equation, or a loop such as "loop a @ 0; b @ phi".
    step : In a 3D chain, the row moves the frame along "x", "y" or "z", or turns it about "rx",
        "ry" or "rz".
    same_lot : The name of a lot. Rows of one lot, and the parts of their quantities, drift
        together. "yes" is a lot of this row's parts alone.

    Examples
    --------
    >>> sleeve = Dimension("Sleeve", 24, -0.5, 0, unit="mm")
    >>> sleeve.midpoint, sleeve.half_width
    (23.75, 0.25)
    """

    name: str
    nominal: float
    lower: float
    upper: float
    _: KW_ONLY
    process: AnyProcess = field(default_factory=Process)
    mean_shift: float | None = None
    unit: str = ""
    description: str = ""
    id: str = ""
    cost: Cost = field(default_factory=Cost)
    iso_class: str = ""
    callout: str = ""
    quantity: int = 1
    alpha: str | float = ""
    body: str = ""
    formula: str = ""
    step: str = ""
    same_lot: str = ""
    parsed: Callout | None = field(default=None, init=False, repr=False, compare=False)
    # A study sets these two: the sizes that this row's callout names, and whether one names it.
    sizes: NamedSizes | None = field(default=None, init=False, repr=False)
    is_named: bool = field(default=False, init=False, repr=False)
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
        object.__setattr__(self, "unit", canonical_unit(self.unit))
        if self.callout:
            self._take_callout()
        if self.formula or self.step or self.is_unknown or self.is_spatial:
            self._check_as_part_of_a_mechanism()
        if self.quantity not in range(1, MAX_DIMENSIONS + 1):
            raise InputError(
                f"{self.quantity} is not a number of parts.",
                f"Type a whole number from 1 to {MAX_DIMENSIONS:,}. Direction 0 leaves a row out.",
                column="quantity",
            )
        with located(column="tolerance"):
            if checked(self.lower) > checked(self.upper):
                raise InputError("The limits are reversed.", "Make lower the smaller deviation.")
        if self.mean_shift is not None:
            check_mean_shift(self.mean_shift)
        object.__setattr__(self, "id", self.id or self.name)
        object.__setattr__(self, "quantity", int(self.quantity))
        object.__setattr__(self, "deviation", self.process.deviation(self))

    def _take_callout(self) -> None:
        with located(column="tolerance"):
            callout = parse_callout(self.callout, self.unit)
        object.__setattr__(self, "parsed", callout)
        if callout.limits:
            object.__setattr__(self, "lower", callout.limits[0])
            object.__setattr__(self, "upper", callout.limits[1])
        if self.process.has_own_spread and not (self.zone and self.zone.kind == FLATNESS):
            raise InputError(
                "A callout cannot use measurements: a measured zone is not a signed offset.",
                "Choose a distribution; or give the measured offsets a row with a ± tolerance.",
                column="distribution",
            )
        if isinstance(self.process, Process) and self.process.family == "normal":
            object.__setattr__(self, "process", replace(self.process, family=callout.family))
        if callout.is_loose:
            if self.mean_shift:
                remedy = "Clear the cell. For a float that is pushed, type + or - after it."
                raise InputError("A float has no mean shift.", remedy, column="mean_shift")
            object.__setattr__(self, "mean_shift", 0.0)

    def _check_step(self) -> None:
        if self.step not in MOVES + TURNS:
            remedy = "Type x, y or z to move along an axis, or rx, ry or rz to turn about one."
            remedy += " A negative nominal goes the other way."
            raise InputError(f"{quoted(self.step)} is not a step.", remedy)
        if self.is_unknown:
            raise InputError("A 3D chain has no unknowns.", "Clear the cell, or give a tolerance.")
        if self.step in TURNS and (self.callout or self.unit not in ("", "°", "rad")):
            raise InputError("A turn is an angle.", "Give the row the unit ° and a ± tolerance.")
        if self.step in MOVES and self.unit and not is_length(self.unit):
            raise InputError("A move is a length.", f"Correct the unit, or type r{self.step}.")

    def _check_as_part_of_a_mechanism(self) -> None:
        if self.formula.strip() and not self.is_unknown:
            remedy = "Type unknown as the row's tolerance, or clear the cell."
            raise InputError("Only an unknown holds an equation.", remedy, column="formula")
        if self.step:
            with located(column="step"):
                self._check_step()
        if self.quantity > 1:
            remedy = "Clear the cell, and give each part a row."
            raise InputError("A step or an unknown has no quantity.", remedy, column="quantity")
        if not self.is_spatial:
            return
        if self.nominal and not self.step:
            remedy = "Type x, y or z to move by the nominal first, or make the nominal 0."
            raise InputError("The nominal has no direction.", remedy, column="step")
        if self.process.family != "normal":
            problem = "The shift and tilt in a zone are taken as normal."
            raise InputError(problem, "Type normal; a Cpk narrows them.", column="distribution")
        if self.mean_shift:
            raise InputError("This zone has no mean shift.", "Clear the cell.", column="mean_shift")

    def with_sizes(self, sizes: NamedSizes) -> Dimension:
        """Its limits are the reach at mid size, or the greatest reach if that is nothing."""
        is_pushed = self.parsed is not None and self.parsed.push != 0
        reach = 0.0 if is_pushed else sizes.at_mid_size or sizes.extremes[1]
        row = replace(self, lower=-reach + 0.0, upper=reach)
        object.__setattr__(row, "sizes", sizes)
        return row

    def as_named(self, is_named: bool) -> Dimension:
        if is_named == self.is_named:
            return self
        row = copy(self)
        object.__setattr__(row, "is_named", is_named)
        return row

    def as_part(self, name: str, part_id: str) -> Dimension:
        """Another of the parts that its quantity stands for."""
        row = copy(self)
        object.__setattr__(row, "name", name)
        object.__setattr__(row, "id", part_id)
        object.__setattr__(row, "same_lot", self.lot)
        return row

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
        row = copy(self)
        object.__setattr__(row, "deviation", deviation)
        return row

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
        return replace(
            self,
            lower=lower,
            upper=upper,
            iso_class=iso_class,
            callout=self.zone.resized((upper - lower) / 2) if self.zone else "",
            process=self.process.scaled((upper - lower) / (2 * self.half_width or 1)),
            cost=replace(self.cost, at=self.cost.at or self.half_width or None),
        )
