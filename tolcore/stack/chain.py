"""One requirement with its rows, in the form that every method reads."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np

from tolcore.model.correlation import correlation_matrix
from tolcore.model.dimension import Dimension
from tolcore.model.formula.program import Formula
from tolcore.model.formula.units import input_factors
from tolcore.model.settings import Settings
from tolcore.model.shapes import Array, Distribution
from tolcore.model.study import Requirement, Study
from tolcore.model.units import conversion
from tolcore.stack.nonlinear.linearisation import linearise

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Nonlinear:
    """A formula, with its inputs' midpoints and the factors that convert the rows' units."""

    formula: Formula
    midpoints: Array
    factors: Array
    secants: Array
    why_not_linear: str

    def inputs(self, deviations: Array) -> Array:
        return ((deviations.T + self.midpoints) * self.factors).T


@dataclass(frozen=True, eq=False)
class Chain:
    """The result is `centre + Σ coefficient·(dimension − its midpoint)`, in `unit`.

    For a formula that is its linearisation, and `at` gives the true result.
    """

    requirement: Requirement
    settings: Settings
    unit: str
    rows: tuple[Dimension, ...]
    correlation: Array | None
    coefficients: Array
    nominal: float | None
    centre: float
    nonlinear: Nonlinear | None = None
    _known: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, study: Study, requirement: Requirement) -> Chain:
        rows, unit = study.used_by(requirement), study.unit_of(requirement)
        correlation = correlation_matrix(rows, study.correlations)
        common = requirement, study.settings, unit, rows, correlation
        nominals, midpoints = np.array([(row.nominal, row.midpoint) for row in rows]).T
        if not (formula := study.formula_of(requirement)):
            factors = np.array(
                [requirement.coefficients[row.id] * conversion(row.unit, unit) for row in rows]
            )
            return cls(
                *common, factors, math.fsum(factors * nominals), math.fsum(factors * midpoints)
            )
        factors = np.array(input_factors([row.unit for row in rows], unit))
        reach = np.array([max(row.half_width, 3 * row.deviation.sd) for row in rows])
        line = linearise(formula, factors * midpoints, factors * reach)
        nominal = float(formula(factors * nominals))
        return cls(
            *common,
            factors * line.slopes,
            None if math.isnan(nominal) else nominal,
            float(formula(factors * midpoints)),
            Nonlinear(formula, midpoints, factors, factors * line.secants, line.why_not_linear),
        )

    def once(self, key: object, compute: Callable[[], T]) -> T:
        # Not `cached_property`: in Python 3.11 its lock would make all users wait for one.
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]

    def at(self, deviations: Array) -> Array:
        """The true results, for a column of deviations from the midpoints per assembly."""
        if self.nonlinear:
            return self.nonlinear.formula(self.nonlinear.inputs(deviations))
        return self.centre + np.einsum("i,ij->j", self.coefficients, deviations)

    @property
    def why_not_linear(self) -> str:
        """Why the chain cannot be linearised; blank if it can."""
        return self.nonlinear.why_not_linear if self.nonlinear else ""

    @cached_property
    def half_widths(self) -> Array:
        """`a·t` for each row, signed."""
        return self.coefficients * np.array([row.half_width for row in self.rows])

    @cached_property
    def terms(self) -> tuple[Distribution, ...]:
        """What each row's process adds to the centre."""
        pairs = zip(self.rows, self.coefficients.tolist(), strict=True)
        return tuple(row.deviation.times(factor) for row, factor in pairs)

    @cached_property
    def sds(self) -> Array:
        """`a·σ` for each row, signed."""
        return self.coefficients * np.array([row.deviation.sd for row in self.rows])

    @cached_property
    def measured(self) -> np.ndarray:
        return np.array([row.is_measured for row in self.rows])

    @cached_property
    def shift_shares(self) -> Array:
        """η for each row. A measured row already shows its shift, unless it states one."""
        defaults = np.where(self.measured, 0.0, self.settings.mean_shift)
        stated = np.array([row.mean_shift for row in self.rows], dtype=float)
        return np.where(np.isnan(stated), defaults, stated)

    @cached_property
    def process_mean(self) -> float:
        return self.centre + math.fsum(term.mean for term in self.terms)

    @cached_property
    def rounding_error(self) -> float:
        """Differences this small are rounding in the sums, and decide nothing."""
        sizes = [max(abs(row.minimum), abs(row.maximum)) for row in self.rows]
        return 4e-15 * (float(np.abs(self.coefficients) @ sizes) + abs(self.centre))

    def root_sum(self, terms: Array) -> float:
        """The root sum of signed part-to-part terms."""
        if self.correlation is None:
            return math.sqrt(float(terms @ terms))
        square = float(terms @ self.correlation @ terms)
        # Rows that cancel exactly leave rounding, which the root would magnify.
        return math.sqrt(square) if square > 1e-14 * float(terms @ terms) else 0.0

    def margin(self, lower: float, upper: float) -> float | None:
        """How far an interval stays inside the nearer limit; negative if it crosses one."""
        limits = self.requirement
        if not limits.has_limits:
            return None
        margin = min(
            math.inf if limits.lower is None else lower - limits.lower,
            math.inf if limits.upper is None else limits.upper - upper,
        )
        return 0.0 if abs(margin) <= self.rounding_error else float(margin)


def per_chain(compute: Callable[[Chain], T]) -> Callable[[Chain], T]:
    """Works a function out once for each chain."""

    @wraps(compute)
    def remembering(chain: Chain) -> T:
        return chain.once(compute, lambda: compute(chain))

    return remembering
