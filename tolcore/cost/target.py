"""What an allocation must meet: the true check, and a convex model of it to optimise on.

Tolerances appear as scales: each row's half-width over the one that it has today.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from tolcore.cost.constraint import Constraint
from tolcore.cost.modelling import Side, is_proportional, model_limits
from tolcore.cost.widening import widening_for
from tolcore.model.errors import InputError, quoted
from tolcore.model.outcome import Unavailable
from tolcore.model.shapes import NORMAL, Array
from tolcore.model.study import Study
from tolcore.stack.chain import Chain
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

CLOSED_FORMS = [key for key, method in METHODS.items() if method.is_closed_form]
_FEWEST_FAILURES = 50  # to count a rate by


def scaled_study(study: Study, scales: Array) -> Study:
    rows = zip(study.dimensions, scales.tolist(), strict=True)
    return replace(study, dimensions=[row.scaled(scale) for row, scale in rows])


def _limited_chains(study: Study) -> list[Chain]:
    return [Chain.of(study, item) for item in study.requirements if item.has_limits]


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
    needed = math.ceil(1e6 * _FEWEST_FAILURES / ppm)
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


def _widest_worst_case(chain: Chain) -> MethodResult:
    """Spans the true and the linearised worst case: Compare shows both, so both must pass."""
    true = _required(chain, WORST_CASE, true_worst_case(chain))
    linear = run_method(chain, WORST_CASE)
    if isinstance(linear, Unavailable):
        return true
    lower, upper = min(true.lower, linear.lower), max(true.upper, linear.upper)
    return replace(true, lower=lower, upper=upper, margin=chain.margin(lower, upper))


class Target:
    """Every requirement that has limits, under one closed form or at most `ppm` outside."""

    def __init__(self, study: Study, method: str, ppm: float | None = None) -> None:
        _check_goal(method, ppm)
        self.study, self.ppm = study, ppm
        self.method = method if ppm is None else CONVOLUTION
        self.chains = _limited_chains(study)
        if not self.chains:
            raise InputError("There are no limits to meet.", "Give a lower or an upper limit.")
        self.constraints: list[Constraint] = []
        self.sides: list[Side] = []  # one for each constraint
        for position, chain in enumerate(self.chains):
            today = self._result(chain)
            for side, constraint in model_limits(study, chain, position, today, self.method, ppm):
                self.sides.append(side)
                self.constraints.append(constraint)

    def method_for(self, chain: Chain) -> str:
        return self.method if self.ppm is None else rate_method(chain)

    def _result(self, chain: Chain) -> MethodResult:
        method = self.method_for(chain)
        if method == WORST_CASE:
            return _widest_worst_case(chain)
        if method == MONTE_CARLO and self.ppm is not None:
            _check_samples(chain, self.ppm)
        return _required(chain, method, run_method(chain, method))

    @property
    def model_is_exact(self) -> bool:
        return self.ppm is None and all(is_proportional(c, self.method) for c in self.chains)

    @property
    def model_has_the_right_slopes(self) -> bool:
        shapes = {row.deviation.shape for chain in self.chains for row in chain.rows}
        return self.model_is_exact or (self.ppm is not None and shapes == {NORMAL})

    @property
    def is_simulated(self) -> bool:
        return MONTE_CARLO in map(self.method_for, self.chains)

    def results(self, study: Study) -> list[MethodResult]:
        return [self._result(chain) for chain in _limited_chains(study)]

    def is_met_by(self, result: MethodResult) -> bool:
        return bool(result.passes) if self.ppm is None else (result.ppm or 0) <= self.ppm

    def passes(self, scales: Array) -> bool:
        try:
            return all(map(self.is_met_by, self.results(scaled_study(self.study, scales))))
        except InputError:
            return False

    def true_reaches(self, scales: Array) -> Array:
        """What each constraint's `reach` would be if the model were exact."""
        if self.model_is_exact:
            return np.array([constraint.reach(scales) for constraint in self.constraints])
        study = scaled_study(self.study, scales)
        if self.ppm is not None:
            pairs = zip(_limited_chains(study), self.constraints, strict=True)
            return np.array([c.budget + widening_for(chain, self.ppm) for chain, c in pairs])
        results = self.results(study)
        return np.array([side.reach_of(results[side.position]) for side in self.sides])
