"""Parts outside their limits, and whether a fit can account for so many."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from tolcore.fitting.goodness import LEVEL
from tolcore.model.measured import Characteristic
from tolcore.model.shapes import Array


@dataclass(frozen=True, eq=False)
class Outside:
    """The `values` that surely lie outside the limits, among `n` units."""

    values: Array
    counts: Array
    n: int

    @classmethod
    def of(cls, measured: Characteristic) -> Outside:
        is_outside = measured.is_outside
        return cls(measured.values[is_outside], measured.weights[is_outside], measured.n)

    @property
    def count(self) -> int:
        return int(self.counts.sum())

    def contradicts(self, share: float) -> bool:
        """Whether a process with this share outside gives so many in under 5 % of its samples."""
        k = self.count
        return k > 0 and bool(special.betainc(k, self.n - k + 1, min(share, 1.0)) < LEVEL)

    def share_at(self, confidences: Array) -> Array:
        """Clopper and Pearson's exact bounds of the share: 0.025 and 0.975 give its interval."""
        k = self.count + (confidences > 0.5)
        return np.where(k > self.n, 1.0, special.betaincinv(k, self.n - k + 1, confidences))
