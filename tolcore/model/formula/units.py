"""Refusals of units that cannot go together in a formula."""

from __future__ import annotations

import math
from collections.abc import Sequence

from tolcore.model.errors import InputError
from tolcore.model.formula.program import Formula, Variable
from tolcore.model.units import split_prefix

_ANGLE_TAKEN = dict.fromkeys(["sin", "cos", "tan", "degrees"], "rad")
_ANGLE_TAKEN |= dict.fromkeys(["sind", "cosd", "tand", "radians"], "°")
_ANGLE_GIVEN = dict.fromkeys(["asin", "acos", "atan", "atan2", "radians"], "rad")
_ANGLE_GIVEN |= dict.fromkeys(["asind", "acosd", "atand", "atan2d", "degrees"], "°")
ADDING = {"+", "-", "min", "max", "hypot"}

Known = str | float | None  # a unit, a constant, or nothing that is certain


def _check_call(name: str, units: list[str]) -> None:
    if name in _ANGLE_TAKEN and units in (["°"], ["rad"]) and units != [_ANGLE_TAKEN[name]]:
        raise InputError(
            f"{name} takes an angle in {_ANGLE_TAKEN[name]}, and is given one in {units[0]}.",
            "Use sind, cosd and tand for degrees; sin, cos and tan for radians.",
        )
    if name in ADDING and len(units) > 1:
        raise InputError(
            f"It combines {units[0]} with {units[1]}, which are not converted.",
            "Correct the rows' units.",
        )


def _is_plain_multiple(name: str, arguments: list[Known]) -> bool:
    """Half of an angle is an angle, but a factor such as pi/180 or 1000 changes the unit."""
    factor = next((item for item in arguments if isinstance(item, float)), math.nan)
    is_scaling = name == "*" or (name == "/" and factor == arguments[1])
    return is_scaling and abs(factor) in {0.25, 0.5, 1, 2, 3, 4}


def _unit_of_call(name: str, arguments: list[Known]) -> Known:
    units = sorted({item for item in arguments if isinstance(item, str)})
    _check_call(name, units)
    if name in ADDING | {"negate", "abs"}:
        return units[0] if units and None not in arguments else None
    if _is_plain_multiple(name, arguments):
        return units[0] if units else None
    return _ANGLE_GIVEN.get(name)


def unit_given(formula: Formula, entering: Sequence[str]) -> str:
    """Blank unless it is certain; the units of products are not followed."""

    def leaf(step: float | Variable) -> Known:
        return entering[step.position] or None if isinstance(step, Variable) else step

    given = formula.fold(leaf, _unit_of_call)
    return given if isinstance(given, str) else ""


def check_units(formula: Formula, entering: Sequence[str], result_unit: str) -> None:
    """Refuses only what is certainly wrong."""
    given = unit_given(formula, entering)
    if {given, split_prefix(result_unit)[0]} == {"°", "rad"}:
        raise InputError(
            f"It gives an angle in {given}, but the requirement is in {result_unit}.",
            "Use asind, acosd, atand and atan2d for degrees, or convert with degrees() or "
            "radians().",
        )
