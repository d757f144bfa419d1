"""The round numbers that tolerances on a drawing are chosen from."""

from __future__ import annotations

import math

STEPS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_ROUNDING = 1e-9


def preferred_between(low: float, high: float) -> list[float]:
    """Ascending; for `low` above 0."""
    decades = range(math.floor(math.log10(low)) - 1, math.floor(math.log10(high)) + 2)
    values = (float(f"{step}e{decade}") for decade in decades for step in STEPS)
    return [x for x in values if low * (1 - _ROUNDING) <= x <= high * (1 + _ROUNDING)]


def preferred_at_least(value: float) -> float:
    """0 for a value that is not above 0."""
    return preferred_between(value, 2 * value)[0] if value > 0 else 0.0
