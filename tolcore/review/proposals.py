"""The allocation that a study's cost settings ask for."""

from __future__ import annotations

from tolcore.cost.allocation import Allocation, solve
from tolcore.cost.findings import Shortfall
from tolcore.cost.target import Target
from tolcore.draft.costing import Costing
from tolcore.model.outcome import Progress, ignore
from tolcore.model.study import Study


def target_of(study: Study, costing: Costing, method: str | None = None) -> Target:
    """That of the study's settings, or with another method for every requirement."""
    return Target(
        study,
        method or costing.method,
        None if method else costing.ppm,
        by_targets=costing.by_targets and not method,
        rounding=costing.rounding,
        index=costing.index,
    )


def planned(
    target: Target, costing: Costing, strategy: str | None = None, progress: Progress = ignore
) -> Allocation | Shortfall:
    """The allocation that the study's settings ask for, fit for a drawing."""
    return solve(
        target, strategy or costing.strategy, step=costing.step, digits=3, progress=progress
    )
