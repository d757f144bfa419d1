"""Tolerances that meet every requirement: at least cost, with the fewest changes, or evenly."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from tolcore.cost.curves import Pricing
from tolcore.cost.findings import Caveats, Shortfall, caveats, shortfall
from tolcore.cost.finishing import Finish, steps_of
from tolcore.cost.problem import Problem
from tolcore.cost.safest import safest_of
from tolcore.cost.strategies import (
    FEWEST_CHANGES,
    LEAST_COST,
    STRATEGIES,
    along,
    cheapest_of,
    fewest_changes,
    least_cost,
)
from tolcore.cost.target import Target
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, quoted
from tolcore.model.outcome import Progress, ignore
from tolcore.model.shapes import Array
from tolcore.model.study import Study
from tolcore.stack.analysis import Analysis, analyze


@dataclass(frozen=True, kw_only=True)
class Allocation:
    """`study` has the new tolerances, and `half_widths` lists them by the dimensions' names."""

    study: Study
    half_widths: Mapping[str, float]
    cost_before: float | None
    cost_after: float | None
    cost_is_index: bool
    caveats: Caveats
    target: Target
    pricing: Pricing
    strategy: str
    scales: Array = field(compare=False)
    _analysis: list[Analysis] = field(default_factory=list, compare=False)

    @property
    def analysis(self) -> Analysis:
        """The ordinary one, of the new study."""
        if not self._analysis:
            self._analysis.append(analyze(self.study))
        return self._analysis[0]

    @property
    def changed(self) -> list[Dimension]:
        """The rows that need a new drawing, as they would be."""
        pairs = zip(self.study.dimensions, self.scales.tolist(), strict=True)
        return [row for row, scale in pairs if not math.isclose(scale, 1)]

    def __repr__(self) -> str:
        count = len(self.half_widths)
        rows = "1 dimension" if count == 1 else f"{count} dimensions"
        kind = "cost index" if self.cost_is_index else "cost"
        before, after = (
            "unknown" if cost is None else f"{cost:.6g}"
            for cost in (self.cost_before, self.cost_after)
        )
        return f"<Allocation of {rows}: {kind} {before} before, {after} after>"


def _allocation(problem: Problem, strategy: str, scales: Array) -> Allocation:
    widths = zip(problem.rows, (scales * problem.today).tolist(), strict=True)
    return Allocation(
        study=problem.target.scaled(scales),
        half_widths={row.name: float(f"{width:.15g}") for row, width in widths},
        cost_before=problem.cost(np.ones(len(scales))),
        cost_after=problem.cost(scales),
        cost_is_index=problem.pricing.is_index,
        caveats=caveats(problem, scales),
        target=problem.target,
        pricing=problem.pricing,
        strategy=strategy,
        scales=scales,
    )


def solve(
    target: Target,
    strategy: str,
    *,
    step: float | None = None,
    digits: int | None = None,
    progress: Progress = ignore,
) -> Allocation | Shortfall:
    """With the target's drawing values; or else rounded to `step`, to `digits`, or not at all."""
    if strategy not in STRATEGIES:
        remedy = f"Choose from {', '.join(STRATEGIES)}."
        raise InputError(f"{quoted(strategy)} is not a strategy.", remedy)
    if step is not None and target.rounding:
        raise InputError("Drawing values take no step.", "Choose one of the two.", column="step")
    goes_by_cost = strategy in (LEAST_COST, FEWEST_CHANGES)
    finish = Finish(None if step is None else steps_of(target.study, step), digits)
    problem = Problem(target, needs_costs=goes_by_cost, steps=finish.steps)
    today = np.ones(len(problem.rows))
    may_stay = goes_by_cost and problem.allows_today and target.passes(today)
    if may_stay and strategy == FEWEST_CHANGES:
        return _allocation(problem, strategy, today)
    if not target.passes(safe := safest_of(problem)):
        if may_stay:
            return _allocation(problem, strategy, today)
        return shortfall(problem, safe, has_step=step is not None)
    progress(0.1)
    if strategy == FEWEST_CHANGES:
        scales = fewest_changes(problem, safe, finish, progress)
    elif strategy == LEAST_COST:
        scales = least_cost(problem, safe, finish, progress)
        if may_stay and problem.cost(today) is not None:
            scales = cheapest_of(problem, [scales, today])
    else:
        scales = finish.of(problem, along(problem, strategy, safe), safe, widen=False)
    return _allocation(problem, strategy, scales)
