"""Which unnamed rows or columns are the drawing: every reading is tried against the values."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from tolcore.files.measurements.part_values import PartValues, decimals, median
from tolcore.files.measurements.vocabulary import side_of
from tolcore.files.profile import Profile, mostly
from tolcore.files.vocabulary import LOWER, MINUS, NOMINAL, PLUS, SIGNED_MINUS, TOLERANCE, UPPER
from tolcore.model.shapes import Array

# The ways in which a drawing is written down.
_FORMS = (
    (NOMINAL, UPPER, LOWER),
    (NOMINAL, PLUS, SIGNED_MINUS),
    (NOMINAL, PLUS, MINUS),
    (NOMINAL, TOLERANCE),
    (UPPER, LOWER),
)
_SIDES = {
    "+": {UPPER, PLUS},
    "-": {LOWER, SIGNED_MINUS, MINUS},
    "±": {TOLERANCE},
}
_MOST_UNNAMED = 7


@dataclass(frozen=True, eq=False)
class Hypothesis:
    series: Mapping[str, Profile]  # by role
    lower: Array
    upper: Array

    @property
    def width(self) -> float:
        return float(median(self.upper - self.lower))

    def agrees_with(self, other: Hypothesis) -> bool:
        pairs = (self.lower, other.lower), (self.upper, other.upper)
        return all(np.allclose(a, b, rtol=1e-9, atol=1e-12, equal_nan=True) for a, b in pairs)


def _with_limits(series: Mapping[str, Profile]) -> Hypothesis | None:
    """None if the signs rule these roles out."""
    numbers = {role: item.array for role, item in series.items()}
    if UPPER in numbers:
        return Hypothesis(series, numbers[LOWER], numbers[UPPER])
    nominal = np.nan_to_num(numbers[NOMINAL])  # a form tolerance has none
    if TOLERANCE in numbers:
        if np.any(numbers[TOLERANCE] < 0):
            return None
        return Hypothesis(series, nominal - numbers[TOLERANCE], nominal + numbers[TOLERANCE])
    lower = -np.abs(numbers[MINUS]) if MINUS in numbers else numbers[SIGNED_MINUS]
    return Hypothesis(series, nominal + np.nan_to_num(lower), nominal + numbers[PLUS])


def _fits_the_values(guess: Hypothesis, parts: PartValues) -> bool:
    width, middle = guess.upper - guess.lower, (guess.upper + guess.lower) / 2
    given = ~np.isnan(width + parts.centre)
    is_centred = np.abs(parts.centre - middle) <= width
    # A tolerance is small beside a size; that of a deviation or a form is not far above its values.
    is_size = np.abs(parts.centre) > 30 * parts.spread
    widest = np.where(is_size & (parts.count > 2), 0.5, 100) * np.fmax(
        np.abs(parts.centre), parts.spread
    )
    is_sensible = (width > 0) & (width <= widest) & (width >= parts.spread / 2)
    return mostly((is_centred & is_sensible)[given], 0.75) and not np.any(width < 0)


def _has_a_likely_nominal(guess: Hypothesis) -> bool:
    """Between absolute limits it is their middle, or at least as round as both."""
    if NOMINAL not in guess.series:
        return True
    nominal = guess.series[NOMINAL].array
    width, middle = guess.upper - guess.lower, (guess.upper + guess.lower) / 2
    if UPPER not in guess.series:  # even a press fit lies within a few widths of its nominal
        return mostly(
            (np.abs(np.nan_to_num(nominal) - middle) <= 30 * width)[~np.isnan(width)], 0.8
        )
    is_middle = np.abs(nominal - middle) <= 1e-6 * width
    limit_places = np.fmin(decimals(guess.lower), decimals(guess.upper))
    is_inside = np.abs(nominal - middle) <= 0.5001 * width
    is_round = decimals(nominal) < limit_places + is_inside
    is_close = np.abs(nominal - middle) <= 5 * width
    return mostly((is_middle | (is_round & is_close))[~np.isnan(nominal + width)], 0.8)


def _assignments(
    named: Mapping[str, Profile], unnamed: Sequence[Profile]
) -> Iterator[dict[str, Profile]]:
    for form in _FORMS:
        if not named.keys() - {NOMINAL} <= set(form):
            continue
        wanted = [role for role in form if role not in named]
        for chosen in permutations(unnamed[:_MOST_UNNAMED], len(wanted)):
            pairs = list(zip(wanted, chosen, strict=True))
            if all(role in _SIDES.get(side_of(item.title), form) for role, item in pairs):
                yield dict(named) | dict(pairs)


def _inside_share(guess: Hypothesis, parts: PartValues) -> float:
    given = ~np.isnan(guess.lower + guess.upper + parts.centre)
    return float(((guess.lower <= parts.centre) & (parts.centre <= guess.upper))[given].mean())


def _distinct(guesses: Sequence[Hypothesis], parts: PartValues) -> list[Hypothesis]:
    """One for each pair of limits, the best kept first. Far wider ones are no rivals."""
    narrowest = min(guess.width for guess in guesses)
    found: list[Hypothesis] = []
    for guess in sorted(guesses, key=lambda guess: -_inside_share(guess, parts)):
        if guess.width <= 20 * narrowest and not any(map(guess.agrees_with, found)):
            found.append(guess)
    return found


def best_hypotheses(
    named: Mapping[str, Profile], unnamed: Sequence[Profile], parts: PartValues
) -> list[Hypothesis]:
    """The readings that explain the most and disagree on the limits. One alone is the answer."""
    possible = []
    for series in _assignments(named, unnamed):
        guess = _with_limits(series)
        if guess is None or not _fits_the_values(guess, parts):
            continue
        if NOMINAL in named or _has_a_likely_nominal(guess):
            possible.append(guess)
    if not possible:
        return []
    most = max(len(guess.series) for guess in possible)
    fullest = [guess for guess in possible if len(guess.series) == most]
    # Limits that most characteristics miss lose to limits that they keep.
    kept = [guess for guess in fullest if _inside_share(guess, parts) >= 0.5]
    return _distinct(kept if kept and len(parts.centre) > 2 else fullest, parts)
