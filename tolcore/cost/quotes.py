"""The cheapest combination of quotes, by outer approximation.

A mixed-integer programme on a relaxed problem proposes a combination and bounds the optimum from
below. The combination is then costed exactly, and the relaxation tightened, until the two meet.
With quotes alone under the worst case or RSS, the first programme is already exact.
"""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

import numpy as np
from scipy import optimize, sparse

from tolcore.cost.barrier import Costs
from tolcore.cost.target import Constraint, Norm
from tolcore.model.shapes import Array

Sum = dict[int, float]  # coefficients by variable
Options = Mapping[int, Sequence[tuple[float, float]]]  # by row: scale and price
PATIENCE_SECONDS = 20


def _added(*parts: tuple[float, Sum]) -> Sum:
    total: Sum = defaultdict(float)
    for factor, part in parts:
        for variable, coefficient in part.items():
            total[variable] += factor * coefficient
    return total


class _Programme:
    def __init__(self) -> None:
        self.bounds: list[tuple[float, float, bool]] = []
        self.rows: list[tuple[Sum, float, float]] = []

    def variable(self, low: float = 0, high: float = math.inf, *, whole: bool = False) -> Sum:
        self.bounds.append((low, high, whole))
        return {len(self.bounds) - 1: 1.0}

    def one_of(self, count: int) -> list[Sum]:
        picks = [self.variable(0, 1, whole=True) for _ in range(count)]
        self.rows.append((_added(*((1, pick) for pick in picks)), 1, 1))
        return picks

    def at_most(self, bound: float, *parts: tuple[float, Sum]) -> None:
        self.rows.append((_added(*parts), -math.inf, bound))

    def minimise(self, objective: Sum, seconds: float) -> optimize.OptimizeResult:
        sums, lows, highs = zip(*self.rows, strict=True)
        rows, columns, values = zip(
            *((row, *item) for row, terms in enumerate(sums) for item in terms.items()), strict=True
        )
        matrix = sparse.csr_array((values, (rows, columns)), (len(sums), len(self.bounds)))
        low, high, whole = np.array(self.bounds).T
        return optimize.milp(
            [objective.get(variable, 0.0) for variable in range(len(low))],
            integrality=whole,
            bounds=optimize.Bounds(low, high),
            constraints=optimize.LinearConstraint(matrix, lows, highs),
            # Presolve slows these programmes down, and makes HiGHS print to standard output.
            options={"mip_rel_gap": 1e-9, "presolve": False, "time_limit": max(seconds, 0.1)},
        )


class _Relaxation:
    """Exact in the quoted rows, and built from tangents at `points` in the others."""

    def __init__(self, options: Options, low: Array, high: Array, points: Sequence[Array]) -> None:
        self.programme, self.points, self.low, self.high = _Programme(), points, low, high
        self.picks = {row: self.programme.one_of(len(listed)) for row, listed in options.items()}
        self.one = self.programme.variable(1, 1)
        self.scales, self.squares, self.prices = [], [], []
        for row in range(len(low)):
            if row in options:
                pairs = list(zip(options[row], self.picks[row], strict=True))
                self.scales.append(_added(*((s, pick) for (s, _), pick in pairs)))
                self.squares.append(_added(*((s * s, pick) for (s, _), pick in pairs)))
                self.prices += [(price, pick) for (_, price), pick in pairs]
            else:
                self.scales.append(self.programme.variable(low[row], high[row]))
                self.squares.append(self.programme.variable(low[row] ** 2))
                for s in {float(point[row]) for point in points} if low[row] < high[row] else ():
                    self.programme.at_most(
                        s * s, (2 * s, self.scales[row]), (-1, self.squares[row])
                    )

    def cost(self, costs: Costs, rows: Sequence[int], unit: float) -> Sum:
        own = {row: self.programme.variable() for row in rows}
        for point in self.points:
            cost, slope, _ = (part / unit for part in costs.at(point))
            for row in rows:
                if cost[row] < 1e4:  # a steeper tangent would only upset the solver
                    bound = slope[row] * point[row] - cost[row]
                    self.programme.at_most(bound, (slope[row], self.scales[row]), (-1, own[row]))
        quoted = ((price / unit, pick) for price, pick in self.prices)
        return _added(*quoted, *((1, variable) for variable in own.values()))

    def _norm(self, norm: Norm, is_alone: bool) -> Sum:
        """A variable that is at least the norm, where that is 1 or less."""
        programme = self.programme
        if norm.correlation is not None:
            value = programme.variable()
            for point in self.points:
                programme.at_most(
                    0, *zip(norm.gradient(point), self.scales, strict=True), (-1, value)
                )
            return value
        square = list(zip(norm.weights**2, self.squares, strict=True))
        if is_alone:
            programme.at_most(1, *square)
            return {}
        # The square lies under a chord of the parabola, and the chords are short near `points`.
        seen = [norm(point) for point in self.points[-8:]]
        ends = {min(1.0, x * factor) for x in seen for factor in (0.98, 1, 1.02)}
        chords = list(pairwise(sorted({*np.linspace(0, 1, 6).tolist(), *ends})))
        parts = []
        for (a, b), pick in zip(chords, programme.one_of(len(chords)), strict=True):
            parts.append(programme.variable())
            programme.at_most(0, (1, parts[-1]), (-b, pick))
            square += [(-a - b, parts[-1]), (a * b, pick)]
        programme.at_most(0, *square)
        return _added(*((1, part) for part in parts))

    def meet(self, constraint: Constraint) -> None:
        unit = constraint.times(1 / constraint.budget)
        is_alone = len(unit.norms) == 1 and not unit.linear.any()
        norms = [(1.0, self._norm(norm, is_alone)) for norm in unit.norms]
        self.programme.at_most(1, *zip(unit.linear, self.scales, strict=True), *norms)


def cheapest_quotes(
    options: Options,
    costs: Costs,
    constraints: Sequence[Constraint],
    bounds: tuple[Array, Array],
    start: Array,
    complete: Callable[[dict[int, float]], Array | None],
) -> tuple[Array, bool]:
    """The best scales, and whether they were proved best in time.

    `complete` gives the best scales for fixed quoted ones, or None if there are none that pass.
    """
    low, high = bounds
    curved = [row for row in np.flatnonzero(low < high).tolist() if row not in options]
    constraints = [c for c in constraints if c.budget > 0]

    def total(scales: Array) -> float:
        prices = sum(dict(listed)[scales[row]] for row, listed in options.items())
        return prices + float(costs.at(scales)[0][curved].sum())

    best = complete({row: start[row] for row in options})
    best = start if best is None else best
    unit = total(best) / len(low) or 1.0
    points = [np.clip(best * factor, low, high) for factor in (0.1, 0.3, 0.6, 0.8, 3, 1.4, 1)]
    tried: list[dict[int, int]] = []
    deadline = time.monotonic() + PATIENCE_SECONDS
    while (seconds := deadline - time.monotonic()) > 0:
        relaxed = _Relaxation(options, low, high, points)
        for constraint in constraints:
            relaxed.meet(constraint)
        for choice in tried:
            same = ((1.0, relaxed.picks[row][index]) for row, index in choice.items())
            relaxed.programme.at_most(len(choice) - 1, *same)
        found = relaxed.programme.minimise(relaxed.cost(costs, curved, unit), seconds)
        if found.x is None:
            return best, found.status == 2  # no combination is left
        choice = {
            row: int(np.argmax([found.x[next(iter(pick))] for pick in picks]))
            for row, picks in relaxed.picks.items()
        }
        tried.append(choice)
        proposed = [sum(found.x[v] * c for v, c in scale.items()) for scale in relaxed.scales]
        points.append(np.clip(proposed, low, high))
        scales = complete({row: options[row][index][0] for row, index in choice.items()})
        if scales is not None:
            points += [scales] * bool(curved)
            best = min(best, scales, key=total)
        if found.status == 0 and found.fun * unit >= total(best) * (1 - (1e-4 if curved else 1e-9)):
            return best, True
    return best, False
