"""What an allocation must meet: the true check, and a convex model of it to optimise on.

Tolerances appear as scales: each row's half-width over the one that it has today.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby

import numpy as np
from cachetools import LRUCache

from tolcore.cost.constraint import Constraint
from tolcore.cost.curves import FLAT, Pricing
from tolcore.cost.modelling import Side, is_proportional, model_limits
from tolcore.cost.resizing import ROUNDINGS, Resizing
from tolcore.cost.widening import widening_for_target
from tolcore.model.errors import InputError, quoted
from tolcore.model.outcome import Unavailable, stop_if_abandoned
from tolcore.model.shapes import Array
from tolcore.model.study import Study
from tolcore.stack.chain import Chain, chains_of
from tolcore.stack.criterion import Criterion, of_method, of_rate, parse_target
from tolcore.stack.drift import states_a_shift
from tolcore.stack.evaluation import evaluate, is_curved_with_shifts
from tolcore.stack.evaluator import distribution_method, evaluator_of
from tolcore.stack.methods import (
    CONVOLUTION,
    METHODS,
    MONTE_CARLO,
    WORST_CASE,
    in_sentence,
    run_method,
    true_worst_case,
)
from tolcore.stack.results import MethodResult
from tolcore.stack.verdict import may_be_misled, status_against

CLOSED_FORMS = [key for key, method in METHODS.items() if method.is_closed_form]


def limited_chains(study: Study) -> list[Chain]:
    """One for each requirement with limits, in each condition."""
    limited = (item for item in study.requirements if item.has_limits)
    return [chain for item in limited for chain in chains_of(study, item)]


def _check_can_be_allocated(chain: Chain) -> None:
    name = quoted(chain.requirement.name)
    if shimming := chain.lowering.shimming:
        raise InputError(
            f"In {name}, {quoted(shimming.row.name)} takes up the other rows' tolerances.",
            "Design the set of shims on the Chain page, or use What-if.",
        )
    if chain.lowering.selection:
        raise InputError(
            f"{name} is assembled in groups, whose sorting and left-over parts have no price here.",
            "Try tolerances on What-if, or take the groups off on the Chain page.",
        )


def by_requirement(chains: Sequence[Chain]) -> list[tuple[Chain, ...]]:
    return [tuple(own) for _, own in groupby(chains, lambda chain: chain.requirement.name)]


def criterion_for(method: str, ppm: float | None) -> Criterion:
    if ppm is not None:
        if not 0.001 <= ppm <= 200_000:
            problem = f"A target of {ppm:g} ppm is out of range."
            raise InputError(problem, "Give one from 0.001 to 200,000.")
        return of_rate(ppm)
    if method not in CLOSED_FORMS:
        raise InputError(
            f"{quoted(method)} is not a closed-form method.",
            f"Choose from {', '.join(CLOSED_FORMS)}, or give a target in ppm.",
        )
    return replace(of_method(method), trusts_slopes=True)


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
        common = criterion_for(method, ppm)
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
        self.criteria: dict[str, Criterion] = {}  # by the requirement's name
        self.constraints: list[Constraint] = []
        self.sides: list[Side] = []  # one for each constraint
        self.is_simulated = False  # whether a check so far had sampling noise
        for position, chain in enumerate(self.chains):
            _check_can_be_allocated(chain)
            own = parse_target(chain.requirement.target) if by_targets else None
            self.criteria[chain.requirement.name] = own or common
            ppm = self.ppm_of(chain)
            goal = CONVOLUTION if ppm else self.criterion_of(chain).method, ppm
            today = self.result_of(chain)
            for side, constraint in model_limits(study, chain, position, today, goal, growths):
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

    def criterion_of(self, chain: Chain) -> Criterion:
        return self.criteria[chain.requirement.name]

    def ppm_of(self, chain: Chain) -> float | None:
        """What the criterion lets fall outside both limits together; None for a closed form."""
        criterion = self.criterion_of(chain)
        if criterion.method:
            return None if criterion.method in CLOSED_FORMS else 2e6 * chain.settings.tail
        return criterion.ppm * (2 if criterion.sigmas_per_unit else 1)

    def checks_the_slopes_of(self, chain: Chain) -> bool:
        """Whether passing the closed form may not be enough for the verdict."""
        return self.ppm_of(chain) is None and may_be_misled(chain, self.criterion_of(chain))

    def method_for(self, chain: Chain) -> str:
        if self.ppm_of(chain) is None:
            return self.criterion_of(chain).method
        method = distribution_method(chain)
        self.is_simulated |= method == MONTE_CARLO or not chain.is_linear
        return method

    def result_of(self, chain: Chain) -> MethodResult:
        if (method := self.method_for(chain)) == WORST_CASE:
            return _widest_worst_case(chain)
        if self.ppm_of(chain) is None:
            return _required(chain, method, run_method(chain, method))
        likely, rate = _required(chain, method, evaluate(chain).statistical), evaluate(chain).rate
        return replace(likely, ppm=rate.total.most, ppm_is_bound=rate.total.is_bound)

    def _has_exact_model(self, chain: Chain) -> bool:
        if self.ppm_of(chain) or self.checks_the_slopes_of(chain) or chain.model_error:
            return False
        slopes_move = not chain.is_linear and any(row.id in self._moved for row in chain.rows)
        is_regular = self._is_regular and not slopes_move and not chain.lots
        return is_regular and is_proportional(chain, self.criterion_of(chain).method)

    def is_a_normal_rate(self, chain: Chain) -> bool:
        stays = not any(
            row.id in self._moved or row.has_own_spread or states_a_shift(row) for row in chain.rows
        )
        return bool(self.ppm_of(chain)) and stays and evaluator_of(chain).kind == "normal"

    @cached_property
    def model_is_exact(self) -> bool:
        return all(map(self._has_exact_model, self.chains))

    @cached_property
    def model_has_the_right_slopes(self) -> bool:
        return all(self._has_exact_model(c) or self.is_a_normal_rate(c) for c in self.chains)

    def results(self, study: Study) -> list[MethodResult]:
        return [self.result_of(chain) for chain in limited_chains(study)]

    def is_met_by(self, *chains: Chain) -> bool:
        """For the chains of one requirement."""
        if status_against(self.criterion_of(chains[0]), *chains) != "pass":
            return False
        return bool(self.ppm_of(chains[0])) or all(self.result_of(x).passes for x in chains)

    def unmet(self, chains: Sequence[Chain]) -> Iterator[tuple[Chain, ...]]:
        return (own for own in by_requirement(chains) if not self.is_met_by(*own))

    @property
    def passes_today(self) -> bool:
        return not any(self.unmet(self.chains))

    def first_unmet(self, study: Study) -> tuple[Chain, MethodResult] | None:
        """In its worst condition, with the rate of all."""
        if not (own := next(self.unmet(limited_chains(study)), ())):
            return None
        if not self.ppm_of(own[0]):
            chain = next(chain for chain in own if not self.is_met_by(chain))
            return chain, self.result_of(chain)
        chain = max(own, key=lambda chain: evaluate(chain).rate.total.most)
        return chain, replace(self.result_of(chain), ppm=evaluate(*own).rate.total.most)

    def passes(self, scales: Array) -> bool:
        try:
            return not any(self.unmet(self.chains_at(scales)))
        except InputError:
            return False

    def _closed_form_reaches(self, chain: Chain, sides: list[Side]) -> list[float]:
        result = self.result_of(chain)
        if not self.checks_the_slopes_of(chain):
            return [side.reach_of(result) + chain.model_error for side in sides]
        both = result
        if is_curved_with_shifts(chain):  # the verdict then needs the simulation to pass too
            both = _spanning(chain, result, evaluate(chain).statistical)
        self.is_simulated |= both.margin != result.margin
        # The nearer limit may be one that the slopes gave no constraint.
        modelled = min(side.room - side.reach_of(both) for side in sides)
        unseen = max(modelled - (both.margin or 0.0), 0.0)
        return [side.reach_of(both) + unseen + chain.model_error for side in sides]

    def _true_reaches_of(self, chains: Sequence[Chain], first: int, scales: Array) -> list[float]:
        """For the constraints of one requirement, whose chains start at the position `first`."""
        numbers = [self.constraints_of(first + offset) for offset in range(len(chains))]
        if self.ppm_of(chains[0]) is None:
            return [
                reach
                for chain, own in zip(chains, numbers, strict=True)
                for reach in self._closed_form_reaches(chain, [self.sides[n] for n in own])
            ]
        self.method_for(chains[0])  # notes whether it has become too curved for an exact rate
        widening = widening_for_target(chains, self.criterion_of(chains[0]))
        # A rate tells of the nearest limit only. The model says how much further the others are.
        constraints = [self.constraints[number] for own in numbers for number in own]
        modelled = max(x.reach(scales) - x.budget for x in constraints)
        return [x.reach(scales) + widening - modelled for x in constraints]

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
        chains, reaches = self.chains_at(scales), []
        for own in by_requirement(chains):
            reaches += self._true_reaches_of(own, chains.index(own[0]), scales)
        return np.array(reaches)
