"""A mixed-integer linear programme, built up a variable and a row at a time."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse

from tolcore.model.shapes import Array

Expression = dict[int, float]  # coefficients by variable
Term = tuple[float, Expression]  # a factor, and what it multiplies
_OPTIMAL, _INFEASIBLE = 0, 2  # as `milp` reports them


def weighted_sum(terms: Iterable[Term]) -> Expression:
    total: Expression = defaultdict(float)
    for factor, expression in terms:
        for variable, coefficient in expression.items():
            total[variable] += factor * coefficient
    return total


@dataclass(frozen=True)
class _Variable:
    low: float
    high: float
    is_whole: bool


@dataclass(frozen=True)
class _Row:
    expression: Expression
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Solution:
    values: Array | None  # None if none was found
    objective: float
    is_optimal: bool
    is_infeasible: bool

    def value_of(self, expression: Expression) -> float:
        assert self.values is not None
        return sum(self.values[variable] * factor for variable, factor in expression.items())


class Programme:
    def __init__(self) -> None:
        self._variables: list[_Variable] = []
        self._rows: list[_Row] = []

    def variable(
        self, low: float = 0, high: float = math.inf, *, whole: bool = False
    ) -> Expression:
        self._variables.append(_Variable(low, high, whole))
        return {len(self._variables) - 1: 1.0}

    def one_of(self, count: int) -> list[Expression]:
        """Variables of which exactly one is 1, and the others 0."""
        picks = [self.variable(0, 1, whole=True) for _ in range(count)]
        self._rows.append(_Row(weighted_sum((1, pick) for pick in picks), 1, 1))
        return picks

    def at_most(self, bound: float, terms: Iterable[Term]) -> None:
        self._rows.append(_Row(weighted_sum(terms), -math.inf, bound))

    def _matrix(self) -> sparse.csr_array:
        rows, columns, values = [], [], []
        for number, row in enumerate(self._rows):
            for variable, coefficient in row.expression.items():
                rows.append(number)
                columns.append(variable)
                values.append(coefficient)
        return sparse.csr_array((values, (rows, columns)), (len(self._rows), len(self._variables)))

    def minimise(self, objective: Expression, seconds: float) -> Solution:
        low, high, whole = np.array([(v.low, v.high, v.is_whole) for v in self._variables]).T
        lows, highs = [row.low for row in self._rows], [row.high for row in self._rows]
        found = optimize.milp(
            [objective.get(variable, 0.0) for variable in range(len(self._variables))],
            integrality=whole,
            bounds=optimize.Bounds(low, high),
            constraints=optimize.LinearConstraint(self._matrix(), lows, highs),
            # Presolve slows these programmes down, and makes HiGHS print to standard output.
            options={"mip_rel_gap": 1e-9, "presolve": False, "time_limit": max(seconds, 0.1)},
        )
        return Solution(found.x, found.fun, found.status == _OPTIMAL, found.status == _INFEASIBLE)
