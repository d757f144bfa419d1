"""The correlation of two characteristics that were measured on the same parts."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from tolcore.model.errors import InputError, quoted
from tolcore.model.measured import Characteristic
from tolcore.model.shapes import Array

FEWEST_PAIRS = 5


@dataclass(frozen=True, eq=False)
class Pairing:
    first: Array
    second: Array
    rho: float
    interval: tuple[float, float]  # 95 % confidence, by Fisher's z
    how: str


def _pairs(first: Characteristic, second: Characteristic) -> tuple[Array, Array, str]:
    both = first, second
    # A missing value must drop its partner, rather than shift every later pair.
    keys = {"by line": [item.lines for item in both]} if first.source == second.source else {}
    for label in first.labels:
        if label in second.labels:
            keys[f"by {quoted(label)}"] = [item.labels[label] for item in both]
    for how, (own, other) in keys.items():
        if len(np.unique(own)) == len(own) and len(np.unique(other)) == len(other):
            shared, here, there = np.intersect1d(own, other, return_indices=True)
            if len(shared):
                return first.values[here], second.values[there], how
    if len(first.values) != len(second.values):
        raise InputError(
            f"{len(first.values):,} and {len(second.values):,} values cannot be paired.",
            "Put each part's two values on one line, or add a column of serial numbers.",
        )
    return first.values, second.values, "in file order, so check that no part is missing"


def pair_up(first: Characteristic, second: Characteristic) -> Pairing:
    x, y, how = _pairs(first, second)
    if len(x) < FEWEST_PAIRS:
        raise InputError(f"There are only {len(x)} pairs.", f"Give at least {FEWEST_PAIRS}.")
    if np.ptp(x) == 0 or np.ptp(y) == 0:
        raise InputError("Constant values have no correlation.", "Measure with a finer gauge.")
    rho = float(np.corrcoef(x, y)[0, 1])
    middle, reach = math.atanh(rho * (1 - 1e-15)), 1.959964 / math.sqrt(len(x) - 3)
    return Pairing(x, y, rho, (math.tanh(middle - reach), math.tanh(middle + reach)), how)
