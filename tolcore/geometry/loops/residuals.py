"""The equations' residuals and their slopes, for many assemblies at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from tolcore.model.formula.operations import OPERATIONS
from tolcore.model.formula.program import Call, Step, Steps, Variable
from tolcore.model.shapes import Array

Slopes = dict[int, Any]  # by the variable; those that are always 0 are left out
_DEGREE = np.pi / 180


def _operate(name: str, arguments: list[Any]) -> tuple[Any, Sequence[Any]]:
    """The value, and its slope by each argument."""
    if name in {"min", "max", "hypot"}:
        arguments = list(np.broadcast_arrays(*arguments))
    value = OPERATIONS[name].apply(*arguments)
    if name in {"min", "max"}:
        taken = np.argmax(np.equal(arguments, value), axis=0)
        return value, [1.0 * (taken == index) for index in range(len(arguments))]
    return value, OPERATIONS[name].partials(*arguments)


def _is_one(factor: Any) -> bool:
    return not isinstance(factor, np.ndarray) and factor == 1


def _product(first: Any, second: Any) -> Any:
    """Most factors are a plain 1, which is not worth a pass over an array."""
    if _is_one(first):
        return second
    return first if _is_one(second) else first * second


def _chained(partials: Sequence[Any], inner: Sequence[Slopes]) -> Slopes:
    found: Slopes = {}
    for partial, slopes in zip(partials, inner, strict=True):
        for line, slope in slopes.items():
            term = _product(partial, slope)
            found[line] = found[line] + term if line in found else term
    return found


class Residuals:
    """Parts that the equations share are worked out once."""

    def __init__(self, programs: Sequence[Steps]) -> None:
        self.programs = tuple(programs)
        numbers: dict[tuple[Step, tuple[int, ...]], int] = {}
        self._results = []
        for steps in programs:
            waiting: list[int] = []
            for step in steps:
                count = step.arguments if isinstance(step, Call) else 0
                children = tuple([waiting.pop() for _ in range(count)][::-1])
                waiting.append(numbers.setdefault((step, children), len(numbers)))
            self._results.append(waiting[0])
        self._nodes, self.size = list(numbers), len(numbers)

    @np.errstate(all="ignore")
    def at(self, lines: Sequence[Any], first: int) -> tuple[list[Any], list[Slopes]]:
        """Each residual, and its slopes by the variables from `first` on."""
        values: list[Any] = []
        slopes: list[Slopes] = []
        waves: dict[tuple[int, ...], tuple[Any, Any]] = {}
        for step, children in self._nodes:
            if isinstance(step, Variable):
                values.append(lines[step.position])
                slopes.append({step.position: 1.0} if step.position >= first else {})
                continue
            if not isinstance(step, Call):
                values.append(np.float64(step))
                slopes.append({})
                continue
            arguments, inner = [values[x] for x in children], [slopes[x] for x in children]
            partials: Sequence[Any]
            if step.name in {"sind", "cosd"}:  # most of the work, and each is the other's slope
                if children not in waves:
                    radians = _DEGREE * arguments[0]
                    waves[children] = np.sin(radians), np.cos(radians)
                sine, cosine = waves[children]
                value = sine if step.name == "sind" else cosine
                partials = [_DEGREE * cosine if step.name == "sind" else -_DEGREE * sine]
            else:
                value, partials = _operate(step.name, arguments)
            values.append(value)
            slopes.append(_chained(partials, inner))
        return [values[x] for x in self._results], [slopes[x] for x in self._results]

    def in_full(self, points: Array) -> tuple[Array, Array]:
        """For columns of all variables: a vector of residuals and a matrix of slopes for each."""
        values, slopes = self.at(list(points), 0)
        residuals = np.empty((points.shape[1], len(values)))
        matrices = np.zeros((*residuals.shape, len(points)))
        for number, (value, own) in enumerate(zip(values, slopes, strict=True)):
            residuals[:, number] = value
            for line, slope in own.items():
                matrices[:, number, line] = slope
        return residuals, matrices
