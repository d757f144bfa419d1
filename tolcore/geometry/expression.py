"""Arithmetic on rows that keeps its straight part apart, so that a sum stays a sum."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from tolcore.model.formula.program import Call, Step, Steps, Variable, positions_in

K = TypeVar("K")


def _added(parts: Iterable[Mapping[K, float]]) -> dict[K, float]:
    found: dict[K, float] = {}
    for part in parts:
        for key, weight in part.items():
            found[key] = found.get(key, 0.0) + weight
    return {key: weight for key, weight in found.items() if weight}


@dataclass(frozen=True)
class Expression:
    """`constant + Σ slope·row + Σ weight·bend`. Rows go by their lines; a bend is any steps."""

    constant: float = 0.0
    slopes: Mapping[int, float] = field(default_factory=dict)
    bends: Mapping[Steps, float] = field(default_factory=dict)

    @classmethod
    def of_line(cls, line: int) -> Expression:
        return cls(slopes={line: 1.0})

    @classmethod
    def of_steps(cls, *steps: Step) -> Expression:
        return cls(bends={steps: 1.0})

    def times(self, factor: float) -> Expression:
        return Expression(
            self.constant * factor,
            {line: slope * factor for line, slope in self.slopes.items()},
            {steps: weight * factor for steps, weight in self.bends.items()},
        )

    def plus(self, offset: float) -> Expression:
        return Expression(self.constant + offset, self.slopes, self.bends)

    def product(self, other: Expression) -> Expression:
        return Expression.of_steps(*self.steps, *other.steps, Call("*", 2))

    def from_zero_to(self, most: float) -> Expression:
        top = (float(most), Call("min", 2)) if math.isfinite(most) else ()
        return Expression.of_steps(*self.steps, 0.0, Call("max", 2), *top)

    @property
    def steps(self) -> Steps:
        terms = [((Variable(line),), slope) for line, slope in self.slopes.items()]
        steps: list[Step] = []
        for term, weight in (*terms, *self.bends.items()):
            scaled = term if weight == 1 else (*term, float(weight), Call("*", 2))
            steps += [*scaled, Call("+", 2)] if steps else scaled
        if not steps:
            return (float(self.constant),)
        return (*steps, float(self.constant), Call("+", 2)) if self.constant else tuple(steps)

    @property
    def bent_lines(self) -> list[int]:
        return sorted(positions_in(step for bend in self.bends for step in bend))


def total(terms: Iterable[Expression]) -> Expression:
    listed = list(terms)
    return Expression(
        math.fsum(term.constant for term in listed),
        _added(term.slopes for term in listed),
        _added(term.bends for term in listed),
    )
