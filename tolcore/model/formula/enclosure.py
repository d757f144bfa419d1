"""All values and slopes that a formula can have in a box, which is an interval for each row."""

from __future__ import annotations

import operator
from collections.abc import Hashable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from tolcore.model.formula.interval_operations import (
    INTERVAL_OPERATIONS,
    IntervalOperation,
    power_of,
)
from tolcore.model.formula.intervals import ANYTHING, NOTHING, ZERO, Interval, hull
from tolcore.model.formula.program import LARGEST_RESULT, Formula, Variable
from tolcore.model.shapes import Array


@dataclass(frozen=True, eq=False)
class Enclosure:
    """Arrays have a column for each box, and the slopes a line for each row."""

    values: Interval
    slopes: Interval
    # How uncertain rounding leaves the value in the middle of the box.
    rounding: Array
    # Whether it is proved to have a value everywhere in the box.
    is_defined: np.ndarray
    # Where it is not: the slopes of the first argument that may be out of its function's reach.
    doubtful_slopes: Interval
    # The operations that it took, as a measure of work.
    operations: int


@dataclass(slots=True, eq=False)
class _Term:
    """A part of the formula."""

    values: Interval
    middle: Interval
    slopes: Interval
    rows: int  # a bit for each row that it uses


class _Walk:
    """One pass through a formula, from its leaves up."""

    def __init__(self, boxes: Interval, factors: Array) -> None:
        middles = (boxes.lower + boxes.upper) / 2
        self.offsets = boxes - Interval.point(middles)
        self.factors = factors
        self.boxes, self.middles = (
            x.replaced(factors[:, None] != 1, x * Interval.point(factors[:, None]))
            for x in (boxes, Interval.point(middles))
        )
        self.is_defined = np.ones(middles.shape[1], dtype=bool)
        self.doubtful_slopes = ZERO
        # Equal parts become one term, which saves work and shows that x*x is a square.
        self.known: dict[Hashable, _Term] = {}
        self.operations = 0

    def leaf(self, step: float | Variable) -> _Term:
        if step not in self.known:
            self.known[step] = self._row(step) if isinstance(step, Variable) else _number(step)
        return self.known[step]

    def _row(self, row: Variable) -> _Term:
        at = row.position
        slopes = np.zeros((len(self.factors), 1))
        slopes[at] = self.factors[at]
        values, middle = (Interval(x.lower[at], x.upper[at]) for x in (self.boxes, self.middles))
        return _Term(values, middle, Interval.point(slopes), 1 << at)

    def call(self, name: str, terms: list[_Term]) -> _Term:
        key = (name, *terms)
        if key not in self.known:
            if name == "*" and terms[0] is terms[1]:
                self.known[key] = self._apply(power_of(2), terms[:1])
            elif name == "^" and (exponent := _only_value(terms[1])) is not None:
                self.known[key] = self._apply(power_of(exponent), terms[:1])
            else:
                self.known[key] = self._apply(INTERVAL_OPERATIONS[name], terms)
        return self.known[key]

    def _apply(self, operation: IntervalOperation, terms: list[_Term]) -> _Term:
        self.operations += len(terms) * (1 if operation.partials is None else 3)
        arguments, middles = [term.values for term in terms], [term.middle for term in terms]
        is_defined = True
        if operation.domain:
            is_defined = _stays_within(terms[0], *operation.domain)
            arguments[0] = arguments[0].clipped(*operation.domain)
            middles[0] = middles[0].clipped(*operation.domain)
        values, middle = operation.apply(*arguments), operation.apply(*middles)
        is_defined = is_defined & np.isfinite(values.width)
        slopes = _chain_rule(operation, values, arguments, terms)
        if not np.all(is_defined):
            self.doubt(~is_defined, next(term for term in reversed(terms) if term.rows))
            # Slopes say nothing across a pole or a gap.
            moves = reduce(operator.or_, (term.slopes.magnitude > 0 for term in terms))
            slopes = slopes.replaced(moves & ~is_defined, ANYTHING)
        rows = reduce(operator.or_, (term.rows for term in terms))
        if rows != sum(term.rows for term in terms):
            values = self._narrowed(values, middle, slopes)
        return _Term(values, middle, slopes, rows)

    def _narrowed(self, values: Interval, middle: Interval, slopes: Interval) -> Interval:
        """By the mean value theorem. Plain intervals are too wide where a row enters twice."""
        self.operations += 3
        steps = slopes * self.offsets
        change = Interval(steps.lower.sum(axis=0), steps.upper.sum(axis=0))
        around = middle + change.widened(len(self.factors))
        return values.clipped(around.lower, around.upper)

    def doubt(self, where: Any, term: _Term) -> None:
        self.doubtful_slopes = self.doubtful_slopes.replaced(where & self.is_defined, term.slopes)
        self.is_defined &= ~where


def _number(value: float) -> _Term:
    exact = Interval.point(np.float64(value))
    return _Term(exact, exact, ZERO, 0)


def _only_value(term: _Term) -> float | None:
    """Of a number, or of a row that has no tolerance."""
    lower, upper = np.min(term.values.lower), np.max(term.values.upper)
    return float(lower) if lower == upper else None


def _stays_within(term: _Term, lower: float, upper: float) -> Any:
    """Rounding alone, as in the root of 0.3 − 0.2 − 0.1, does not count as leaving."""
    slack = np.minimum(4 * term.middle.width, 1e-6 * term.values.magnitude)
    return (term.values.lower >= lower - slack) & (term.values.upper <= upper + slack)


def _chain_rule(
    operation: IntervalOperation, values: Interval, arguments: list[Interval], terms: list[_Term]
) -> Interval:
    if operation.may_pick:
        return hull(
            NOTHING.replaced(operation.may_pick(values, term.values), term.slopes) for term in terms
        )
    if operation.partials is None:
        return operation.apply(*(term.slopes for term in terms))
    pairs = zip(operation.partials(values, *arguments), terms, strict=True)
    parts = [partial * term.slopes for partial, term in pairs if term.rows]
    return reduce(operator.add, parts) if parts else terms[0].slopes  # a constant's are 0


def enclose(formula: Formula, boxes: Interval, factors: Array, scale: float) -> Enclosure:
    """Of `scale` times the formula, into which each row enters times its positive factor."""

    def for_each_box(slopes: Interval) -> Interval:
        return Interval(*np.broadcast_arrays(slopes.lower, slopes.upper, boxes.lower)[:2])

    with np.errstate(all="ignore"):
        walk = _Walk(boxes, factors)
        term = formula.fold(walk.leaf, walk.call)
        walk.doubt(term.values.magnitude > LARGEST_RESULT, term)
        if scale != 1:
            term = walk.call("*", [term, walk.leaf(scale)])
        return Enclosure(
            values=term.values,
            slopes=for_each_box(term.slopes),
            rounding=term.middle.width,
            is_defined=walk.is_defined,
            doubtful_slopes=for_each_box(walk.doubtful_slopes),
            operations=walk.operations,
        )
