"""One row at a time: what tightening it buys, and how far it alone would have to go."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tolcore.cost.calibration import calibrated, made_to_pass
from tolcore.cost.constraint import meets
from tolcore.cost.curves import Curve
from tolcore.cost.discrete import on_drawing_values
from tolcore.cost.problem import Problem
from tolcore.cost.safest import drawable
from tolcore.cost.target import Target
from tolcore.cost.widening import true_widening
from tolcore.model.dimension import Dimension
from tolcore.model.outcome import Progress, ignore
from tolcore.model.shapes import Array
from tolcore.stack.evaluator import distribution_method
from tolcore.stack.methods import MONTE_CARLO


@dataclass(frozen=True)
class Step:
    """Tightening one row by a tenth, or to its next quote or class."""

    row: Dimension  # as it would be
    removed: float  # from the assembly's ± value
    extra_cost: float
    is_estimate: bool = False  # `removed` is counted on few failures, or takes the result as normal


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A row that could be tightened, with what that would cost and buy."""

    row: Dimension
    curve: Curve
    cost: float | None
    is_free: bool
    step: Step | None = None
    # At its widest for which all passes with the others as they are; None if there is none.
    alone: Dimension | None = None
    alone_cost: float | None = None

    @property
    def benefit(self) -> float | None:
        """Assembly half-width removed for each unit of cost."""
        if self.step is None:
            return None
        return self.step.removed / self.step.extra_cost if self.step.extra_cost > 0 else np.inf


def _alone(problem: Problem, index: int) -> float | None:
    single, target = problem.with_only([index]), problem.target
    solve = single.along(np.ones(len(problem.rows)))
    scales = single.on_quotes(calibrated(target, solve, target.constraints))
    if target.model_is_exact and not meets(target.constraints, scales):
        return None
    if not target.model_is_exact:
        safe = single.safest(target.constraints, single.low, single.high)
        if not target.passes(safe):
            return None
        scales = made_to_pass(single, scales, safe)
    drawn = drawable(single, scales)
    if target.rounding and not target.passes(drawn):  # tighter is not always better
        other = on_drawing_values(single, scales, at_least_cost=False)
        return None if other is None else float(other[index])
    return float(drawn[index])


def _next_tighter(problem: Problem, index: int) -> float:
    """The scale of the next quote, or else a tenth less."""
    if index in problem.offers:
        return max((o.scale for o in problem.offers[index] if o.scale < 1 - 1e-9), default=1)
    row, resizing = problem.rows[index], problem.target.resizings[index]
    if row.iso_class and problem.target.rounding:
        tighter = resizing.drawing_values(
            problem.low[index] * row.half_width, 0.99 * row.half_width
        )
        return max(tighter, default=row.half_width) / row.half_width
    return max(0.9, problem.low[index])


def _gain(target: Target, position: int, scales: Array, today: Array) -> tuple[float, bool]:
    """How much further the limits could close in, and whether that is only an estimate."""
    chain = target.chains[position]
    ppm = target.ppm_of(chain)
    # The reaches for a rate are right only at the target, or for a normal sum.
    is_estimate = bool(ppm) and not target.is_a_normal_rate(chain)
    if is_estimate and ppm:
        before = true_widening(chain, ppm)
        after = true_widening(target.chains_at(scales)[position], ppm)
        if before is not None and after is not None:
            return before - after, distribution_method(chain) == MONTE_CARLO
    reaches = target.true_reaches(scales)
    own = target.constraints_of(position)
    nearest = max(own, key=lambda number: today[number] - target.constraints[number].budget)
    return float(today[nearest] - reaches[nearest]), is_estimate


def _step(problem: Problem, index: int, position: int, today: Array) -> Step | None:
    scales = np.ones(len(problem.rows))
    scales[index] = _next_tighter(problem, index)
    before = problem.pricing.of_row(index, problem.today[index])
    after = problem.pricing.of_row(index, scales[index] * problem.today[index])
    if scales[index] >= 1 or before is None or after is None:
        return None
    target = problem.target
    removed, is_estimate = _gain(target, position, scales, today)
    row = target.resizings[index].at(float(scales[index]))
    return Step(row, removed, after - before, is_estimate)


def candidates(target: Target, position: int = 0, progress: Progress = ignore) -> list[Candidate]:
    """For the rows of the target's chain at `position`, the best buy first."""
    problem, found = Problem(target, needs_costs=False), []
    reaches = target.true_reaches(np.ones(len(problem.rows)))
    used = {row.id for row in target.chains[position].rows}
    for index, row in enumerate(problem.rows):
        progress(index / len(problem.rows))
        if row.id not in used:
            continue
        is_free = index in problem.free
        scale = _alone(problem, index) if is_free else None
        alone = None if scale is None else target.resizings[index].at(scale)
        found.append(
            Candidate(
                row=row,
                curve=problem.pricing.curves[index],
                cost=problem.pricing.of_row(index, row.half_width),
                is_free=is_free,
                step=_step(problem, index, position, reaches) if is_free else None,
                alone=alone,
                alone_cost=None
                if alone is None
                else problem.pricing.of_row(index, alone.half_width),
            )
        )
    return sorted(
        found, key=lambda candidate: (candidate.benefit is None, -(candidate.benefit or 0))
    )
