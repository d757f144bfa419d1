"""A formula over rows and the unknowns that follow from them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tolcore.geometry.expression import Expression
from tolcore.geometry.loops.enclosure import enclose_solved
from tolcore.geometry.loops.solver import Solver
from tolcore.geometry.loops.systems import doubtful_angles_in
from tolcore.geometry.results import Lowered
from tolcore.model.dimension import Dimension
from tolcore.model.formula.angles import DoubtfulAngle
from tolcore.model.formula.enclosure import Enclosure
from tolcore.model.formula.intervals import Interval
from tolcore.model.formula.program import Steps
from tolcore.model.mechanism import System
from tolcore.model.result import Result
from tolcore.model.shapes import Array


class Solved(Lowered):
    """In its steps, the unknowns are the variables after the rows."""

    def __init__(
        self,
        typed: Result,
        rows: Sequence[Dimension],
        steps: Steps,
        systems: Sequence[System],
        solver: Solver,
    ) -> None:
        super().__init__(typed, rows, Expression.of_steps(*steps))
        self._systems, self._solver, self._formula = systems, solver, self.program()

    def __call__(self, values: Array) -> Array:
        columns = values[:, None] if values.ndim == 1 else values
        unknowns = self._solver(columns)
        # An assembly that does not close has no result, whatever the formula makes of it.
        found = np.where(np.isnan(unknowns[0]), np.nan, self._formula([*columns, *unknowns]))
        return found.reshape(values.shape[1:])

    def slopes(self, values: Array) -> Array:
        unknowns = self._solver(values[:, None])
        moves = self._solver.inverses_and_slopes(values[:, None], unknowns)[1][0]
        slopes = self._formula.gradient(np.append(values, unknowns))
        with np.errstate(all="ignore"):
            return slopes[: len(values)] + slopes[len(values) :] @ moves

    def enclose(self, boxes: Interval) -> Enclosure:
        return enclose_solved(self._solver, self._formula, boxes)

    def doubtful_angles(self) -> list[DoubtfulAngle]:
        own = (angle for system in self._systems for angle in doubtful_angles_in(system))
        return [*super().doubtful_angles(), *own]
