"""The cheapest combination of quotes, by outer approximation.

A mixed-integer programme on a relaxed problem proposes a combination and bounds the optimum from
below. The combination is then costed exactly, and the relaxation tightened, until the two meet.
With quotes alone under the worst case or RSS, the first programme is already exact.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

import numpy as np

from tolcore.cost.barrier import Costs
from tolcore.cost.constraint import Constraint
from tolcore.cost.relaxation import Choice, Offers, Relaxation
from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.shapes import Array

PATIENCE_SECONDS = 20
_SECONDS_AT_ONCE = 4  # the solver cannot be interrupted
# The first tangents lie at these multiples of the first scales that pass.
_FIRST_POINTS = (0.1, 0.3, 0.6, 0.8, 3, 1.4, 1)


def _total_cost(offers: Offers, costs: Costs, curve_rows: list[int], scales: Array) -> float:
    quoted = sum(
        next(offer.price for offer in listed if offer.scale == scales[row])
        for row, listed in offers.items()
    )
    return quoted + float(costs.at(scales)[curve_rows].sum())


def _relax(
    offers: Offers,
    constraints: Sequence[Constraint],
    bounds: tuple[Array, Array],
    points: Sequence[Array],
    tried: Sequence[Choice],
) -> Relaxation:
    relaxed = Relaxation(offers, *bounds, points)
    for constraint in constraints:
        relaxed.meet(constraint)
    for choice in tried:
        relaxed.rule_out(choice)
    return relaxed


def cheapest_quotes(
    offers: Offers,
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
    curve_rows = [row for row in np.flatnonzero(low < high).tolist() if row not in offers]
    allowed_gap = 1e-4 if curve_rows else 1e-9

    def total(scales: Array) -> float:
        return _total_cost(offers, costs, curve_rows, scales)

    best = complete({row: start[row] for row in offers})
    if best is None:
        best = start
    unit = total(best) / len(low) or 1.0
    points = [np.clip(best * factor, low, high) for factor in _FIRST_POINTS]
    tried: list[Choice] = []
    deadline = time.monotonic() + PATIENCE_SECONDS
    while (seconds := deadline - time.monotonic()) > 0:
        stop_if_abandoned()
        relaxed = _relax(offers, constraints, bounds, points, tried)
        objective = relaxed.cost(costs, curve_rows, unit)
        solution = relaxed.programme.minimise(objective, min(seconds, _SECONDS_AT_ONCE))
        if solution.values is None:
            return best, solution.is_infeasible  # then no combination is left
        choice = relaxed.choice_in(solution)
        tried.append(choice)
        points.append(np.clip(relaxed.scales_in(solution), low, high))
        scales = complete({row: offers[row][position].scale for row, position in choice.items()})
        if scales is not None:
            best = min(best, scales, key=total)
            if curve_rows:
                points.append(scales)
        if solution.is_optimal and solution.objective * unit >= total(best) * (1 - allowed_gap):
            return best, True
    return best, False
