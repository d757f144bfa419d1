"""Where each vector of a loop lies. It needs no solution, so an unfinished loop is drawn too."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from tolcore.geometry.loops.systems import length_unit, solver_of, unknown_lines, values_in
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.formula.equations import Equations
from tolcore.model.formula.program import Formula, positions_in, substituted
from tolcore.model.mechanism import System, systems_of
from tolcore.model.units import conversion


@dataclass(frozen=True)
class Arrow:
    """Points are complex numbers: x + iy."""

    label: str
    length: float  # as typed, so negative if it is followed backwards
    angle: float
    has_unknown: bool
    start: complex = 0j

    @property
    def end(self) -> complex:
        return self.start + cmath.rect(self.length, math.radians(self.angle))

    @property
    def part(self) -> tuple[str, float, float]:
        """The same for one link in two loops, whichever way each follows it."""
        return self.label.lstrip("-− "), round(abs(self.length), 9), round(self.angle % 180, 7)


@dataclass(frozen=True)
class Outline:
    loops: tuple[tuple[Arrow, ...], ...]
    unit: str
    is_solved: bool  # or else some unknowns stand at their guesses


def _solution(system: System) -> list[float] | None:
    with suppress(InputError):
        system.check_count()
        inputs = system.inputs
        return solver_of([system], inputs, unknown_lines(inputs, 0)).solution.tolist()
    return None


def _arrows(
    system: System, item: Equations, values: Mapping[str, float], scale: float
) -> Iterator[Arrow]:
    numbers = {row.id: (float(values.get(row.id, row.midpoint)),) for row in system.all_rows}
    own, start = values_in(system, item, numbers), 0j
    for vector in item.vectors:
        length, angle = (
            float(Formula(substituted(steps, own), ())([]))
            for steps in (vector.length, vector.angle)
        )
        if math.isnan(length + angle):
            return
        used = positions_in([*vector.length, *vector.angle])
        has_unknown = any(system.all_rows[position].is_unknown for position in used)
        arrow = Arrow(vector.label, scale * length, angle, has_unknown, start)
        start = arrow.end
        yield arrow


def _joined(loop: Sequence[Arrow], earlier: Sequence[Arrow]) -> tuple[Arrow, ...]:
    """Moved so that a link which it shares lies where it was drawn before."""
    middles = {arrow.part: (arrow.start + arrow.end) / 2 for arrow in earlier}
    offsets = (middles[x.part] - (x.start + x.end) / 2 for x in loop if x.part in middles)
    offset = next(offsets, 0j)
    return tuple(replace(arrow, start=arrow.start + offset) for arrow in loop)


def outline_of(rows: Sequence[Dimension]) -> Outline | None:
    """At the middle of the tolerances. None if there is no loop that can be read."""
    try:
        systems = [x for x in systems_of(rows) if any(e.vectors for e in x.equations.values())]
    except InputError:
        return None
    if not systems:
        return None
    loops: list[tuple[Arrow, ...]] = []
    unit, is_solved = length_unit(systems[0]), True
    for system in systems:
        solution = _solution(system)
        is_solved &= solution is not None
        values = dict(zip((row.id for row in system.unknowns), solution or (), strict=False))
        for item in system.equations.values():
            if loop := list(_arrows(system, item, values, conversion(length_unit(system), unit))):
                loops.append(_joined(loop, [arrow for other in loops for arrow in other]))
    return Outline(tuple(loops), unit, is_solved) if loops else None
