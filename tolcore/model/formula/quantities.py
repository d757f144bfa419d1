"""Units followed through a formula: what it gives, and at which power of ten."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from tolcore.model.formula.operations import OPERATIONS
from tolcore.model.formula.program import Formula, Variable
from tolcore.model.formula.units import ADDING
from tolcore.model.units import MILLIMETRES, canonical_unit, is_length, split_prefix

# Powers of kg, m, s and A.
_SI = {
    **dict.fromkeys(["", "rad", "°", "%", "ppm", "1"], (0, 0, 0, 0)),
    **dict.fromkeys(["J", "Nm"], (1, 2, -2, 0)),
    **dict.fromkeys(["W", "VA"], (1, 2, -3, 0)),
    **dict.fromkeys(["Pa", "bar"], (1, -1, -2, 0)),
    **dict.fromkeys(["l", "L"], (0, 3, 0, 0)),
    "g": (1, 0, 0, 0),
    "m": (0, 1, 0, 0),
    "s": (0, 0, 1, 0),
    "A": (0, 0, 0, 1),
    "Hz": (0, 0, -1, 0),
    "N": (1, 1, -2, 0),
    "C": (0, 0, 1, 1),
    "V": (1, 2, -3, -1),
    "Ω": (1, 2, -3, -2),
    "S": (-1, -2, 3, 2),
    "F": (-1, -2, 4, 2),
    "H": (1, 2, -2, -2),
    "Wb": (1, 2, -2, -1),
    "T": (1, 0, -2, -1),
}
_OWN_POWER = {"g": -3, "l": -3, "L": -3, "bar": 5}
_FACTOR = re.compile(r"(^|[/·*])\s*([^/·*²³^]+?)\^?([²³23]?)\s*(?=$|[/·*])")
_EXPONENTS = {"": 1, "²": 2, "2": 2, "³": 3, "3": 3}
_MOST_POWERS = 12

Kind = frozenset[tuple[str, float]]
PLAIN: Kind = frozenset()


@dataclass(frozen=True)
class Quantity:
    """`kind` is None where it cannot be followed.

    `powers` are the powers of ten that its unit may have, against the SI unit. There are several
    after a factor such as 1000, which may or may not be a conversion, and none after a clash.
    """

    kind: Kind | None = PLAIN
    powers: frozenset[float] = frozenset([0.0])
    constant: float | None = None
    # The factors in it that are so large or small that they may hold a conversion.
    factors: frozenset[float] = frozenset()

    def raised(self, exponent: float) -> Quantity:
        kind = self.kind and _kind((name, power * exponent) for name, power in self.kind)
        return Quantity(kind, frozenset(round(power * exponent, 6) for power in self.powers))

    def times(self, other: Quantity) -> Quantity:
        powers = {round(a + b, 6) for a in self.powers for b in other.powers}
        if self.kind is None or other.kind is None or len(powers) > _MOST_POWERS:
            return Quantity(None, frozenset([0.0] if powers else []))
        return Quantity(_kind([*self.kind, *other.kind]), frozenset(powers))


def _kind(powers: Iterable[tuple[str, float]]) -> Kind:
    total = defaultdict[str, float](float)
    for name, power in powers:
        total[name] += power
    return frozenset((name, round(power, 6)) for name, power in total.items() if round(power, 6))


def _simple(unit: str) -> Quantity:
    base, prefix = split_prefix(unit)
    power = float(prefix + _OWN_POWER.get(base, 0))
    if is_length(unit):
        base, power = "m", round(math.log10(MILLIMETRES[unit]) - 3, 6)
    kind = zip(("kg", "m", "s", "A"), _SI[base], strict=True) if base in _SI else [(base, 1)]
    return Quantity(_kind(kind), frozenset([power]))


def takes_prefix(unit: str) -> bool:
    base, prefix = split_prefix(unit)
    return bool(prefix) or base == "rad" or (any(_SI.get(base, ())) and not is_length(unit))


def unit_factors(unit: str) -> list[tuple[str, int]]:
    """kN/mm² as kN to the power 1 and mm to the power -2."""
    return [
        (canonical_unit(name), _EXPONENTS[exponent] * (-1 if sign == "/" else 1))
        for sign, name, exponent in _FACTOR.findall(unit[:40])
    ]


def quantity(unit: str) -> Quantity:
    found = Quantity()
    for name, exponent in unit_factors(unit):
        found = found.times(_simple(name).raised(exponent))
    return found


def power_of_ten(number: float) -> int | None:
    power = math.log10(abs(number)) if number and math.isfinite(number) else math.nan
    return round(power) if math.isfinite(power) and abs(power - round(power)) < 1e-9 else None


def _as_factor(term: Quantity, may_convert: bool) -> Quantity:
    power = power_of_ten(term.constant) if may_convert and term.constant is not None else None
    return Quantity(powers=frozenset([0.0, -power])) if power else term


def _sum(terms: list[Quantity]) -> Quantity:
    if any(term.kind != PLAIN for term in terms):
        # A bare number takes the unit of what it is added to.
        terms = [term for term in terms if term.kind != PLAIN or 0 not in term.powers]
    if len({term.kind for term in terms}) > 1 or terms[0].kind is None:
        return Quantity(None)
    return Quantity(terms[0].kind, frozenset.intersection(*(term.powers for term in terms)))


def _of_plain_number(terms: list[Quantity]) -> Quantity:
    if any(term.kind != PLAIN for term in terms):
        return Quantity(None)
    return Quantity(PLAIN, frozenset([0.0]).intersection(*(term.powers for term in terms)))


def _result(name: str, terms: list[Quantity], may_convert: bool) -> Quantity:
    if not all(term.powers for term in terms):
        return Quantity(None, frozenset())
    if name in {"*", "/"}:
        first, second = (_as_factor(term, may_convert) for term in terms)
        return first.times(second.raised(-1) if name == "/" else second)
    if name in ADDING | {"negate", "abs"}:
        return _sum(terms)
    if name in {"atan2", "atan2d"}:
        both = _sum(terms)
        return both if both.kind is None or not both.powers else Quantity()
    if name == "sqrt":
        return terms[0].raised(0.5)
    if name == "^" and terms[1].constant is not None and abs(terms[1].constant) < 100:
        return terms[0].raised(terms[1].constant)
    return _of_plain_number(terms)


def follow(formula: Formula, units: Sequence[str], *, may_convert: bool = False) -> Quantity:
    """With `may_convert`, a factor that is a power of ten may be the user's own conversion."""

    def leaf(step: float | Variable) -> Quantity:
        if isinstance(step, Variable):
            return quantity(units[step.position])
        return Quantity(constant=step)

    def call(name: str, terms: list[Quantity]) -> Quantity:
        constants = [term.constant for term in terms if term.constant is not None]
        if len(constants) == len(terms):
            return Quantity(constant=float(OPERATIONS[name].apply(*constants)))
        factors = frozenset[float]().union(*(term.factors for term in terms))
        if name in {"*", "/"}:
            factors |= {number for number in constants if not 0.01 <= abs(number) <= 100}
        return replace(_result(name, terms, may_convert), factors=factors)

    return formula.fold(leaf, call)
