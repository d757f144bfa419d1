"""One requirement with its rows, in the form that every method reads."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tolcore.model.dimension import Dimension
from tolcore.model.settings import Settings
from tolcore.model.shapes import Array, Distribution
from tolcore.model.study import Requirement, Study
from tolcore.model.units import conversion


@dataclass(frozen=True, eq=False)
class Chain:
    """The result is `centre + Σ coefficient·(dimension − its midpoint)`, in `unit`."""

    requirement: Requirement
    settings: Settings
    unit: str
    rows: tuple[Dimension, ...]
    coefficients: Array
    nominal: float
    centre: float
    correlation: Array | None = None

    @classmethod
    def of(cls, study: Study, requirement: Requirement) -> Chain:
        rows, unit = study.used_by(requirement), study.unit_of(requirement)
        factors = np.array(
            [requirement.coefficients[row.id] * conversion(row.unit, unit) for row in rows]
        )
        nominal = math.fsum(factors * [row.nominal for row in rows])
        centre = math.fsum(factors * [row.midpoint for row in rows])
        return cls(requirement, study.settings, unit, rows, factors, nominal, centre)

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
    def dust(self) -> float:
        """Differences this small are rounding in the sums, and decide nothing."""
        sizes = [max(abs(row.minimum), abs(row.maximum)) for row in self.rows]
        return 4e-15 * (float(np.abs(self.coefficients) @ sizes) + abs(self.centre))

    def root_sum(self, terms: Array) -> float:
        """The root sum of signed part-to-part terms."""
        return math.sqrt(float(terms @ terms))

    def margin(self, lower: float, upper: float) -> float | None:
        """How far an interval stays inside the nearer limit; negative if it crosses one."""
        limits = self.requirement
        if not limits.has_limits:
            return None
        margin = min(
            math.inf if limits.lower is None else lower - limits.lower,
            math.inf if limits.upper is None else limits.upper - upper,
        )
        return 0.0 if abs(margin) <= self.dust else float(margin)
