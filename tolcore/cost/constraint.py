"""The convex constraints that an allocation is optimised on.

Tolerances appear as scales: each row's half-width over the one that it has today.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tolcore.model.shapes import Array


@dataclass(frozen=True, eq=False)
class Norm:
    """The root sum of the rows' terms: `√ΣΣ ρᵢⱼ xᵢ xⱼ`, for `x = weights·scales`.

    ρ is the `correlation`; without one, the rows are independent.
    """

    weights: Array
    correlation: Array | None = None

    def _paired(self, scales: Array) -> Array:
        terms = self.weights * scales
        return self.weights * (terms if self.correlation is None else self.correlation @ terms)

    def __call__(self, scales: Array) -> float:
        return math.sqrt(max(0.0, float(scales @ self._paired(scales))))

    def gradient(self, scales: Array) -> Array:
        return self._paired(scales) / (self(scales) or math.inf)

    def of_many(self, scales: Array) -> Array:
        """For a line of scales each."""
        terms = scales * self.weights
        paired = terms if self.correlation is None else terms @ self.correlation
        return np.sqrt(np.maximum(np.einsum("ij,ij->i", terms, paired), 0))

    def correlation_among(self, rows: np.ndarray) -> Array | None:
        return None if self.correlation is None else self.correlation[np.ix_(rows, rows)]


@dataclass(frozen=True, eq=False)
class Constraint:
    """How far the result reaches from its centre towards one limit must not exceed `budget`."""

    linear: Array
    norms: tuple[Norm, ...]
    budget: float

    def reach(self, scales: Array) -> float:
        return float(self.linear @ scales) + sum(norm(scales) for norm in self.norms)

    def reaches(self, scales: Array) -> Array:
        """For a line of scales each."""
        return sum((norm.of_many(scales) for norm in self.norms), scales @ self.linear)

    @property
    def size(self) -> float:
        """What its slack is measured against."""
        return max(abs(self.budget), float(np.abs(self.linear).max()), 1e-300)

    @property
    def steepest(self) -> Array:
        """The most that widening a row can add to the reach, for each unit of its scale."""
        return sum((np.abs(norm.weights) for norm in self.norms), self.linear)

    def gradient(self, scales: Array) -> Array:
        return sum((norm.gradient(scales) for norm in self.norms), self.linear)

    @property
    def involves(self) -> np.ndarray:
        return np.any([self.linear, *(norm.weights for norm in self.norms)], axis=0)

    def times(self, factor: float) -> Constraint:
        norms = tuple(replace(norm, weights=factor * norm.weights) for norm in self.norms)
        return Constraint(factor * self.linear, norms, self.budget)


def meets(constraints: Sequence[Constraint], scales: Array) -> bool:
    return all(c.reach(scales) <= c.budget + 1e-11 * c.size for c in constraints)
