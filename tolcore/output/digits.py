"""Estimates with only the digits that their intervals support."""

from __future__ import annotations

import math
from collections.abc import Callable

from tolcore.model.formatting import ppm_number, ppm_text, significant, to_scale

Interval = tuple[float, float]
_LEAST_SHOWN_PPM = 0.001


def _to_digits(value: float, digits: int, rounding: Callable[[float], int] = round) -> float:
    if value < _LEAST_SHOWN_PPM:
        return 0.0
    place = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
    return place * rounding(round(value / place, 9))


def is_vague(interval: Interval) -> bool:
    return interval[1] > 1.2 * interval[0]


def _to_its_width(value: float, interval: Interval, rounding: Callable[[float], int]) -> float:
    """To two digits of the interval's width."""
    if not (width := interval[1] - interval[0]) > 1e-9 * value:
        return value
    place = 10.0 ** (math.floor(math.log10(width)) - 1)
    return place * rounding(round(value / place, 9))


def _rate_ends(interval: Interval) -> Interval:
    if not is_vague(interval):
        low, high = interval
        return _to_its_width(low, interval, math.floor), _to_its_width(high, interval, math.ceil)
    return _to_digits(interval[0], 2, math.floor), _to_digits(interval[1], 2, math.ceil)


def rate_text(
    ppm: float | None, interval: Interval | None, is_bound: bool = False, target: float = math.inf
) -> str:
    """A vague rate is not rounded onto or across its target."""
    if ppm is None or ppm < _LEAST_SHOWN_PPM or is_bound or not interval:
        return ppm_text(ppm, is_bound)
    if not is_vague(interval):
        return ppm_text(_to_its_width(ppm, interval, round))
    (low, high), rough = _rate_ends(interval), _to_digits(ppm, 1)
    is_rough = interval[1] > 3 * interval[0] and low <= rough <= high
    options = [rough] if is_rough else []
    options += [_to_digits(ppm, 2), _to_digits(ppm, 3)]
    return ppm_text(next((x for x in options if (x > target) == (ppm > target)), ppm))


def rate_interval_text(interval: Interval) -> str:
    """Blank if its ends look alike."""
    low, high = map(ppm_number, _rate_ends(interval))
    if low == high or interval[1] < _LEAST_SHOWN_PPM:
        return ""
    return f"up to {high}" if low == "0" else f"{low} to {high}"


def index_texts(value: float, interval: Interval, required: float = math.inf) -> tuple[str, str]:
    """A capability index and its interval. No end is rounded across the required value."""
    low, high = interval
    for decimals in range(1 if high - low > 0.3 else 2, 6):
        scale = 10**decimals
        under, over = math.floor(low * scale) / scale, math.ceil(high * scale) / scale
        if (under >= required) == (low >= required) and (over < required) == (high < required):
            break
    return f"{value:.{min(decimals, 2)}f}", f"{under:.{decimals}f} to {over:.{decimals}f}"


def about(count: float) -> str:
    """A number of parts, rounded up to one digit."""
    return f"{_to_digits(max(count, 5), 1, math.ceil):,.0f}"


def estimate_texts(value: float, interval: Interval) -> tuple[str, str]:
    """A value and its interval, to four digits of the interval's width."""
    low, high = interval
    width = min(high - low, abs(value)) or high - low
    text, under, over = (
        to_scale(x, min(width, abs(x)) or width) if math.isfinite(x) else significant(x)
        for x in (value, low, high)
    )
    return text, f"{under} to {over}"
