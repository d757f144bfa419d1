"""The unknowns of many assemblies, by Newton steps from the linear prediction.

The slopes are those of Chase, Gao and Magleby, "General 2-D Tolerance Analysis of Mechanical
Assemblies with Small Kinematic Adjustments" (1995).
"""

from __future__ import annotations

from typing import Any

import numpy as np

from tolcore.geometry.loops.residuals import Residuals, Slopes
from tolcore.model.shapes import Array

_MOST_STEPS, _SMALL_STEP = 30, 1e-8
# Assemblies times operations. Smaller blocks leave the threads waiting for each other.
_BLOCK_OF_WORK = 650_000
# In radians. A solution further than a leap from its guess may be a whole turn out.
_LEAP, _STAGE = 1.0, 0.3
_MOST_STAGES = 48


def _largest_turn(changes: Array, radians: Array) -> Array:
    largest = np.zeros(changes.shape[1])
    for line in np.flatnonzero(radians):
        np.maximum(largest, radians[line] * np.abs(changes[line]), out=largest)
    return largest


def _pivot_order(matrix: Array) -> list[int]:
    """The equation to take for each unknown, as elimination with pivoting would."""
    matrix, order = matrix / np.abs(matrix).max(axis=1, keepdims=True), []
    for column in range(len(matrix)):
        order.append(int(np.abs(matrix[:, column]).argmax()))
        pivot = matrix[order[-1]]
        matrix = matrix - np.outer(matrix[:, column], pivot / pivot[column])
    return order


def _eliminate(slopes: list[Slopes], right: list[Any], first: int) -> tuple[list[Any], Any]:
    """Gauss's method on all assemblies at once, which skips the slopes that are always 0.

    Gives the solution and the determinant. numpy's own takes a microsecond for each assembly.
    """
    rows, right, count = [dict(row) for row in slopes], list(right), len(right)
    determinant: Any = 1.0
    for k in range(count):
        pivot = rows[k][first + k]
        determinant = determinant * pivot
        for below in range(k + 1, count):
            if first + k not in rows[below]:
                continue
            factor = rows[below].pop(first + k) / pivot
            for line, slope in rows[k].items():
                if line != first + k:
                    rows[below][line] = rows[below].get(line, 0.0) - factor * slope
            right[below] = right[below] - factor * right[k]
    for k in reversed(range(count)):
        for line, slope in rows[k].items():
            if line != first + k:
                right[k] = right[k] - slope * right[line - first]
        right[k] = right[k] / rows[k][first + k]
    return right, determinant


class Solver:
    """For the branch through one solution. The unknowns are the last variables.

    `radians` gives for each variable how many radians its unit is, or 0 if it is no angle.
    """

    def __init__(
        self, residuals: Residuals, middle: Array, solution: Array, radians: Array
    ) -> None:
        self.residuals, self.middle, self.solution = residuals, middle, solution
        self.first = len(middle)
        self._input_radians, self._own_radians = np.split(radians, [self.first])
        slopes = residuals.in_full(np.append(middle, solution)[:, None])[1][0]
        by_inputs, by_unknowns = np.split(slopes, [self.first], axis=1)
        self.slopes = -np.linalg.solve(by_unknowns, np.nan_to_num(by_inputs, posinf=0, neginf=0))
        self._order = _pivot_order(by_unknowns)
        self._sign = np.linalg.slogdet(by_unknowns[self._order])[0]
        self.branch = float(np.linalg.slogdet(by_unknowns)[0])

    def _newton(self, inputs: Array, guesses: Array) -> Array:
        unknowns, found = guesses.copy(), np.full(guesses.shape, np.nan)
        waiting = np.arange(inputs.shape[1])
        for number in range(_MOST_STEPS):
            values, slopes = self.residuals.at([*inputs, *unknowns], self.first)
            steps, determinant = _eliminate(
                [slopes[x] for x in self._order], [values[x] for x in self._order], self.first
            )
            is_open = np.zeros(len(waiting), dtype=bool)
            for line, step in zip(unknowns, steps, strict=True):
                line -= step
                is_open |= ~(np.abs(step) < _SMALL_STEP * (1 + np.abs(line)))
            # Where the determinant has turned, the assembly has passed a toggle.
            stays = (self._sign * determinant > 0) & np.isfinite(unknowns.sum(axis=0))
            done, going = np.flatnonzero(stays & ~is_open), np.flatnonzero(stays & is_open)
            if number == 0 and stays.all() and len(done) < len(going):
                continue  # another step for all costs less than sorting out a few
            for line, solved in zip(found, unknowns, strict=True):
                line[waiting.take(done)] = solved.take(done)
            if not len(going):
                break
            waiting = waiting.take(going)
            inputs, unknowns = inputs.take(going, axis=1), unknowns.take(going, axis=1)
        if (has_leapt := _largest_turn(found - guesses, self._own_radians) > _LEAP).any():
            found[:, has_leapt] = np.nan
        return found

    def _followed(self, offsets: Array, stages: Array) -> Array:
        """Along the way from the middle, so that a wide turn stays on its branch."""
        found = np.full((len(self.solution), len(stages)), np.nan)
        waiting = np.arange(len(stages))
        unknowns = self.solution[:, None].repeat(len(stages), axis=1)
        change = np.einsum("ij,jk->ik", self.slopes, offsets) / stages
        for stage in range(1, int(stages.max()) + 1):
            inputs = self.middle[:, None] + offsets[:, waiting] * (stage / stages[waiting])
            reached = self._newton(inputs, unknowns + change)
            is_there = stages[waiting] == stage
            found[:, waiting[is_there]] = reached[:, is_there]
            goes_on = ~is_there & ~np.isnan(reached[0])
            if not goes_on.any():
                break
            change, unknowns = (reached - unknowns)[:, goes_on], reached[:, goes_on]
            waiting = waiting[goes_on]
        return found

    def _solve_block(self, inputs: Array) -> Array:
        offsets = inputs - self.middle[:, None]
        change = np.einsum("ij,jk->ik", self.slopes, offsets)
        found = self._newton(inputs, self.solution[:, None] + change)
        # After a wide turn of an input, even a solution near its guess may be a whole turn out.
        is_doubtful = np.isnan(found[0]) | (_largest_turn(offsets, self._input_radians) > _LEAP)
        if (failed := np.flatnonzero(is_doubtful)).size:
            turns = np.maximum(
                _largest_turn(offsets[:, failed], self._input_radians),
                _largest_turn(change[:, failed], self._own_radians),
            )
            if (is_far := turns > _STAGE).any():
                stages = np.minimum(np.ceil(turns[is_far] / _STAGE), _MOST_STAGES)
                found[:, failed[is_far]] = self._followed(offsets[:, failed[is_far]], stages)
        return found

    @np.errstate(all="ignore")
    def __call__(self, inputs: Array) -> Array:
        """A column of unknowns for each column of inputs; NaN where it does not close."""
        found = np.empty((len(self.solution), inputs.shape[1]))
        block = min(25_000, max(4_000, _BLOCK_OF_WORK // self.residuals.size))
        for start in range(0, inputs.shape[1], block):
            found[:, start : start + block] = self._solve_block(inputs[:, start : start + block])
        return found

    def inverses_and_slopes(self, inputs: Array, unknowns: Array) -> tuple[Array, Array]:
        """For each solved column: B⁻¹, and the unknowns' slopes by the inputs, −B⁻¹·A."""
        slopes = self.residuals.in_full(np.vstack([inputs, unknowns]))[1]
        by_inputs, by_unknowns = np.split(slopes, [self.first], axis=2)
        with np.errstate(all="ignore"):
            is_regular = np.abs(np.linalg.det(by_unknowns)) > 0
            is_regular &= np.isfinite(unknowns).all(axis=0)
            inverses = np.full(by_unknowns.shape, np.nan)
            inverses[is_regular] = np.linalg.inv(by_unknowns[is_regular])
            return inverses, -inverses @ by_inputs
