"""A formula that uses unknowns or the end of a 3D chain, as a function of independent rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from tolcore.geometry.expression import Expression
from tolcore.geometry.frames.chain import PlacedZone, SpatialChain
from tolcore.geometry.frames.forms import Radial, form_of
from tolcore.geometry.loops.result import Solved
from tolcore.geometry.loops.solver import Solver
from tolcore.geometry.loops.systems import solver_of, unknown_lines
from tolcore.geometry.parts import Parts
from tolcore.geometry.results import Lowered
from tolcore.model.dimension import Dimension
from tolcore.model.formula.program import Steps, substituted
from tolcore.model.mechanism import END_IDS, is_worked_out, steps_of, systems_for
from tolcore.model.result import Result


@dataclass(frozen=True, eq=False)
class Mechanism:
    """What a result needs to know of its mechanisms. The default is none."""

    solver: Solver | None = None
    unknowns: Mapping[Dimension, float] = field(default_factory=dict)  # as they are solved
    spatial: SpatialChain | None = None
    radial: Radial | None = None
    error: float = 0.0  # of the 3D chain's end point, along the axes that the result uses

    @property
    def zones(self) -> Sequence[PlacedZone]:
        return self.spatial.zones if self.spatial else ()


def _steps(typed: Result, values: Mapping[str, Steps]) -> Steps:
    own = {position: values[row.id] for position, row in enumerate(typed.rows)}
    return substituted(typed.program().steps, own)


def lowered_formula(
    typed: Result, all_rows: Sequence[Dimension], parts: Parts
) -> tuple[Lowered, Mechanism]:
    systems = systems_for(typed.rows, all_rows)
    inputs = [*typed.rows, *(row for system in systems for row in system.inputs)]
    values = {x.id: parts.value(x, is_in_service=True) for x in inputs if not is_worked_out(x)}
    spatial, error = None, 0.0
    if used := {row.id for row in typed.rows} & set(END_IDS):
        spatial = SpatialChain(steps_of(all_rows), parts)
        values |= dict(zip(END_IDS, spatial.coordinates, strict=True))
        error = float(np.linalg.norm(spatial.errors[[key in used for key in END_IDS]]))
    steps = {key: value.steps for key, value in values.items()}
    if systems:
        unknowns = [row for system in systems for row in system.unknowns]
        solver = solver_of(systems, parts.rows, steps)
        program = _steps(typed, steps | unknown_lines(unknowns, len(parts.rows)))
        solution = dict(zip(unknowns, solver.solution.tolist(), strict=True))
        solved = Solved(typed, parts.rows, program, systems, solver)
        return solved, Mechanism(solver, solution, spatial, error=error)
    form = None
    if spatial:
        form = form_of(typed.program(), {n: values[row.id] for n, row in enumerate(typed.rows)})
    if isinstance(form, Expression):
        straight = Lowered(typed, parts.rows, form)
        straight.is_formula = False  # it is a sum like any other
        return straight, Mechanism(spatial=spatial, error=error)
    bent = Lowered(typed, parts.rows, Expression.of_steps(*_steps(typed, steps)))
    return bent, Mechanism(spatial=spatial, radial=form, error=error)
