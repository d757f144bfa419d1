"""The derived tolerance: round limits that the values show to be held."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from tolcore.fitting.derivation import Derivation, limited_sides
from tolcore.fitting.plausible.draws import CONFIDENCE_TAIL
from tolcore.model.measured import Characteristic
from tolcore.model.preferred import preferred_at_least
from tolcore.model.shapes import Array

_NOTABLE_SKEWNESS = 0.2
_MM_PER_INCH = 25.4
Rounding = Callable[[float], float]
Ends = tuple[float, float, float]  # a nominal, and the lower and the upper end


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


def _up_to_digits(digits: int) -> Rounding:
    def rounded(value: float) -> float:
        place = _decade_under(value) / 10 ** (digits - 1) if value > 0 else 1.0
        return place * max(0, math.ceil(value / place - 1e-9))

    return rounded


def _preferred_for(step: float) -> Rounding:
    """Readings that were converted from inches get the tolerance that they got in inches."""
    inches = step / _MM_PER_INCH
    if step and any(abs(inches / _decade_under(inches) / x - 1) < 0.01 for x in (1, 5, 10)):
        return lambda value: _MM_PER_INCH * preferred_at_least(value / _MM_PER_INCH)
    return preferred_at_least


def _nominals(derived: Derivation) -> list[float]:
    """The target if the process is on it; else round numbers near its median, the rounder first."""
    place = _decade_under(1.5 * derived.fit.sd)
    if derived.target is not None and not derived.mean_differs:
        return [place / 100 * round(100 * derived.target / place)]
    median = float(derived.fit.distribution.ppf(0.5))
    near = [size * round(median / size) for size in (10 * place, place)]
    return [x for x in near if abs(x - median) <= derived.fit.sd]


def _round_ends(derived: Derivation, low: float, high: float) -> Iterator[Ends]:
    """Nominals with ends that hold these two, from the roundest to the least round."""
    measured, sides, nominals = (
        derived.measured,
        limited_sides(derived.measured),
        _nominals(derived),
    )
    is_symmetric = abs(derived.fit.distribution.shape.skewness) < _NOTABLE_SKEWNESS
    preferred = _preferred_for(derived.sample.step)
    for finer, up in enumerate((preferred, _up_to_digits(2), _up_to_digits(3))):
        if (zero := measured.natural_lower) is not None and not sides[0]:
            yield zero, zero, zero + up(high - zero)
        elif all(sides):
            equal = [(x, up(max(x - low, high - x))) for x in nominals] if is_symmetric else []
            yield from sorted(((x, x - t, x + t) for x, t in equal), key=_width)
            yield from sorted(
                ((x, x - up(x - low), x + up(high - x)) for x in nominals), key=_width
            )
        else:  # a single limit is a size, not a deviation
            place = _decade_under(1.5 * derived.fit.sd) / 10**finer
            under = min(place, _decade_under(low)) if sides[0] and low > 0 else place  # not to 0
            yield nominals[-1], under * math.floor(low / under), place * math.ceil(high / place)


def _width(ends: Ends) -> float:
    return float(f"{ends[2] - ends[1]:.6g}")


def _farthest_units(measured: Characteristic) -> tuple[float, float]:
    """A suspended unit did not fail at its value, so that is no least value."""
    failed = measured.values if measured.suspended is None else measured.values[~measured.suspended]
    return float(failed.min()), float(measured.values.max())


def derived_tolerance(
    derived: Derivation,
    lows: Array,
    highs: Array,
    of_the_fit: tuple[float, float] | None,
    *,
    passes: bool,
) -> Tolerance:
    """From the limits that each plausible process needs, and those that the fit itself needs.

    It holds every value, and with it on the drawing the verdict would be `pass`. So it lies within
    today's drawing exactly if that `passes` and holds every value too.
    """
    measured, sides = derived.measured, limited_sides(derived.measured)
    least = measured.lower if passes and measured.lower is not None else -math.inf
    most = measured.upper if passes and measured.upper is not None else math.inf
    low, high = _holding_ends(lows, highs, sides, (lows < least) | (highs > most))
    first, last = _farthest_units(measured)
    least, most = min(least, first), max(most, last)
    low, high = min(low, first) if sides[0] else low, max(high, last) if sides[1] else high
    if of_the_fit:
        low, high = min(low, of_the_fit[0]), max(high, of_the_fit[1])
    choices = [tuple(map(_tidy, ends)) for ends in _round_ends(derived, low, high)]
    within = (ends for ends in choices if least <= ends[1] and ends[2] <= most)
    nominal, low, high = next(within, choices[-1])
    if measured.natural_upper is not None:
        most = min(most, measured.natural_upper)
    return Tolerance(
        nominal=nominal,
        low=max(low, least),
        high=min(high, most),
        limits_low=sides[0],
        limits_high=sides[1],
    )
