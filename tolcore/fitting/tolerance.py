"""The derived tolerance: the tightest round limits that the values show to be held."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from tolcore.fitting.derivation import Derivation, limited_sides
from tolcore.fitting.plausible.draws import CONFIDENCE_TAIL
from tolcore.model.preferred import preferred_at_least
from tolcore.model.shapes import Array

_NOTABLE_SKEWNESS = 0.2


@dataclass(frozen=True, kw_only=True)
class Tolerance:
    """`low` and `high` are both ends, as a chain's row needs them. Only some are limits."""

    nominal: float
    low: float
    high: float
    limits_low: bool
    limits_high: bool

    @property
    def lower(self) -> float | None:
        return self.low if self.limits_low else None

    @property
    def upper(self) -> float | None:
        return self.high if self.limits_high else None


def _tidy(value: float) -> float:
    return float(f"{value:.13g}") + 0.0


def _decade_under(size: float) -> float:
    return 10.0 ** math.floor(math.log10(size))


def _holding_ends(
    lows: Array, highs: Array, sides: tuple[bool, bool], given_up: np.ndarray
) -> tuple[float, float]:
    """Ends that all but 2.5 % of the processes keep, counting those that are `given_up`."""
    count = len(lows)
    extremeness = np.full(count, count)
    for outwards, is_limited in zip((lows, -highs), sides, strict=True):
        if is_limited:
            extremeness = np.minimum(extremeness, np.argsort(np.argsort(outwards)))
    extremeness[given_up] = -1
    kept = np.argsort(extremeness, kind="stable")[int(CONFIDENCE_TAIL * count) :]
    # An end that is no limit need only say where the process lies.
    low = lows[kept].min() if sides[0] else np.median(lows)
    high = highs[kept].max() if sides[1] else np.median(highs)
    return float(low), float(high)


def _rounded(derived: Derivation, low: float, high: float, sides: tuple[bool, bool]) -> Tolerance:
    measured, place = derived.measured, _decade_under(1.5 * derived.fit.sd)
    nominal = derived.centre
    if derived.target is None or derived.mean_differs:
        nominal = place * round(float(derived.fit.distribution.ppf(0.5)) / place)
    if measured.natural_lower is not None and not sides[0]:
        nominal = low = measured.natural_lower
        high = nominal + preferred_at_least(high - nominal)
    elif all(sides):
        below, above = preferred_at_least(nominal - low), preferred_at_least(high - nominal)
        if abs(derived.fit.distribution.shape.skewness) < _NOTABLE_SKEWNESS:
            below = above = max(below, above)
        low, high = nominal - below, nominal + above
    else:  # a single limit is a size, not a deviation
        low, high = place * math.floor(low / place), place * math.ceil(high / place)
    if measured.natural_upper is not None:
        high = min(high, measured.natural_upper)
    return Tolerance(
        nominal=_tidy(nominal),
        low=_tidy(low),
        high=_tidy(high),
        limits_low=sides[0],
        limits_high=sides[1],
    )


def derived_tolerance(
    derived: Derivation,
    lows: Array,
    highs: Array,
    of_the_fit: tuple[float, float] | None,
    *,
    passes: bool,
) -> Tolerance:
    """From the limits that each plausible process needs, and those that the fit itself needs.

    With it on the drawing the verdict would be `pass`. So it lies within today's drawing exactly
    if that `passes`.
    """
    measured, sides = derived.measured, limited_sides(derived.measured)
    least = measured.lower if passes and measured.lower is not None else -math.inf
    most = measured.upper if passes and measured.upper is not None else math.inf
    low, high = _holding_ends(lows, highs, sides, (lows < least) | (highs > most))
    if of_the_fit:
        low, high = min(low, of_the_fit[0]), max(high, of_the_fit[1])
    found = _rounded(derived, low, high, sides)
    return replace(found, low=max(found.low, least), high=min(found.high, most))
