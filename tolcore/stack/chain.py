"""One requirement with its rows, in the form that every method reads."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np

from tolcore.geometry.lowering import Lowering, lower
from tolcore.geometry.temperature import Condition, conditions_of
from tolcore.model.correlation import Correlation, correlation_matrix
from tolcore.model.dimension import Dimension
from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.result import Result
from tolcore.model.settings import Settings
from tolcore.model.shapes import Array, Distribution
from tolcore.model.study import Requirement, Study
from tolcore.stack.nonlinear.linearisation import Linearisation, linearise

T = TypeVar("T")
_NO_SLOPES_THROUGH_A_CHOICE = "It adds the rows up as if the fitter made no choice."


@dataclass(frozen=True, eq=False)
class Chain:
    """The result is `centre + Σ coefficient·(dimension − its midpoint)`, in `unit`.

    Unless the chain `is_linear`, that is its linearisation, and `at` gives the true result.
    """

    requirement: Requirement
    settings: Settings
    result: Result
    lowering: Lowering
    correlation: Array | None
    coefficients: Array
    # The change of the result for each unit of a row, over the row's whole range.
    secants: Array
    # Why the coefficients cannot stand in for the result; blank if they can.
    why_not_linear: str
    nominal: float | None
    centre: float
    # Whether Monte Carlo gives each row one normal number, so that unlike variants share them.
    is_drawn_by_scores: bool = False
    # As stated for its rows. One of 0 says that they are independent.
    correlations: tuple[Correlation, ...] = ()
    _known: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(
        cls, study: Study, requirement: Requirement, condition: Condition | None = None
    ) -> Chain:
        result, lowering = lower(study, requirement, condition)
        correlation = correlation_matrix(result.rows, study.correlations)
        chain = cls._of_result(requirement, study.settings, result, lowering, correlation)
        ids = {row.id for row in lowering.typed}
        stated = tuple(pair for pair in study.correlations if {pair.first, pair.second} & ids)
        return replace(chain, correlations=stated)

    @classmethod
    def _of_result(
        cls,
        requirement: Requirement,
        settings: Settings,
        result: Result,
        lowering: Lowering,
        correlation: Array | None,
    ) -> Chain:
        nominals, midpoints = np.array([(row.nominal, row.midpoint) for row in result.rows]).T
        if lowering.shimming:
            slopes = result.slopes(midpoints)
            line = Linearisation(slopes, slopes, _NO_SLOPES_THROUGH_A_CHOICE)
        else:
            line = linearise(result, midpoints)
        nominal = float(result(nominals))
        return cls(
            requirement=requirement,
            settings=settings,
            result=result,
            lowering=lowering,
            correlation=correlation,
            coefficients=line.slopes,
            secants=line.secants,
            why_not_linear=line.why_not_linear,
            nominal=None if math.isnan(nominal) else nominal,
            centre=float(result(midpoints)),
        )

    def part(self, result: Result) -> Chain:
        """Another result of the same rows, without limits."""

        def build() -> Chain:
            own = copy(result)
            own.rows = self.rows
            requirement = replace(self.requirement, lower=None, upper=None)
            lowering = replace(self.lowering, shimming=None)
            return self._of_result(requirement, self.settings, own, lowering, self.correlation)

        return self.once((Chain.part, result), build)

    def _with_limits(self, moved: Callable[[float, int], float]) -> Chain:
        limits = self.requirement
        lower = None if limits.lower is None else moved(limits.lower, -1)
        upper = None if limits.upper is None else moved(limits.upper, 1)
        if lower is not None and upper is not None and lower > upper:
            lower = upper = (lower + upper) / 2
        return replace(self, requirement=replace(limits, lower=lower, upper=upper))

    def with_limits_out_by(self, length: float) -> Chain:
        """A negative length draws them in."""
        if not length:
            return self
        key = Chain.with_limits_out_by, length
        return self.once(key, lambda: self._with_limits(lambda x, side: x + side * length))

    def with_spread_times(self, factor: float) -> Chain:
        """With its limits as much nearer to its mean, which gives the same rate."""
        mean, key = self.process_mean, (Chain.with_spread_times, factor)
        return self.once(key, lambda: self._with_limits(lambda x, _: mean + (x - mean) / factor))

    @property
    def sorted_rows(self) -> tuple[Dimension, ...]:
        """The two that are assembled in groups, if any. One of `rows` stands for both."""
        return self.lowering.selection.rows if self.lowering.selection else ()

    @property
    def typed_rows(self) -> tuple[Dimension, ...]:
        """Those to show. `rows` may hold hidden ones too."""
        return self.rows if self.lowering.is_plain else self.lowering.typed

    @property
    def is_formula(self) -> bool:
        return self.result.is_formula

    @property
    def rows(self) -> tuple[Dimension, ...]:
        return self.result.rows

    @property
    def unit(self) -> str:
        return self.result.unit

    @property
    def is_linear(self) -> bool:
        return self.result.is_linear

    @property
    def has_measured_rows(self) -> bool:
        return any(row.process.measurements for row in self.typed_rows)

    def once(self, key: object, compute: Callable[[], T]) -> T:
        # Not `cached_property`: in Python 3.11 its lock would make all users wait for one.
        if key not in self._known:
            stop_if_abandoned()
            self._known[key] = compute()
        return self._known[key]

    def at(self, deviations: Array) -> Array:
        """The true results, for a column of deviations from the midpoints per assembly."""
        if self.is_linear:  # without the midpoints, which would cost digits
            return self.centre + np.einsum("i,ij->j", self.coefficients, deviations)
        return self.result(self.midpoints[:, None] + deviations)

    @cached_property
    def midpoints(self) -> Array:
        return np.array([row.midpoint for row in self.rows])

    @cached_property
    def slopes_by_id(self) -> dict[str, float]:
        """The result's change as all parts of a typed row grow."""
        slopes: dict[str, float] = {}
        for row, slope in zip(self.rows, self.coefficients.tolist(), strict=True):
            key = self.lowering.copies.get(row.id, row.id)
            slopes[key] = slopes.get(key, 0.0) + slope
        return slopes

    @cached_property
    def directions(self) -> dict[str, float]:
        """Of one part of each typed row; of a zone, its worst case for each unit of its ± value.

        A size that is only named has none.
        """
        if self.lowering.directions:
            return dict(self.lowering.directions)
        found = {row.id: self.slopes_by_id[row.id] / row.quantity for row in self.typed_rows}
        for zone in self.lowering.mechanism.zones:
            found[zone.row.id] = float(self.worst_terms[zone.lines].sum()) / (
                zone.row.half_width or 1
            )
        return found

    @cached_property
    def half_widths(self) -> Array:
        """`a·t` for each row, signed."""
        return self.coefficients * np.array([row.half_width for row in self.rows])

    @cached_property
    def worst_terms(self) -> Array:
        """What each row adds to the worst case of the slopes. A zone is no box of its rows."""
        found = np.abs(self.half_widths)
        for zone in self.lowering.mechanism.zones:
            slopes = self.coefficients[zone.lines]
            found[zone.lines] = slopes * zone.room.farthest(slopes[:, None])[:, 0]
        return found

    @cached_property
    def model_error(self) -> float:
        """How far the result may be off, as a 3D chain takes its turns as small; 0 if hardly."""
        spatial, error = self.lowering.mechanism.spatial, self.lowering.mechanism.error
        if spatial is None or not error:
            return 0.0
        lines = range(len(self.rows))
        ends = np.array([[x.slopes.get(n, 0.0) for n in lines] for x in spatial.coordinates])
        gains = np.linalg.lstsq(ends.T, np.nan_to_num(self.secants), rcond=None)[0]
        gain = float(np.linalg.norm(gains))  # a lever, an angle or another unit
        error *= max(gain, 1.0) if self.unit == spatial.unit and not self.is_linear else gain or 1.0
        return error if error > 0.001 * float(self.worst_terms.sum()) else 0.0

    @cached_property
    def lots(self) -> list[list[int]]:
        """The lines of each group of several rows that drift together."""
        found: dict[str, list[int]] = {}
        for line, row in enumerate(self.rows):
            found.setdefault(row.lot, []).append(line)
        return [lines for lot, lines in found.items() if lot and len(lines) > 1]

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
    def own_spread(self) -> np.ndarray:
        return np.array([row.has_own_spread for row in self.rows])

    @cached_property
    def shift_shares(self) -> Array:
        """η for each row. A spread of its own holds the shift already, unless one is stated."""
        defaults = np.where(self.own_spread, 0.0, self.settings.mean_shift)
        stated = np.array([row.mean_shift for row in self.rows], dtype=float)
        return np.where(np.isnan(stated), defaults, stated)

    @cached_property
    def process_mean(self) -> float:
        return self.centre + math.fsum(term.mean for term in self.terms)

    @cached_property
    def rounding_error(self) -> float:
        """Differences this small are rounding in the sums, and decide nothing."""
        sizes = [max(abs(row.minimum), abs(row.maximum)) for row in self.rows]
        slopes = np.abs(self.coefficients)
        if self.lowering.has_reaches:  # a size also acts where it has no slope
            slopes = slopes + slopes.max() * np.array([row.is_named for row in self.rows])
        of_sorted = sum(abs(self.directions[row.id] * row.midpoint) for row in self.sorted_rows)
        return 4e-15 * (float(slopes @ sizes) + of_sorted + abs(self.centre))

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
        # An interval may be far wider than the rows, and so have more rounding than their sum.
        nearer = lower if limits.lower is not None and margin == lower - limits.lower else upper
        rounding_error = self.rounding_error + 2e-15 * abs(nearer - self.centre)
        return 0.0 if math.isfinite(margin) and abs(margin) <= rounding_error else float(margin)


def chains_of(study: Study, requirement: Requirement) -> tuple[Chain, ...]:
    """One for each condition, or the only one."""
    conditions: Sequence[Condition | None] = conditions_of(study) or [None]
    return tuple(Chain.of(study, requirement, condition) for condition in conditions)


def per_chain(compute: Callable[[Chain], T]) -> Callable[[Chain], T]:
    """Works a function out once for each chain."""

    @wraps(compute)
    def remembering(chain: Chain) -> T:
        return chain.once(compute, lambda: compute(chain))

    return remembering
