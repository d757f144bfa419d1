"""Branch and bound: proofs about a formula, from its enclosures over ever smaller boxes.

Boxes are in the coordinates of the `Search`, a column each, and hand it their likeliest points.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from tolcore.model.formula.enclosure import Enclosure
from tolcore.model.formula.intervals import Interval
from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.shapes import Array
from tolcore.stack.nonlinear.search import Search

# Work is counted in array elements, not by the clock, so that every machine gives one answer.
_BUDGET = 12_000_000
# What an operation costs however few the boxes are, and a round beside its operations.
_WORK_OF_AN_OPERATION = 1_500
_OPERATIONS_OF_A_ROUND = 25
_ELEMENTS_OF_A_ROUND = 6_000
_NARROWEST = 1e-14


class Prover:
    """Encloses boxes, and keeps count of the work."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.work = 0
        self.batch = max(2, _ELEMENTS_OF_A_ROUND // (2 * len(search.half_widths) + 8))
        reach = (search.half_widths > 0).astype(float)[:, None]
        self.whole_box = Interval(-reach, reach)
        self.whole = self.enclose(self.whole_box)

    @property
    def share_spent(self) -> float:
        return self.work / _BUDGET

    def enclose(self, boxes: Interval) -> Enclosure:
        stop_if_abandoned()
        chain, scale = self.search.chain, self.search.half_widths[:, None]
        ends = (chain.midpoints[:, None] + scale * end for end in (boxes.lower, boxes.upper))
        found = chain.result.enclose(Interval(*ends))
        rows, count = boxes.lower.shape
        operations = found.operations + _OPERATIONS_OF_A_ROUND
        self.work += operations * (_WORK_OF_AN_OPERATION + (rows + 4) * count)
        return found

    def per_coordinate(self, slopes: Interval) -> Interval:
        with np.errstate(all="ignore"):
            return slopes * Interval.point(self.search.half_widths[:, None])

    def try_points(self, boxes: Interval, slopes: Interval) -> None:
        """The middle of each box, and the corners that its slopes point to and from."""
        rises = slopes.upper >= -slopes.lower
        corners = (np.where(side, boxes.lower, boxes.upper) for side in (rises, ~rises))
        self.search(np.hstack([(boxes.lower + boxes.upper) / 2, *corners]))

    def bisect(self, boxes: Interval, weights: Array) -> tuple[Interval, np.ndarray]:
        """Halves each box across its weightiest row. Also gives the box that each came from.

        A few boxes cost no less than some dozens, so they are halved again.
        """
        lower, upper, parents = boxes.lower, boxes.upper, np.arange(weights.shape[1])
        while True:
            widths = upper - lower
            scores = np.where(widths > _NARROWEST, weights[:, parents] * widths, 0)
            split = np.flatnonzero(scores.any(axis=0))
            rows, count = scores.argmax(axis=0)[split], len(parents)
            middles = (lower[rows, split] + upper[rows, split]) / 2
            lower, upper = np.hstack([lower, lower[:, split]]), np.hstack([upper, upper[:, split]])
            upper[rows, split] = lower[rows, count + np.arange(len(split))] = middles
            parents = np.append(parents, parents[split])
            if not len(split) or len(parents) > self.batch // 8:
                return Interval(lower, upper), parents


def _weights(slopes: Interval) -> Array:
    """How much each row matters. An infinite slope must not keep the others from being halved."""
    sizes = slopes.magnitude
    is_finite = sizes < 1e300
    largest = np.where(is_finite, sizes, 0).max(axis=0)
    return np.where(is_finite, sizes, np.where(largest > 0, 100 * largest, 1))


def _columns(intervals: Interval, which: np.ndarray) -> Interval:
    return Interval(intervals.lower[:, which], intervals.upper[:, which])


def is_defined_everywhere(prover: Prover, *, share: float) -> bool:
    """Whether that is proved, before a gap is found or `share` of the budget is spent."""
    boxes, found = prover.whole_box, prover.whole
    while not found.is_defined.all():
        boxes = _columns(boxes, ~found.is_defined)
        slopes = prover.per_coordinate(_columns(found.doubtful_slopes, ~found.is_defined))
        prover.try_points(boxes, slopes)
        count = boxes.lower.shape[1]
        if prover.search.has_gaps or prover.share_spent > share or count > 8 * prover.batch:
            return False
        # Any row may help, as the argument's own bounds narrow with it.
        weights = _weights(slopes)
        boxes, parents = prover.bisect(boxes, weights + 1e-3 * weights.max(axis=0))
        if len(parents) == count:
            return False
        found = prover.enclose(boxes)
    return True


@dataclass(frozen=True, eq=False)
class _Candidates:
    """Boxes that may hold the least value. The last axis runs over the boxes."""

    lower: Array
    upper: Array
    weights: Array
    # No value in the box, or in what it stands for, is under this.
    floor: Array
    # How much of the floor is given away to rounding, and how much of that in fixing rows.
    rounding: Array
    given_away: Array
    # Whether it was enclosed as it is, and is too small to be halved.
    is_final: np.ndarray

    def __getitem__(self, which: np.ndarray) -> _Candidates:
        return _Candidates(*(getattr(self, item.name)[..., which] for item in fields(self)))

    def __add__(self, other: _Candidates) -> _Candidates:
        pairs = ((getattr(self, item.name), getattr(other, item.name)) for item in fields(self))
        return _Candidates(*(np.concatenate(pair, axis=-1) for pair in pairs))


class Side:
    """A floor under `sign` times the formula, which rises towards its least value."""

    def __init__(self, prover: Prover, sign: int) -> None:
        self.prover, self.sign = prover, sign
        self._rounding_error = prover.search.chain.rounding_error
        self._boxes = self._assess(prover.whole_box, prover.whole, np.full(1, -np.inf), np.zeros(1))

    @property
    def least(self) -> float:
        """The least value that was reached."""
        return self.prover.search.least[self.sign]

    @property
    def floor(self) -> float:
        return float(self._boxes.floor.min(initial=self.least))

    def _under(self, level: float) -> np.ndarray:
        return self._boxes.floor + self._boxes.rounding < level - self._rounding_error

    def is_above(self, level: float) -> bool:
        """Whether it is proved that no value is under `level` by more than rounding."""
        return self.least >= level - self._rounding_error and not self._under(level).any()

    def _assess(
        self, boxes: Interval, found: Enclosure, floor: Array, given_away: Array
    ) -> _Candidates:
        values, slopes = found.values, self.prover.per_coordinate(found.slopes)
        if self.sign < 0:
            values, slopes = -values, -slopes
        # A row whose slope keeps its sign, but for rounding, is fixed at its worst end.
        against = np.clip(np.minimum(-slopes.lower, slopes.upper), 0, 1e300) * boxes.width
        is_fixed, rises = against <= self._rounding_error / 4, slopes.upper >= -slopes.lower
        worst = Interval.point(np.where(rises, boxes.lower, boxes.upper))
        fixed = boxes.replaced(is_fixed, worst)
        self.prover.try_points(fixed, slopes)
        return _Candidates(
            lower=fixed.lower,
            upper=fixed.upper,
            weights=_weights(slopes.replaced(is_fixed, Interval(0.0, 0.0))),
            floor=np.maximum(floor, values.lower - given_away),
            # Beside a pole rounding is large, and must excuse nothing.
            rounding=np.fmin(found.rounding + given_away, 100 * self._rounding_error),
            given_away=given_away + np.where(is_fixed, against, 0).sum(axis=0),
            is_final=(boxes.width <= _NARROWEST).all(axis=0),
        )

    def raise_floor(self, level: float, *, may_bisect: bool = True) -> bool:
        """One round on the lowest boxes under `level`. False if there was nothing to do."""
        boxes = self._boxes
        waiting = np.flatnonzero(self._under(level) & ~boxes.is_final)
        if not len(waiting):
            return False
        # Among equals the newest come first, so that a search goes deep.
        chosen = waiting[np.lexsort((-waiting, boxes.floor[waiting]))[: self.prover.batch]]
        stays = boxes.floor < self.least
        stays[chosen] = False
        lowest = boxes[chosen]
        parts = Interval(lowest.lower, lowest.upper)
        if may_bisect:
            parts, parents = self.prover.bisect(parts, lowest.weights)
            lowest = lowest[parents]
        found = self.prover.enclose(parts)
        self._boxes = boxes[stays] + self._assess(parts, found, lowest.floor, lowest.given_away)
        return True
