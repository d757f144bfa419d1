"""All that a formula can do: each operation with its partial derivatives."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from scipy import special

_DEGREE = np.pi / 180


@dataclass(frozen=True)
class Operation:
    apply: Callable[..., Any]
    partials: Callable[..., Sequence[Any]]
    arguments: int | None = 1  # None for two or more


def _of_one(apply: Callable[[Any], Any], slope: Callable[[Any], Any]) -> Operation:
    return Operation(apply, lambda x: [slope(x)])


def _extreme(pick: Any, position: Callable[[Any], Any]) -> Operation:
    return Operation(lambda *xs: reduce(pick, xs), lambda *xs: np.eye(len(xs))[position(xs)], None)


def _in_degrees(radians: Operation) -> Operation:
    return Operation(
        lambda *xs: np.degrees(radians.apply(*xs)),
        lambda *xs: [slope / _DEGREE for slope in radians.partials(*xs)],
        radians.arguments,
    )


OPERATORS = {
    "+": Operation(np.add, lambda a, b: [1, 1], 2),
    "-": Operation(np.subtract, lambda a, b: [1, -1], 2),
    "*": Operation(np.multiply, lambda a, b: [b, a], 2),
    "/": Operation(np.divide, lambda a, b: [1 / b, -a / b**2], 2),
    "^": Operation(np.power, lambda a, b: [b * a ** (b - 1), special.xlogy(a**b, a)], 2),
    "negate": _of_one(np.negative, lambda x: -1),
}
FUNCTIONS = {
    "sqrt": _of_one(np.sqrt, lambda x: 0.5 / np.sqrt(x)),
    "exp": _of_one(np.exp, np.exp),
    "log": _of_one(np.log, lambda x: 1 / x),
    "log10": _of_one(np.log10, lambda x: 1 / (x * np.log(10))),
    "abs": _of_one(np.abs, np.sign),
    "min": _extreme(np.minimum, np.argmin),
    "max": _extreme(np.maximum, np.argmax),
    "hypot": Operation(
        lambda *xs: reduce(np.hypot, xs), lambda *xs: [x / np.hypot.reduce(xs) for x in xs], None
    ),
    "radians": _of_one(np.radians, lambda x: _DEGREE),
    "degrees": _of_one(np.degrees, lambda x: 1 / _DEGREE),
    "sin": _of_one(np.sin, np.cos),
    "cos": _of_one(np.cos, lambda x: -np.sin(x)),
    "tan": _of_one(np.tan, lambda x: 1 / np.cos(x) ** 2),
    "sind": _of_one(special.sindg, lambda x: _DEGREE * special.cosdg(x)),
    "cosd": _of_one(special.cosdg, lambda x: -_DEGREE * special.sindg(x)),
    "tand": _of_one(special.tandg, lambda x: _DEGREE / special.cosdg(x) ** 2),
    "asin": _of_one(np.arcsin, lambda x: 1 / np.sqrt(1 - x**2)),
    "acos": _of_one(np.arccos, lambda x: -1 / np.sqrt(1 - x**2)),
    "atan": _of_one(np.arctan, lambda x: 1 / (1 + x**2)),
    "atan2": Operation(np.arctan2, lambda y, x: [x / (x**2 + y**2), -y / (x**2 + y**2)], 2),
}
FUNCTIONS |= {
    f"{name}d": _in_degrees(FUNCTIONS[name]) for name in ("asin", "acos", "atan", "atan2")
}
FUNCTIONS["ln"] = FUNCTIONS["log"]
OPERATIONS = OPERATORS | FUNCTIONS
