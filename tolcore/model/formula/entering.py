"""The units in which rows enter a formula, and the factor that its value then needs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from tolcore.model.formula.program import Formula
from tolcore.model.formula.quantities import (
    PLAIN,
    Quantity,
    follow,
    power_of_ten,
    quantity,
    takes_prefix,
    unit_factors,
)
from tolcore.model.units import is_length, split_prefix

Units = tuple[str, ...]
_NAMED = [
    prefix + base
    for base in ("Ω", "V", "A", "F", "H", "W", "N", "Pa", "Hz", "s", "g")
    for prefix in ("", *"pnµmkMG")
]


@dataclass(frozen=True)
class UnitPlan:
    entering: Units
    factor: float = 1.0
    doubt: Literal["", "own factor", "not followed", "no unit"] = ""
    gives: str = ""  # the unit of a result that was given none, if it has a name


def _with_one_length(units: Units, result_unit: str) -> Units:
    """Lengths enter in the result's unit; failing that in their own, or in mm if they differ."""
    lengths = {unit for unit in units if is_length(unit)}
    own = lengths.pop() if len(lengths) == 1 else "mm"
    common = result_unit if is_length(result_unit) else own
    return tuple(common if is_length(unit) else unit for unit in units)


def _with_one_prefix(units: Units, result_unit: str) -> Units:
    """For each base: the result's prefix, or else the smallest among the rows."""
    largest_first = sorted(units, key=lambda unit: -split_prefix(unit)[1])
    common = {split_prefix(unit)[0]: unit for unit in [*largest_first, result_unit]}
    return tuple(common[split_prefix(unit)[0]] for unit in units)


def _without_prefix(units: Units) -> Units:
    bases = (split_prefix(unit)[0] for unit in units)
    return tuple("kg" if base == "g" else base for base in bases)


def _prefixes(units: Sequence[str]) -> set[int]:
    """Of the SI units but lengths. The kilogram counts as having none, as in the SI."""
    names = (name for unit in units for name, _ in unit_factors(unit) if takes_prefix(name))
    return {0 if name == "kg" else -3 if name == "g" else split_prefix(name)[1] for name in names}


def _is_mixed(units: Units) -> bool:
    """Whether one base comes with two prefixes."""
    return _with_one_prefix(units, "") != units


def _agrees(given: Quantity, units: Units, result_unit: str) -> bool:
    """Whether the numbers as typed give the result in its unit, or in one that needs no asking."""
    wanted = quantity(result_unit)
    if given.kind == wanted.kind:
        return bool(given.powers & wanted.powers)
    if result_unit or given.kind is None:
        return False
    usual = {power for q in map(quantity, units) if q.kind == given.kind for power in q.powers}
    return bool(given.powers & (usual | {0}) if _is_mixed(units) else given.powers)


def _without_result_unit(given: Quantity, units: Units, entering: Units) -> UnitPlan:
    is_plain = given.powers == {0} and not _is_mixed(units)
    if is_plain or len(_prefixes(units)) < 2:
        return UnitPlan(entering)
    same = (u for u in (*entering, *_NAMED) if quantity(u) == Quantity(given.kind, given.powers))
    return UnitPlan(entering, doubt="no unit", gives=next(same, ""))


def _as_typed(formula: Formula, units: Units, result_unit: str) -> UnitPlan | None:
    given = follow(formula, units)
    if _agrees(given, units, result_unit):
        if result_unit or given.kind == PLAIN:
            return UnitPlan(units)
        return _without_result_unit(given, units, units)
    if _agrees(follow(formula, units, may_convert=True), units, result_unit):
        return UnitPlan(units, doubt="own factor" if _is_mixed(units) else "")
    return None


def _converted(formula: Formula, units: Units, entering: Units, unit: str) -> UnitPlan | None:
    given, wanted = follow(formula, entering), quantity(unit)
    if given.kind is None or not given.powers:
        return None
    if given.kind != wanted.kind:
        return None if unit else _without_result_unit(given, units, entering)
    factor = 10.0 ** max(-60, min(60, min(given.powers) - min(wanted.powers)))
    # A factor such as the 159.2 in 159.2/(R*C) may hold the prefixes already.
    if factor != 1 and any(power_of_ten(number) is None for number in given.factors):
        return None
    return UnitPlan(entering, factor)


def _not_followed(formula: Formula, units: Units, result_unit: str) -> UnitPlan:
    has_own_factor = any(map(power_of_ten, follow(formula, units).factors))
    entering = units if has_own_factor else _with_one_prefix(units, result_unit)
    is_doubtful = len(_prefixes([*entering, result_unit])) > 1
    return UnitPlan(entering, doubt="not followed" if is_doubtful else "")


@lru_cache(maxsize=256)
def plan_units(formula: Formula, units: Units, result_unit: str) -> UnitPlan:
    """Nothing is converted if the numbers are right as typed, as in kΩ times mA for V."""
    units = _with_one_length(units, result_unit)
    if _prefixes([*units, result_unit]) <= {0}:
        return UnitPlan(units)
    plan = _as_typed(formula, units, result_unit) or _converted(
        formula, units, _with_one_prefix(units, result_unit), result_unit
    )
    if plan is None and all(map(power_of_ten, follow(formula, units).factors)):
        plan = _converted(formula, units, _without_prefix(units), result_unit)
    return plan or _not_followed(formula, units, result_unit)
