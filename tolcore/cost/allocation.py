"""Tolerances that meet every requirement: equal, proportional or at least cost."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from tolcore.cost.curves import RULE_OF_THUMB, Pricing
from tolcore.cost.problem import WIDEST_CHANGE, Problem
from tolcore.cost.rounding import digit_steps, rounded
from tolcore.cost.target import Target, scaled_study
from tolcore.model.errors import InputError, listing, quoted
from tolcore.model.formatting import limits_text, ppm_text, significant, with_unit
from tolcore.model.shapes import Array
from tolcore.model.study import Study
from tolcore.model.units import conversion, is_length
from tolcore.output.intervals import interval_text
from tolcore.stack.chain import Chain
from tolcore.stack.checks import offset_to_centre
from tolcore.stack.methods import (
    WORST_CASE,
    in_sentence,
)
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.prediction import predicted_result

STRATEGIES = {"least_cost": "Least cost", "proportional": "Proportional", "equal": "Equal"}


class Impossible(InputError):
    """No tolerances within the rows' bounds meet the target."""


@dataclass(frozen=True, kw_only=True)
class Allocation:
    """`study` has the new tolerances, and `half_widths` lists them by the dimensions' names."""

    study: Study
    half_widths: Mapping[str, float]
    cost_before: float | None
    cost_after: float | None
    cost_is_index: bool
    notes: tuple[str, ...]
    target: Target = field(repr=False)
    pricing: Pricing = field(repr=False)


def centring_advice(target: Target) -> Iterator[str]:
    for chain, result in zip(target.chains, target.results(target.study), strict=True):
        if offset := offset_to_centre(chain, result.mean):
            example = ""
            for row, factor in zip(chain.rows, chain.coefficients.tolist(), strict=True):
                if factor and not (example or row.has_own_spread or row.cost.fixed):
                    change = with_unit(significant(abs(offset / factor), 3), row.unit)
                    way = "larger" if offset / factor > 0 else "smaller"
                    example = f", for instance by making {quoted(row.name)} {change} {way}"
            yield (
                f"{quoted(chain.requirement.name)} is "
                f"{with_unit(significant(abs(offset), 3), chain.unit)} "
                f"{'below' if offset > 0 else 'above'} the middle of its limits. Moving a nominal "
                f"is free: centre it first{example}."
            )


def _impossible(problem: Problem, safest: Array, has_step: bool) -> Impossible:
    target = problem.target
    results = target.results(scaled_study(target.study, safest))
    pairs = zip(target.chains, results, strict=True)
    chain, best = next((c, r) for c, r in pairs if not target.is_met_by(r))
    limits = limits_text(chain.requirement.lower, chain.requirement.upper, chain.unit)
    reached = with_unit(interval_text(chain, best.lower, best.upper), chain.unit)
    if target.ppm is not None:
        reached, limits = f"{ppm_text(best.ppm)} outside", ppm_text(target.ppm)
    free = {problem.rows[index].id for index in problem.free}
    held = listing(quoted(row.name) for row in chain.rows if row.id not in free and row.half_width)
    bounded = listing(
        quoted(row.name)
        for row in chain.rows
        if row.id in free
        and (row.cost.min_tolerance or row.cost.quotes or row.cost.curve != "power")
    )
    causes = [
        f"these rows are fixed or have no cost: {held}" if held else "",
        f"these are at their tightest: {bounded}" if bounded else "",
        "no tolerance can be finer than the step" if has_step else "",
    ]
    why = f"The cause: {'; '.join(filter(None, causes))}. Ease one of these, or widen the limits."
    if (chain.margin(best.mean, best.mean) or 0) <= 0:
        why = "Its centre is not inside the limits, so move a nominal."
    elif not any(causes):
        why = "Widen the limits."
    return Impossible(
        f"No tolerances make {quoted(chain.requirement.name)} pass by "
        f"{in_sentence(target.method_for(chain))}: "
        f"the best within reach is {reached}, against {limits}.",
        why,
    )


def _formula_notes(target: Target, scales: Array) -> Iterator[str]:
    formulas = [chain.requirement for chain in target.chains if not chain.is_linear]
    if formulas and target.ppm is None and target.method != WORST_CASE:
        study = scaled_study(target.study, scales)
        for chain in filter(is_curved, (Chain.of(study, item) for item in formulas)):
            simulated = predicted_result(chain)
            yield (
                f"{quoted(chain.requirement.name)} is too curved for {in_sentence(target.method)} "
                f"at these tolerances: Monte Carlo finds "
                f"{ppm_text(simulated.ppm, simulated.ppm_is_bound)} outside. Allocate by the worst "
                "case or to a rate in ppm instead."
            )


def _notes(problem: Problem, scales: Array) -> Iterator[str]:
    pricing, rows = problem.pricing, problem.rows

    def names(indices: Iterator[int]) -> str:
        return listing(quoted(rows[index].name) for index in indices)

    movable = [index for index, row in enumerate(rows) if not row.is_fixed]
    if unpriced := names(i for i in movable if not pricing.has_curve(i)):
        yield (
            f"No cost is given for {unpriced}. An index cannot be added to money, so least cost "
            "leaves such rows as they are, and the totals leave them out."
        )
    if pricing.is_index:
        if other := names(i for i in movable if not is_length(rows[i].unit)):
            yield f"The rule of thumb is for lengths; {other} count as 1 at today's tolerance."
        (finest, _), *_, (coarsest, _) = RULE_OF_THUMB
        lengths = (i for i in problem.free if is_length(rows[i].unit))
        sizes = {i: scales[i] * problem.today[i] * conversion(rows[i].unit, "mm") for i in lengths}
        if beyond := names(i for i, size in sizes.items() if not finest <= size <= coarsest):
            yield (
                f"The rule of thumb covers ±{finest} to ±{coarsest} mm, and is extended for "
                f"{beyond}."
            )
    if extreme := names(
        i for i in problem.free if abs(np.log(scales[i] ** 2)) > np.log(WIDEST_CHANGE)
    ):
        yield (
            f"{extreme} changed over a thousandfold. State the tightest and loosest that can "
            "be made."
        )
    if freed := names(i for i in problem.free if rows[i].has_own_spread):
        yield f"The measured spread of {freed} is taken to change in step with the tolerance."
    yield from _formula_notes(problem.target, scales)
    if not problem.is_proved:
        yield (
            "The search among the quotes ran out of time. This passes, but may not be the cheapest."
        )


def _steps(study: Study, step: float) -> Array:
    """The step in each row's unit; 0 for rows whose unit is of another kind."""
    if not 0 < step < 1e15:
        raise InputError("The step must be above 0.", "Type one such as 0.005.", column="step")
    unit = study.unit_of(study.requirements[0])
    steps = np.zeros(len(study.dimensions))
    for index, row in enumerate(study.dimensions):
        with suppress(InputError):
            steps[index] = step * conversion(unit, row.unit)
    return steps if steps.any() else steps + step


def solve(
    target: Target, strategy: str, *, step: float | None = None, digits: int | None = None
) -> Allocation:
    """Rounds to `step`, or else to `digits` significant digits, or else not at all."""
    if strategy not in STRATEGIES:
        remedy = f"Choose from {', '.join(STRATEGIES)}."
        raise InputError(f"{quoted(strategy)} is not a strategy.", remedy)
    is_least_cost = strategy == "least_cost"
    steps = None if step is None else _steps(target.study, step)
    problem = Problem(target, needs_costs=is_least_cost, steps=steps)
    safe = problem.safest(target.constraints, problem.low, problem.high)
    if not target.passes(safe):
        raise _impossible(problem, safe, step is not None)
    if is_least_cost:
        found = problem.calibrated(problem.least_cost, target.constraints)
        scales = problem.refined(problem.made_to_pass(found, safe), safe)
    else:
        direction = problem.equal_direction() if strategy == "equal" else np.ones(len(safe))
        found = problem.calibrated(problem.along(direction), target.constraints)
        scales = problem.made_to_pass(found, safe)

    # Even unasked, 0.04999999997 becomes 0.05 if that passes.
    fine = digit_steps(scales * problem.today, digits or (3 if step else 7))
    steps = fine if steps is None else np.where(steps > 0, steps, fine)
    tidy = rounded(problem, scales, safe, steps, widen=is_least_cost and bool(step or digits))
    if tidy is None and step:
        raise Impossible("No tolerances on this step were found that pass.", "Choose a finer step.")
    if tidy is not None and (step or digits or np.allclose(tidy, scales, rtol=2e-8, atol=0)):
        scales = tidy
    widths = (scales * problem.today).tolist()
    return Allocation(
        study=scaled_study(target.study, scales),
        half_widths={r.name: float(f"{t:.15g}") for r, t in zip(problem.rows, widths, strict=True)},
        cost_before=problem.cost(np.ones(len(scales))),
        cost_after=problem.cost(scales),
        cost_is_index=problem.pricing.is_index,
        notes=tuple(_notes(problem, scales)),
        target=target,
        pricing=problem.pricing,
    )


def allocate(
    study: Study,
    *,
    method: str = WORST_CASE,
    strategy: str = "least_cost",
    ppm: float | None = None,
    step: float | None = None,
) -> Allocation:
    """Tolerances that pass `method`, or if `ppm` is given, keep the exact rate within it."""
    return solve(Target(study, method, ppm), strategy, step=step)
