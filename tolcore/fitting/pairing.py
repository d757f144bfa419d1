"""The correlation of two characteristics that were measured on the same parts."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np
from scipy import special

from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.measured import Characteristic, Measured, Tally
from tolcore.model.shapes import Array

FEWEST_PAIRS = 5
# In the search for rows that correlate: its effort, and how often independent rows are found.
_MOST_ROWS, ENOUGH_PAIRS, _CHANCE = 20, 500, 0.01


@dataclass(frozen=True)
class Match:
    """What told which two values belong to one part."""

    by: Literal["line", "label", "order"]
    label: str = ""


@dataclass(frozen=True, eq=False)
class Pairing:
    first: Array
    second: Array
    rho: float
    interval: tuple[float, float]  # 95 % confidence, by Fisher's z
    match: Match

    @property
    def could_be_chance(self) -> bool:
        low, high = self.interval
        return low < 0 < high


def _part_keys(
    first: Characteristic, second: Characteristic
) -> Iterator[tuple[Match, np.ndarray, np.ndarray]]:
    """Each thing that might identify a part, with its entries for both characteristics."""
    if first.source == second.source:
        yield Match("line"), first.lines, second.lines
    for label in first.labels:
        if label in second.labels:
            yield Match("label", label), first.labels[label], second.labels[label]


def _pairs(first: Characteristic, second: Characteristic) -> tuple[Array, Array, Match]:
    # A missing value must drop its partner, rather than shift every later pair.
    for match, own, other in _part_keys(first, second):
        if len(np.unique(own)) == len(own) and len(np.unique(other)) == len(other):
            shared, here, there = np.intersect1d(own, other, return_indices=True)
            if len(shared):
                return first.values[here], second.values[there], match
    if len(first.values) != len(second.values):
        raise InputError(
            f"{len(first.values):,} and {len(second.values):,} values cannot be paired.",
            "Put each part's two values on one line, or add a column of serial numbers.",
        )
    return first.values, second.values, Match("order")


def pair_up(first: Characteristic, second: Characteristic) -> Pairing:
    if not (first.has_order and second.has_order):
        raise InputError(
            "Counted, grouped or suspended values cannot be paired.", "Give a line for each part."
        )
    x, y, match = _pairs(first, second)
    if len(x) < FEWEST_PAIRS:
        raise InputError(f"There are only {len(x)} pairs.", f"Give at least {FEWEST_PAIRS}.")
    if np.ptp(x) == 0 or np.ptp(y) == 0:
        raise InputError("Constant values have no correlation.", "Measure with a finer gauge.")
    rho = float(np.corrcoef(x, y)[0, 1])
    middle, reach = math.atanh(rho * (1 - 1e-15)), 1.959964 / math.sqrt(len(x) - 3)
    return Pairing(x, y, rho, (math.tanh(middle - reach), math.tanh(middle + reach)), match)


def _in_step(first: Measured, second: Measured) -> tuple[Array, Array] | None:
    """The values of the parts on which both were measured, if that can be told."""
    if (
        not first.source
        or first.source != second.source
        or Tally() != first.tally
        or Tally() != second.tally
    ):
        return None
    x, y = (np.frombuffer(own.values, "<f8")[:ENOUGH_PAIRS] for own in (first, second))
    if first.lines != second.lines and first.lines and second.lines:
        lines = [np.frombuffer(own.lines, "<f8")[:ENOUGH_PAIRS] for own in (first, second)]
        _, here, there = np.intersect1d(lines[0], lines[1], return_indices=True)
        if 2 * len(here) >= min(len(x), len(y)):
            return x[here], y[there]
    return (x, y) if len(first.values) == len(second.values) else None


def correlated_rows(rows: Sequence[Dimension]) -> Iterator[tuple[Dimension, Dimension, float]]:
    """Measured rows from one file whose values correlate beyond chance. The first rows count."""
    pairs = list(combinations(rows[:_MOST_ROWS], 2))
    for first, second in pairs:
        own, other = first.process.measurements, second.process.measurements
        values = _in_step(own, other) if own and other and own.values != other.values else None
        if values and len(values[0]) >= FEWEST_PAIRS and all(map(np.ptp, values)):
            rho = float(np.corrcoef(*values)[0, 1])
            score = abs(math.atanh(rho * (1 - 1e-15))) * math.sqrt(len(values[0]) - 3)
            if 2 * special.ndtr(-score) * len(pairs) < _CHANCE:
                yield first, second, rho
