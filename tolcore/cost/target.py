"""What an allocation must meet: the true check, and a convex model of it to optimise on.

Tolerances appear as scales: each row's half-width over the one that it has today.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from cachetools import LRUCache

from tolcore.cost.constraint import Constraint
from tolcore.cost.curves import FLAT, Pricing
from tolcore.cost.modelling import Side, is_proportional, model_limits
from tolcore.cost.resizing import ROUNDINGS, Resizing
from tolcore.cost.widening import samples_to_count, widening_for, widening_for_target
from tolcore.model.errors import InputError, quoted
from tolcore.model.outcome import Unavailable, stop_if_abandoned
from tolcore.model.settings import Settings
from tolcore.model.shapes import NORMAL, Array
from tolcore.model.study import Study
from tolcore.stack.chain import Chain, chains_of
from tolcore.stack.criterion import Criterion, parse_target
from tolcore.stack.drift import states_a_shift
from tolcore.stack.measured.interval import verdict_rate
from tolcore.stack.methods import (
    CONVOLUTION,
    METHODS,
    MONTE_CARLO,
    WORST_CASE,
    in_sentence,
    run_method,
    true_worst_case,
)
from tolcore.stack.prediction import rate_method
from tolcore.stack.results import MethodResult
from tolcore.stack.verdict import (
    is_curved_with_shifts,
    may_be_misled,
    statistical_result,
    status_against,
)

CLOSED_FORMS = [key for key, method in METHODS.items() if method.is_closed_form]


def limited_chains(study: Study) -> list[Chain]:
    """One for each requirement with limits, in each condition."""
    limited = (item for item in study.requirements if item.has_limits)
    return [chain for item in limited for chain in chains_of(study, item)]


def _check_can_be_allocated(chain: Chain) -> None:
    name = quoted(chain.requirement.name)
    if shimming := chain.lowering.shimming:
        raise InputError(
            f"In {name}, {quoted(shimming.row.name)} takes up the other rows' tolerances, so there "
            "is nothing to share among them.",
            "Design the set of shims on the Chain page, or try tolerances on What-if.",
        )
    if chain.lowering.selection:
        raise InputError(
            f"{name} is assembled in groups, whose sorting and left-over parts have no price here.",
            "Try tolerances on What-if, or take the groups off on the Chain page.",
        )


def _check_goal(method: str, ppm: float | None) -> None:
    if method not in CLOSED_FORMS and ppm is None:
        raise InputError(
            f"{quoted(method)} is not a closed-form method.",
            f"Choose from {', '.join(CLOSED_FORMS)}, or give a target in ppm.",
        )
    if ppm is not None and not 0.001 <= ppm <= 200_000:
        raise InputError(
            f"A target of {ppm:g} ppm is out of range.", "Give one from 0.001 to 200,000."
        )


def _check_samples(chain: Chain, ppm: float) -> None:
    needed = samples_to_count(ppm)
    if chain.settings.samples < needed:
        raise InputError(
            f"Only Monte Carlo gives the rate of {quoted(chain.requirement.name)}, and it needs "
            f"{needed:,} samples to count one this low.",
            "Raise the samples on the Simulation page, or the target.",
        )


def _required(chain: Chain, method: str, result: MethodResult | Unavailable) -> MethodResult:
    if isinstance(result, MethodResult):
        return result
    remedy = result.why
    if result.why == chain.why_not_linear:
        remedy += " Choose the worst case or a rate in ppm."
    name = quoted(chain.requirement.name)
    raise InputError(f"{name} cannot be allocated by {in_sentence(method)}.", remedy)


def _spanning(
    chain: Chain, result: MethodResult, other: MethodResult | Unavailable
) -> MethodResult:
    """`result`, with its interval widened to hold the other's, if there is one."""
    if isinstance(other, Unavailable):
        return result
    lower, upper = min(result.lower, other.lower), max(result.upper, other.upper)
    return replace(result, lower=lower, upper=upper, margin=chain.margin(lower, upper))


def _widest_worst_case(chain: Chain) -> MethodResult:
    """Spans the true and the linearised worst case: Compare shows both, so both must pass."""
    true = _required(chain, WORST_CASE, true_worst_case(chain))
    return _spanning(chain, true, run_method(chain, WORST_CASE))


@dataclass(frozen=True)
class Goal:
    """What one requirement must meet: a closed form, or else at most `ppm` outside."""

    method: str
    ppm: float | None = None
    own: Criterion | None = None  # if it is the requirement's own target

    def checks_the_slopes_of(self, chain: Chain) -> bool:
        """Whether passing the closed form may not be enough for the verdict."""
        return bool(self.own) and self.ppm is None and may_be_misled(chain, self.method)


def _own_goal(criterion: Criterion, settings: Settings) -> Goal:
    if criterion.method in CLOSED_FORMS:
        return Goal(criterion.method, None, criterion)
    if criterion.method:
        return Goal(CONVOLUTION, 2e6 * settings.tail, criterion)
    return Goal(CONVOLUTION, criterion.ppm * (2 if criterion.sigmas_per_unit else 1), criterion)


class Target:
    """Every requirement that has limits, under one closed form or at most `ppm` outside.

    With `by_targets`, that is only for the requirements that have no target of their own.
    """

    def __init__(
        self,
        study: Study,
        method: str,
        ppm: float | None = None,
        *,
        by_targets: bool = False,
        rounding: str = "",
        index: str = FLAT,
    ) -> None:
        _check_goal(method, ppm)
        if rounding and rounding not in ROUNDINGS:
            raise InputError(f"{quoted(rounding)} is not a rounding.", "Choose preferred or it.")
        self.study, self.rounding = study, rounding
        self.pricing = Pricing(study.dimensions, index)
        self.resizings = [Resizing(row, rounding) for row in study.dimensions]
        growths = np.array([item.growth for item in self.resizings])
        self._is_regular = all(item.is_regular for item in self.resizings)
        self._moved = {item.row.id for item in self.resizings if item.growth}
        self.chains = limited_chains(study)
        if not self.chains:
            raise InputError("There are no limits to meet.", "Give a lower or an upper limit.")
        self._tried = LRUCache[bytes, list[Chain]](6)
        self._tried[np.ones(len(growths)).tobytes()] = self.chains
        common = Goal(method if ppm is None else CONVOLUTION, ppm)
        self.goals: dict[str, Goal] = {}  # by the requirement's name
        self.constraints: list[Constraint] = []
        self.sides: list[Side] = []  # one for each constraint
        self.is_simulated = False  # whether a check so far had sampling noise
        for position, chain in enumerate(self.chains):
            _check_can_be_allocated(chain)
            own = parse_target(chain.requirement.target) if by_targets else None
            goal = _own_goal(own, study.settings) if own else common
            self.goals[chain.requirement.name] = goal
            today = self.result_of(chain)
            modelled = model_limits(study, chain, position, today, (goal.method, goal.ppm), growths)
            for side, constraint in modelled:
                self.sides.append(side)
                self.constraints.append(constraint)

    def scaled(self, scales: Array) -> Study:
        pairs = zip(self.resizings, scales.tolist(), strict=True)
        return replace(self.study, dimensions=[item.at(scale) for item, scale in pairs])

    def chains_at(self, scales: Array) -> list[Chain]:
        """The last few are kept, since each holds the rate that was worked out for it."""
        stop_if_abandoned()
        if (key := scales.tobytes()) not in self._tried:
            self._tried[key] = limited_chains(self.scaled(scales))
        return self._tried[key]

    def goal_of(self, chain: Chain) -> Goal:
        return self.goals[chain.requirement.name]

    def method_for(self, chain: Chain) -> str:
        goal = self.goal_of(chain)
        method = goal.method if goal.ppm is None else rate_method(chain)
        samples_a_formula = not chain.is_linear and bool(goal.own and goal.ppm)
        self.is_simulated |= method == MONTE_CARLO or samples_a_formula
        return method

    def result_of(self, chain: Chain) -> MethodResult:
        goal, method = self.goal_of(chain), self.method_for(chain)
        if method == WORST_CASE:
            return _widest_worst_case(chain)
        if goal.own and goal.ppm is not None:
            likely = _required(chain, method, statistical_result(chain))
            rate = verdict_rate(chain).total
            return replace(likely, ppm=rate.most, ppm_is_bound=rate.is_bound)
        if method == MONTE_CARLO and goal.ppm is not None:
            _check_samples(chain, goal.ppm)
        return _required(chain, method, run_method(chain, method))

    def _has_exact_model(self, chain: Chain) -> bool:
        goal = self.goal_of(chain)
        if goal.checks_the_slopes_of(chain):
            return False
        slopes_move = not chain.is_linear and any(row.id in self._moved for row in chain.rows)
        is_regular = self._is_regular and not slopes_move
        return goal.ppm is None and is_regular and is_proportional(chain, goal.method)

    def is_a_normal_rate(self, chain: Chain) -> bool:
        goal = self.goal_of(chain)
        drifts = goal.own and any(map(states_a_shift, chain.rows))
        is_normal = all(row.deviation.shape is NORMAL for row in chain.rows)
        stays = not any(row.id in self._moved or row.has_own_spread for row in chain.rows)
        return goal.ppm is not None and is_normal and stays and chain.is_linear and not drifts

    @cached_property
    def model_is_exact(self) -> bool:
        return all(map(self._has_exact_model, self.chains))

    @cached_property
    def model_has_the_right_slopes(self) -> bool:
        return all(self._has_exact_model(c) or self.is_a_normal_rate(c) for c in self.chains)

    def results(self, study: Study) -> list[MethodResult]:
        return [self.result_of(chain) for chain in limited_chains(study)]

    def is_met_by(self, chain: Chain) -> bool:
        goal = self.goal_of(chain)
        if goal.own and status_against(chain, goal.own) != "pass":
            return False
        if goal.ppm is None:
            return bool(self.result_of(chain).passes)
        if not goal.own and self.method_for(chain) == MONTE_CARLO:  # these samples are at hand
            _check_samples(chain, goal.ppm)
            return widening_for(chain, goal.ppm) <= chain.rounding_error
        return bool(goal.own) or (self.result_of(chain).ppm or 0) <= goal.ppm

    def first_unmet(self, study: Study) -> tuple[Chain, MethodResult] | None:
        unmet = (chain for chain in limited_chains(study) if not self.is_met_by(chain))
        return next(((chain, self.result_of(chain)) for chain in unmet), None)

    def passes(self, scales: Array) -> bool:
        try:
            return all(map(self.is_met_by, self.chains_at(scales)))
        except InputError:
            return False

    def _closed_form_reaches(self, chain: Chain, sides: list[Side]) -> list[float]:
        result = self.result_of(chain)
        if not self.goal_of(chain).checks_the_slopes_of(chain):
            return [side.reach_of(result) for side in sides]
        both = result
        if is_curved_with_shifts(chain):  # the verdict then needs the simulation to pass too
            both = _spanning(chain, result, statistical_result(chain))
        self.is_simulated |= both.margin != result.margin
        # The nearer limit may be one that the slopes gave no constraint.
        modelled = min(side.room - side.reach_of(both) for side in sides)
        unseen = max(modelled - (both.margin or 0.0), 0.0)
        return [side.reach_of(both) + unseen for side in sides]

    def _true_reaches_of(self, chain: Chain, own: list[int], scales: Array) -> list[float]:
        """For the chain's `own` constraints, by their numbers."""
        goal = self.goal_of(chain)
        if goal.ppm is None:
            return self._closed_form_reaches(chain, [self.sides[number] for number in own])
        self.method_for(chain)  # notes whether it has become too curved for an exact rate
        if goal.own:
            widening = widening_for_target(chain, goal.own)
        else:
            widening = widening_for(chain, goal.ppm)
        # A rate tells of the nearer limit only. The model says how much further the other is.
        reaches = [self.constraints[number].reach(scales) for number in own]
        modelled = max(x - self.constraints[n].budget for x, n in zip(reaches, own, strict=True))
        return [reach + widening - modelled for reach in reaches]

    def strays(self, index: int, scales: Array) -> Array:
        """What a row adds to each constraint's reach at these scales, beyond the model."""
        resizing = self.resizings[index]
        slopes = [
            side.sign * self.chains[side.position].slopes_by_id.get(resizing.row.id, 0.0)
            for side in self.sides
        ]
        return np.outer(slopes, list(map(resizing.stray, scales.tolist())))

    def constraints_of(self, position: int) -> list[int]:
        """The numbers of those that belong to one of `chains`."""
        return [number for number, side in enumerate(self.sides) if side.position == position]

    def true_reaches(self, scales: Array) -> Array:
        """What each constraint's `reach` would be if the model were exact."""
        if self.model_is_exact:
            return np.array([constraint.reach(scales) for constraint in self.constraints])
        reaches = []
        for position, chain in enumerate(self.chains_at(scales)):
            reaches += self._true_reaches_of(chain, self.constraints_of(position), scales)
        return np.array(reaches)
