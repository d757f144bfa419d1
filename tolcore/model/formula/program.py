"""A parsed formula: its tree in postfix order, so that running it needs no recursion."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from tolcore.model.formula.operations import OPERATIONS
from tolcore.model.shapes import Array

T = TypeVar("T")
# Beyond this a result counts as undefined, so that its square and cube stay finite.
LARGEST_RESULT = 1e60


@dataclass(frozen=True)
class Variable:
    position: int


@dataclass(frozen=True)
class Call:
    name: str
    arguments: int


Step = float | Variable | Call
Steps = tuple[Step, ...]


def positions_in(steps: Iterable[Step]) -> set[int]:
    return {step.position for step in steps if isinstance(step, Variable)}


def substituted(steps: Iterable[Step], values: Mapping[int, Steps]) -> Steps:
    """With other steps in place of each variable."""
    found: list[Step] = []
    for step in steps:
        found += values[step.position] if isinstance(step, Variable) else [step]
    return tuple(found)


def _apply_in_place(name: str, arguments: list[tuple[Any, bool]]) -> tuple[Any, bool]:
    """Each value comes with whether it is scratch: a long array that nothing else refers to."""
    apply, values = OPERATIONS[name].apply, [value for value, _ in arguments]
    if isinstance(apply, np.ufunc):
        for value, is_scratch in arguments:
            if is_scratch and all(np.shape(other) in ((), value.shape) for other in values):
                return apply(*values, out=value), True
    result = apply(*values)
    is_new = all(result is not value for value in values)
    return result, is_new and np.size(result) > 1000 and result.dtype == np.float64


@dataclass(frozen=True)
class Formula:
    """`names` are the dimensions that it uses, each once, in the order of the study."""

    steps: tuple[Step, ...]
    names: tuple[str, ...]

    def fold(self, leaf: Callable[[float | Variable], T], call: Callable[[str, list[T]], T]) -> T:
        stack: list[T] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, Call):
                    stack[-step.arguments :] = [call(step.name, stack[-step.arguments :])]
                else:
                    stack.append(leaf(step))
        return stack[0]

    def __call__(self, values: Array | Sequence[Any] | Mapping[int, Array]) -> Array:
        """For a value, or an array of them, for each name. NaN where it has no value."""

        def leaf(step: float | Variable) -> tuple[Any, bool]:
            return values[step.position] if isinstance(step, Variable) else step, False

        result, is_scratch = self.fold(leaf, _apply_in_place)
        if is_scratch and result.min() >= -LARGEST_RESULT and result.max() <= LARGEST_RESULT:
            return result
        return np.where(np.abs(result) <= LARGEST_RESULT, result, np.nan)

    def gradient(self, point: Array) -> Array:
        def leaf(step: float | Variable) -> tuple[Any, Array]:
            slopes = np.zeros(len(point))
            if not isinstance(step, Variable):
                return np.float64(step), slopes
            slopes[step.position] = 1
            return point[step.position], slopes

        def call(name: str, arguments: list[tuple[Any, Array]]) -> tuple[Any, Array]:
            values, operation = [value for value, _ in arguments], OPERATIONS[name]
            chained = (
                np.where(slopes != 0, partial * slopes, 0.0)
                for partial, (_, slopes) in zip(operation.partials(*values), arguments, strict=True)
            )
            return operation.apply(*values), sum(chained, np.zeros(len(point)))

        return self.fold(leaf, call)[1]
