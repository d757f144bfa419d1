"""From typed equations to a solver: units, the variables' order, and the nominal solution."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from tolcore.geometry.loops.nominal import RADIAN, nominal_solution
from tolcore.geometry.loops.residuals import Residuals
from tolcore.geometry.loops.solver import Solver
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, in_row, quoted
from tolcore.model.formula.angles import DoubtfulAngle, doubtful_angles
from tolcore.model.formula.equations import Equations
from tolcore.model.formula.program import Call, Formula, Steps, Variable, substituted
from tolcore.model.formula.units import unit_given
from tolcore.model.mechanism import System, common_length
from tolcore.model.units import conversion, is_length, split_prefix


def length_unit(system: System) -> str:
    """The one that its equations are worked out in, and that a bare length in them has."""
    return common_length([*system.inputs, *system.unknowns])


def _entering(system: System, item: Equations) -> list[str]:
    """The unit in which each row enters."""
    common = length_unit(system)
    units = [common if is_length(row.unit) else row.unit for row in system.all_rows]
    for position in item.angles if item.vectors else ():
        if units[position] == "rad":
            units[position] = "°"
    return units


def _check_units(system: System, item: Equations) -> None:
    rows, units = system.all_rows, _entering(system, item)
    for position in sorted(item.positions):
        row = rows[position]
        if position in item.angles and is_length(row.unit):
            raise InputError(
                f"{quoted(row.name)} is used as an angle, but is in {row.unit}.",
                "Give it the unit °, or type the length before the @ and the angle after it.",
            )
        if split_prefix(row.unit)[1]:
            raise InputError(
                f"{quoted(row.name)} is in {row.unit}, and an equation converts only lengths.",
                f"Give it in {split_prefix(row.unit)[0]}.",
            )
    for vector in item.vectors:
        if unit_given(Formula(vector.length, ()), units) in ("°", "rad"):
            problem = f"{quoted(vector.label)} is used as a length, but is an angle."
            raise InputError(problem, "Type the length before the @, and the angle after it.")
    for steps in item.residuals:
        unit_given(Formula(steps, ()), units)


def values_in(system: System, item: Equations, values: Mapping[str, Steps]) -> dict[int, Steps]:
    """What stands for each of its variables. `values` are by row id, in the rows' own units."""
    found, units = {}, _entering(system, item)
    for position, row in enumerate(system.all_rows):
        if row.id in values:
            is_turned = (row.unit, units[position]) == ("rad", "°")
            factor = 180 / np.pi if is_turned else conversion(row.unit, units[position])
            scaling = () if factor == 1 else (float(factor), Call("*", 2))
            found[position] = (*values[row.id], *scaling)
    return found


def _programs(system: System, values: Mapping[str, Steps]) -> Iterator[Steps]:
    for holder in system.unknowns:
        if item := system.equations.get(holder.id):
            with in_row(holder, "formula"):
                _check_units(system, item)
            own = values_in(system, item, values)
            yield from (substituted(steps, own) for steps in item.residuals)


def unknown_lines(unknowns: Sequence[Dimension], first: int) -> dict[str, Steps]:
    return {row.id: (Variable(first + number),) for number, row in enumerate(unknowns)}


def _as_angles(rows: Sequence[Dimension], systems: Sequence[System]) -> list[Dimension]:
    """With the unit ° for the rows that have none, and are used as angles."""
    ids = {
        x.all_rows[at].id for x in systems for item in x.equations.values() for at in item.angles
    }
    return [replace(row, unit="°") if row.id in ids and not row.unit else row for row in rows]


def _residuals(systems: Sequence[System], values: Mapping[str, Steps], first: int) -> Residuals:
    lines = unknown_lines([row for system in systems for row in system.unknowns], first)
    return Residuals([steps for x in systems for steps in _programs(x, {**values, **lines})])


def solver_of(
    systems: Sequence[System], rows: Sequence[Dimension], values: Mapping[str, Steps]
) -> Solver:
    """`values` give the systems' inputs from `rows`. Their unknowns follow those, in turn."""
    middle, solution = np.array([row.midpoint for row in rows]), list[float]()
    for system in systems:  # one by one, so that a message names the one at fault
        own, variables = _residuals([system], values, len(rows)), [*rows, *system.unknowns]
        start = np.append(middle, [row.nominal for row in system.unknowns])
        with in_row(system.first_holder, "formula"):
            solution += nominal_solution(own, _as_angles(variables, systems), start).tolist()
    variables = _as_angles([*rows, *(row for x in systems for row in x.unknowns)], systems)
    radians = np.array([1 / RADIAN.get(row.unit, np.inf) for row in variables])
    return Solver(_residuals(systems, values, len(rows)), middle, np.array(solution), radians)


def doubtful_angles_in(system: System) -> Iterator[DoubtfulAngle]:
    rows = system.all_rows
    names, point = tuple(row.name for row in rows), np.array([row.midpoint for row in rows])
    for item in system.equations.values():
        for steps in item.residuals:
            yield from doubtful_angles(Formula(steps, names), _entering(system, item), point)
