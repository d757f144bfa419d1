"""Formulas of sums whose worst case is known: another sum, and a distance in a plane."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from tolcore.geometry.expression import Expression, total
from tolcore.model.formula.program import Formula, Variable


@dataclass(frozen=True)
class Radial:
    """`straight + scale·hypot(*legs)`."""

    legs: tuple[Expression, ...]
    scale: float = 1.0
    straight: Expression = field(default_factory=Expression)


@dataclass(frozen=True)
class _Squares:
    legs: tuple[Expression, ...]


Form = Expression | Radial | _Squares | None  # None for any other


def _constant(form: Form) -> float | None:
    return form.constant if isinstance(form, Expression) and not form.slopes else None


def _times(form: Form, factor: float) -> Form:
    if isinstance(form, Radial):
        return Radial(form.legs, form.scale * factor, form.straight.times(factor))
    return form.times(factor) if isinstance(form, Expression) else None


def _sum(first: Form, second: Form) -> Form:
    if isinstance(first, _Squares) and isinstance(second, _Squares):
        return _Squares(first.legs + second.legs)
    if isinstance(first, Expression) and isinstance(second, Expression):
        return total([first, second])
    for radial, other in ((first, second), (second, first)):
        if isinstance(radial, Radial) and isinstance(other, Expression):
            return replace(radial, straight=total([radial.straight, other]))
    return None


def _product(first: Form, second: Form) -> Form:
    for form, factor in ((first, _constant(second)), (second, _constant(first))):
        if factor is not None:
            return _times(form, factor)
    return _Squares((first,)) if isinstance(first, Expression) and first == second else None


def _call(name: str, forms: list[Form]) -> Form:
    first, last = forms[0], forms[-1]
    if name in {"+", "-"}:
        return _sum(first, last if name == "+" else _times(last, -1))
    if name == "negate":
        return _times(first, -1)
    if name == "*":
        return _product(first, last)
    if name == "/" and (divisor := _constant(last)):
        return _times(first, 1 / divisor)
    if name == "^" and _constant(last) == 2:
        return _product(first, first)
    if isinstance(first, _Squares) and (name == "sqrt" or (name, _constant(last)) == ("^", 0.5)):
        return Radial(first.legs)
    legs = tuple(form for form in forms if isinstance(form, Expression))
    return Radial(legs) if name in {"hypot", "abs"} and len(legs) == len(forms) else None


def form_of(formula: Formula, values: Mapping[int, Expression]) -> Expression | Radial | None:
    """`values` stand for its variables."""

    def leaf(step: float | Variable) -> Form:
        value = values[step.position] if isinstance(step, Variable) else Expression(step)
        return None if value.bends else value

    found = formula.fold(leaf, _call)
    return None if isinstance(found, _Squares) else found
