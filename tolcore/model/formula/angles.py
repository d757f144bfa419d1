"""Arguments of sin, cos and tan that may be meant in degrees."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tolcore.model.formula.operations import OPERATIONS
from tolcore.model.formula.program import Formula, Variable
from tolcore.model.formula.units import ADDING
from tolcore.model.shapes import Array
from tolcore.model.units import is_length

_CONVERTING = (math.pi, 2 * math.pi, math.pi / 180, 180 / math.pi)


@dataclass(frozen=True)
class DoubtfulAngle:
    function: str
    value: float
    rows: tuple[str, ...]  # those in it that nothing shows to be in radians


@dataclass(frozen=True)
class _Term:
    value: float
    rows: tuple[str, ...] = ()
    has_pi: bool = False
    is_length: bool = False
    is_radians: bool = False


def _product(name: str, value: float, first: _Term, second: _Term) -> _Term:
    if first.has_pi or second.has_pi:
        return _Term(value, has_pi=not first.rows and not second.rows)
    is_arc = name == "/" and first.is_length and second.is_length
    if is_arc or first.is_radians or second.is_radians:
        return _Term(value, is_radians=True)
    return _Term(value, first.rows + second.rows, is_length=first.is_length or second.is_length)


def doubtful_angles(formula: Formula, units: Sequence[str], point: Array) -> list[DoubtfulAngle]:
    """Those that have no angle unit, and those of over a full turn."""
    found = {}

    def leaf(step: float | Variable) -> _Term:
        if not isinstance(step, Variable):
            return _Term(step, has_pi=any(math.isclose(step, c, rel_tol=5e-3) for c in _CONVERTING))
        unit, value = units[step.position], point[step.position]
        if unit in ("", "°") or is_length(unit):
            return _Term(value, (formula.names[step.position],), is_length=is_length(unit))
        return _Term(value, is_radians=unit.endswith("rad"))

    def call(name: str, terms: list[_Term]) -> _Term:
        value = OPERATIONS[name].apply(*(term.value for term in terms))
        rows = tuple(dict.fromkeys(row for term in terms for row in term.rows))
        if name in {"sin", "cos", "tan"} and (rows or abs(terms[0].value) > 2 * math.pi + 1e-9):
            found[name, rows] = DoubtfulAngle(name, float(terms[0].value), rows)
        if name in {"*", "/"}:
            return _product(name, value, *terms)
        if name in ADDING | {"negate", "abs"}:
            has_pi = all(term.has_pi for term in terms)
            return _Term(value, rows, has_pi, any(term.is_length for term in terms))
        return _Term(value, is_radians=name in {"radians", "asin", "acos", "atan", "atan2"})

    formula.fold(leaf, call)
    return list(found.values())
