"""Results over lowered rows: an expression, and one in which a fitter makes a choice."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tolcore.geometry.expression import Expression
from tolcore.model.callouts.kinds import Choice
from tolcore.model.dimension import Dimension
from tolcore.model.formula.angles import DoubtfulAngle
from tolcore.model.formula.enclosure import Enclosure, enclose
from tolcore.model.formula.entering import UnitPlan
from tolcore.model.formula.intervals import Interval
from tolcore.model.formula.program import Formula
from tolcore.model.result import Result
from tolcore.model.shapes import Array


class Lowered:
    """`typed` is the result as it was typed, and answers for its units."""

    def __init__(self, typed: Result, rows: Sequence[Dimension], expression: Expression) -> None:
        self._typed, self.rows, self.unit = typed, tuple(rows), typed.unit
        self.expression = expression
        self.is_linear, self.is_formula = not expression.bends, typed.is_formula
        self.straight = np.array([expression.slopes.get(line, 0.0) for line in range(len(rows))])
        self._bends = Formula(Expression(bends=expression.bends).steps, ())

    def check(self) -> None:
        self._typed.check()

    def bends(self, values: Array | Mapping[int, Array]) -> Array:
        """The part that is not straight. It reads only the expression's `bent_lines`."""
        return self._bends(values)

    def __call__(self, values: Array) -> Array:
        straight = np.einsum("i,i...->...", self.straight, values)
        return np.asarray(straight + self.expression.constant + self.bends(values))

    def slopes(self, values: Array) -> Array:
        return self.straight + self._bends.gradient(values)

    def enclose(self, boxes: Interval) -> Enclosure:
        return enclose(self.program(), boxes, np.ones(len(self.rows)), 1.0)

    def program(self) -> Formula:
        return Formula(self.expression.steps, tuple(row.name for row in self.rows))

    def converted_rows(self) -> list[tuple[Dimension, str]]:
        return self._typed.converted_rows()

    def doubtful_angles(self) -> list[DoubtfulAngle]:
        return self._typed.doubtful_angles()

    def unit_plan(self) -> UnitPlan:
        return self._typed.unit_plan()


@dataclass(frozen=True, eq=False)
class Shimming:
    """The fitter reads `gap + error`, and picks the size that brings it nearest to `aim`.

    The result is then `gap + effect·size + afterwards`. All is in the result's unit but the sizes.
    """

    row: Dimension
    choice: Choice
    gap: Lowered  # at 20 °C, with no shim, no float and no deviation that acts after the choice
    error: Lowered
    afterwards: Lowered
    aim: float
    slope: float  # of a size, as the fitter sees it
    effect: float  # the same, at temperature

    def wanted(self, readings: Array) -> Array:
        return (self.aim - readings) / self.slope

    def index_for(self, readings: Array) -> np.ndarray:
        sizes = np.array(self.choice.values)
        return np.searchsorted((sizes[1:] + sizes[:-1]) / 2, self.wanted(readings))

    def size_for(self, readings: Array) -> Array:
        if self.choice.is_stepless:
            return np.clip(self.wanted(readings), self.choice.values[0], self.choice.values[-1])
        return np.array(self.choice.values)[self.index_for(readings)]

    @property
    def nominal_size(self) -> float:
        """The one that is picked for nominal parts."""
        return float(self.size_for(self.gap(np.array([row.nominal for row in self.gap.rows]))))

    def readings_for(self, index: int) -> tuple[float, float]:
        """Those that lead to one of the choice's values. The end ones take all beyond."""
        sizes = np.array(self.choice.values)
        inner = (sizes[1:] + sizes[:-1]) / 2
        if self.choice.is_stepless:
            ends = [(-np.inf, sizes[0]), (sizes[1], np.inf)][index]
        else:
            ends = tuple(np.concatenate([[-np.inf], inner, [np.inf]])[index : index + 2])
        first, second = sorted(self.aim - self.slope * float(end) for end in ends)
        return first, second


class Shimmed(Lowered):
    """Its slopes and steps are those with the choice held, which no method may go by."""

    def __init__(
        self, typed: Result, rows: Sequence[Dimension], held: Expression, shimming: Shimming
    ) -> None:
        super().__init__(typed, rows, held)
        self.shimming, self.is_linear = shimming, False

    def __call__(self, values: Array) -> Array:
        shimming = self.shimming
        gap = shimming.gap(values)
        sizes = shimming.size_for(gap + shimming.error(values))
        return np.asarray(gap + shimming.effect * sizes + shimming.afterwards(values))
