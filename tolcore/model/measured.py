"""Measured values, and the process that a fit to them describes."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from functools import lru_cache
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from tolcore.model import shapes
from tolcore.model.drawing import Drawing
from tolcore.model.errors import InputError
from tolcore.model.limits import LARGEST_NUMBER
from tolcore.model.shapes import Array, Distribution
from tolcore.model.units import conversion


def _mixture(**parameters: float) -> Distribution:
    """From `share_1`, `mean_1`, `sd_1`, `share_2` and so on."""
    middle, size = parameters["mean_1"], parameters["sd_1"]
    groups = tuple(
        (
            parameters[f"share_{number}"],
            (parameters[f"mean_{number}"] - middle) / size,
            parameters[f"sd_{number}"] / size,
        )
        for number in range(1, len(parameters) // 3 + 1)
    )
    return Distribution(shapes.normal_mixture(groups), middle, size)


EMPIRICAL = "empirical"
MIXTURE = "mixture"
# These end where the sample ends, which the process need not do.
HARD_ENDED = frozenset({"uniform", "triangular", EMPIRICAL})
# Each fitted family's distribution, from its parameters by name.
FITTED: dict[str, Callable[..., Distribution]] = {
    "normal": lambda mean, sd: Distribution(shapes.NORMAL, mean, sd),
    "weibull": lambda shape, scale: Distribution(shapes.weibull(shape), 0.0, scale),
    "weibull3": lambda shape, scale, location: Distribution(shapes.weibull(shape), location, scale),
    "lognormal": lambda median, sigma: Distribution(shapes.lognormal(sigma), 0.0, median),
    "uniform": lambda centre, half_width: Distribution(shapes.UNIFORM, centre, half_width),
    "triangular": lambda centre, half_width: Distribution(shapes.trapezoid(0), centre, half_width),
    "rayleigh": lambda scale: Distribution(shapes.weibull(2), 0.0, scale * math.sqrt(2)),
    "half_normal": lambda scale: Distribution(shapes.HALF_NORMAL, 0.0, scale),
    "folded_normal": lambda centre, scale: Distribution(
        shapes.folded_normal(centre / scale), 0.0, scale
    ),
    MIXTURE: _mixture,
}


def empirical(values: Array, counts: Array) -> Distribution:
    """Of distinct, ascending values."""
    return Distribution(shapes.discrete(values, counts / counts.sum()))


@dataclass(frozen=True)
class Tally:
    """What a `Characteristic` knows of its values beyond themselves, packed as doubles.

    Each is empty where it does not apply. An open edge is stored as the largest number.
    """

    counts: bytes = b""
    suspended: bytes = b""
    edges: bytes = b""

    @classmethod
    def of(cls, measured: Characteristic) -> Tally:
        return cls(
            *(
                b""
                if x is None
                else np.clip(x.astype("<f8"), -LARGEST_NUMBER, LARGEST_NUMBER).tobytes()
                for x in (measured.counts, measured.suspended, measured.edges)
            )
        )

    def unpacked(self, name: str, values: bytes) -> Characteristic:
        counts, suspended, edges = (np.frombuffer(x, "<f8") for x in astuple(self))
        edges = np.where(np.abs(edges) < LARGEST_NUMBER, edges, np.copysign(np.inf, edges))
        return Characteristic(
            name,
            np.frombuffer(values, "<f8"),
            np.arange(1, len(values) // 8 + 1),
            counts=counts.astype(np.int64) if self.counts else None,
            suspended=suspended != 0 if self.suspended else None,
            edges=edges.reshape(-1, 2) if self.edges else None,
        )


@lru_cache(maxsize=4)
def _packed_empirical(values: bytes, tally: Tally, gauge_sd: float) -> Distribution:
    measured = tally.unpacked("", values)
    distinct, index = np.unique(measured.values, return_inverse=True)
    found = empirical(distinct, np.bincount(index, measured.weights).astype(float))
    if not gauge_sd:
        return found
    variance = found.sd**2 * measured.n / (measured.n - 1)
    return found.spread_by(math.sqrt(1 - gauge_sd**2 / variance))


@dataclass(frozen=True, kw_only=True)
class Measured:
    """A process with its own mean and spread, whatever the drawing says.

    `offset` and `spread` describe a planned change to it, and `to_unit` converts the values.
    """

    family: str
    parameters: tuple[tuple[str, float], ...]
    values: bytes = field(repr=False)  # little-endian doubles, so that the study stays hashable
    to_unit: float = 1.0
    offset: float = 0.0
    spread: float = 1.0
    # For a mixture, a character for each value that names its group.
    members: str = field(default="", repr=False)
    tally: Tally = field(default=Tally(), repr=False)
    gauge_sd: float = 0.0  # that was taken out of the fit
    # The file of the values, and the lines of the first ones, packed as they are.
    source: str = ""
    lines: bytes = field(default=b"", repr=False)

    has_own_spread: ClassVar[bool] = True
    shape_follows_limits: ClassVar[bool] = False
    cpk: ClassVar[None] = None

    @property
    def stored_bytes(self) -> int:
        return len(self.values) + sum(map(len, astuple(self.tally)))

    @property
    def measurements(self) -> Measured:
        return self

    @property
    def planned_change(self) -> tuple[float, float]:
        return self.offset, self.spread

    def deviation(self, drawing: Drawing) -> Distribution:
        return self.distribution().plus(-drawing.midpoint)

    def scaled(self, factor: float) -> Measured:
        return replace(self, spread=self.spread * factor)

    def as_fitted(self) -> Distribution:
        """In the unit of the values, and without the planned change."""
        if self.family == EMPIRICAL:
            return _packed_empirical(self.values, self.tally, self.gauge_sd)
        return FITTED[self.family](**dict(self.parameters))

    def distribution(self) -> Distribution:
        try:
            fitted = self.as_fitted()
            planned = fitted.times(self.to_unit).spread_by(self.spread).plus(self.offset)
            if (
                fitted.scale > 0
                and self.spread >= 0
                and 0 <= planned.sd + abs(planned.mean) < LARGEST_NUMBER
            ):
                return planned
        except (KeyError, TypeError, ValueError, ArithmeticError, IndexError):
            pass
        raise InputError(
            "The stored fit is not a usable distribution.",
            "Fit the values again on the Measurements page, or type another distribution.",
            column="distribution",
        )


@dataclass(frozen=True, eq=False)
class Characteristic:
    """The values of one measured feature, in file order. The limits are absolute."""

    name: str
    values: Array
    lines: NDArray[np.int64]
    unit: str = ""
    nominal: float | None = None
    lower: float | None = None
    upper: float | None = None
    # The other columns, such as machine or batch: one text for each value.
    labels: Mapping[str, np.ndarray] = field(default_factory=dict)
    # The label that groups consecutive values, if the file names one.
    subgroup: str = ""
    # A serial number, a date or a batch: numeric, but not a measurement.
    is_identifier: bool = False
    source: str = ""
    # The kind of part, by its number or name. One name on two parts is two characteristics.
    part: str = ""
    # Bounds that no value can pass, such as a flatness of zero. They are no specification, so
    # `lower` or `upper` is None beside one.
    natural_lower: float | None = None
    natural_upper: float | None = None
    # How many units each value stands for, at least 1. None if each is one unit.
    counts: NDArray[np.int64] | None = None
    # Which units had not failed when they reached their value. None if all did.
    suspended: NDArray[np.bool_] | None = None
    # For classes, a line with the two edges of each. An open end is infinite, and a value whose
    # edges are equal is exact. `values` holds the middle, or the one finite edge.
    edges: Array | None = None
    # In a gauge study, the labels that name the part and the operator; "" for a single operator.
    gauge_labels: tuple[str, str] | None = None

    @property
    def weights(self) -> Array:
        """How many units each value stands for."""
        return np.ones(len(self.values)) if self.counts is None else self.counts.astype(float)

    @property
    def n(self) -> int:
        """All units."""
        return len(self.values) if self.counts is None else int(self.counts.sum())

    @property
    def suspended_count(self) -> int:
        return 0 if self.suspended is None else int(self.weights[self.suspended].sum())

    @property
    def ends(self) -> tuple[Array, Array]:
        """Between which each value's units lie. They are equal for an exact value."""
        low, high = (self.values, self.values) if self.edges is None else self.edges.T
        if self.suspended is None:
            return low, high
        # A unit that left during a class is only known to have reached its start.
        start = np.where(self.suspended & np.isinf(low), self.values, low)
        return start, np.where(self.suspended, np.inf, high)

    @property
    def is_censored(self) -> bool:
        """Whether some units are only known to lie in a class, or beyond their value."""
        low, high = self.ends
        return low is not high and bool(np.any(low != high))

    @property
    def has_order(self) -> bool:
        """Whether each value is one part, so that their order can show a drift."""
        return self.n == len(self.values) and not self.is_censored

    @property
    def has_limits(self) -> bool:
        return self.lower is not None or self.upper is not None

    @property
    def may_start_at_zero(self) -> bool:
        """Whether zero could be a natural bound: no value and no limit lies below it."""
        return bool(self.values.min() >= 0) and not self.lower

    def with_natural_zero(self, is_natural: bool | None) -> Characteristic:
        """None goes by the file, or else by the limits.

        Under an upper limit, zero is natural if it is the lower one, or if the values crowd to it.
        """
        if is_natural is None:
            mean = np.average(self.values, weights=self.counts)
            variance = np.average((self.values - mean) ** 2, weights=self.counts)
            crowds = self.lower is None and mean < 3 * math.sqrt(variance)
            is_implied = self.upper is not None and (self.lower == 0 or bool(crowds))
            is_natural = self.natural_lower == 0 or is_implied
        if is_natural and self.may_start_at_zero:
            return replace(self, lower=None, natural_lower=0.0)
        if self.natural_lower == 0:
            return replace(self, natural_lower=None)
        return self

    def _limits_and_slack(self) -> tuple[float, float, float]:
        lower = -math.inf if self.lower is None else self.lower
        upper = math.inf if self.upper is None else self.upper
        return lower, upper, 1e-13 * float(np.abs(self.values).max())

    @property
    def is_outside(self) -> NDArray[np.bool_]:
        """For each value, whether its units surely lie outside the limits."""
        (low, high), (lower, upper, slack) = self.ends, self._limits_and_slack()
        # A value on a limit is inside; a class that only begins there is not.
        slacks = np.where(low == high, slack, -slack)
        return (high < lower - slacks) | (low > upper + slacks)

    @property
    def is_within_limits(self) -> bool | None:
        """Of all units. None without limits, or if a class or a suspension leaves it open."""
        if self.is_outside.any():
            return False
        (low, high), (lower, upper, slack) = self.ends, self._limits_and_slack()
        is_known = self.has_limits and low.min() >= lower - slack and high.max() <= upper + slack
        return True if is_known else None

    def without(self, positions: Sequence[int]) -> Characteristic:
        keep = np.ones(len(self.values), dtype=bool)
        keep[list(positions)] = False
        return self.where(keep) if positions else self

    def in_unit(self, unit: str) -> Characteristic:
        """The values converted, without the drawing."""
        values = self.values * (factor := conversion(self.unit, unit))
        edges = None if self.edges is None else self.edges * factor
        bare = replace(self, nominal=None, lower=None, upper=None, edges=edges)
        return replace(bare, values=values, unit=unit, natural_lower=None, natural_upper=None)

    def where(self, keep: NDArray[np.bool_]) -> Characteristic:
        labels = {name: texts[keep] for name, texts in self.labels.items()}
        return replace(
            self,
            values=self.values[keep],
            lines=self.lines[keep],
            labels=labels,
            counts=None if self.counts is None else self.counts[keep],
            suspended=None if self.suspended is None else self.suspended[keep],
            edges=None if self.edges is None else self.edges[keep],
        )
