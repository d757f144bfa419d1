"""What an allocation must meet: the true check, and a convex model of it to optimise on.

Tolerances appear as scales: each row's half-width over the one that it has today.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from tolcore.model.errors import InputError, quoted
from tolcore.model.outcome import Unavailable
from tolcore.model.shapes import NORMAL, Array
from tolcore.model.study import Study
from tolcore.stack.chain import Chain
from tolcore.stack.closed.forms import Terms
from tolcore.stack.methods import (
    CONVOLUTION,
    INFLATED_RSS,
    METHODS,
    MONTE_CARLO,
    WORST_CASE,
    in_sentence,
    run_method,
    true_worst_case,
)
from tolcore.stack.prediction import predicted_sum, rate_method
from tolcore.stack.results import MethodResult
from tolcore.stack.simulated.sampling import draw

CLOSED_FORMS = [key for key, method in METHODS.items() if method.is_closed_form]
_FEWEST_FAILURES = 50  # to count a rate by


@dataclass(frozen=True, eq=False)
class Norm:
    """`√ΣΣ ρᵢⱼ xᵢ xⱼ` for `x = weights·scales`."""

    weights: Array
    correlation: Array | None = None

    def _paired(self, scales: Array) -> Array:
        terms = self.weights * scales
        return self.weights * (terms if self.correlation is None else self.correlation @ terms)

    def __call__(self, scales: Array) -> float:
        return math.sqrt(max(0.0, float(scales @ self._paired(scales))))

    def gradient(self, scales: Array) -> Array:
        return self._paired(scales) / (self(scales) or math.inf)

    def hessian(self, scales: Array) -> Array:
        inner = np.eye(len(scales)) if self.correlation is None else self.correlation
        slope = self.gradient(scales)
        square = inner * np.outer(self.weights, self.weights) - np.outer(slope, slope)
        return square / (self(scales) or math.inf)


@dataclass(frozen=True, eq=False)
class Constraint:
    """How far the result reaches from its centre towards one limit must not exceed `budget`."""

    linear: Array
    norms: tuple[Norm, ...]
    budget: float

    def reach(self, scales: Array) -> float:
        return float(self.linear @ scales) + sum(norm(scales) for norm in self.norms)

    def gradient(self, scales: Array) -> Array:
        return sum((norm.gradient(scales) for norm in self.norms), self.linear)

    @property
    def involves(self) -> np.ndarray:
        return np.any([self.linear, *(norm.weights for norm in self.norms)], axis=0)

    def times(self, factor: float) -> Constraint:
        norms = tuple(replace(norm, weights=factor * norm.weights) for norm in self.norms)
        return Constraint(factor * self.linear, norms, self.budget)


def scaled_study(study: Study, scales: Array) -> Study:
    rows = zip(study.dimensions, scales.tolist(), strict=True)
    return replace(study, dimensions=[row.scaled(scale) for row, scale in rows])


def _widening_for(chain: Chain, ppm: float) -> float:
    """How far both limits would have to move outwards for the exact rate to be `ppm`."""
    limits = chain.requirement
    if rate_method(chain) == MONTE_CARLO:
        values = draw(chain, chain.settings.samples)
        beyond = np.maximum(
            -np.inf if limits.lower is None else limits.lower - values,
            -np.inf if limits.upper is None else values - limits.upper,
        )
        rank = len(values) - 1 - int(len(values) * ppm / 1e6)
        if math.isnan(widening := float(np.partition(beyond, rank)[rank])):
            raise InputError("The formula has no value for too many assemblies.")
        return widening
    total = predicted_sum(chain)
    inside = chain.margin(total.mean, total.mean) or 0.0
    if total.sd == 0:
        return -inside

    def excess(sigmas: float) -> float:
        by = sigmas * total.sd - inside
        lower = None if limits.lower is None else limits.lower - by
        upper = None if limits.upper is None else limits.upper + by
        return math.log(max(total.outside(lower, upper)[0], 1e-15) * 1e6 / ppm)

    far = 4.0
    while excess(far) > 0:
        far *= 2
    return (optimize.brentq(excess, -4, far, xtol=1e-10) + 1e-8) * total.sd - inside


class Target:
    """Every requirement that has limits, under one closed form or at most `ppm` outside."""

    def __init__(self, study: Study, method: str, ppm: float | None = None) -> None:
        if method not in CLOSED_FORMS and ppm is None:
            raise InputError(
                f"{quoted(method)} is not a closed-form method.",
                f"Choose from {', '.join(CLOSED_FORMS)}, or give a target in ppm.",
            )
        if ppm is not None and not 0.001 <= ppm <= 200_000:
            raise InputError(
                f"A target of {ppm:g} ppm is out of range.", "Give one from 0.001 to 200,000."
            )
        self.study, self.ppm = study, ppm
        self.method = method if ppm is None else CONVOLUTION
        self.chains = self._chains(study)
        if not self.chains:
            raise InputError("There are no limits to meet.", "Give a lower or an upper limit.")
        self.constraints: list[Constraint] = []
        # For each constraint: its chain's position, its side, and the centre it is measured from.
        self.places: list[tuple[int, int, float]] = []
        for position, chain in enumerate(self.chains):
            self._model(position, chain)

    @staticmethod
    def _chains(study: Study) -> list[Chain]:
        return [Chain.of(study, item) for item in study.requirements if item.has_limits]

    def method_for(self, chain: Chain) -> str:
        return self.method if self.ppm is None else rate_method(chain)

    def _result(self, chain: Chain) -> MethodResult:
        key, name = self.method_for(chain), quoted(chain.requirement.name)
        if key == MONTE_CARLO:
            needed = math.ceil(1e6 * _FEWEST_FAILURES / (self.ppm or 1))
            if chain.settings.samples < needed:
                raise InputError(
                    f"Only Monte Carlo gives the rate of {name}, and it needs {needed:,} samples "
                    "to count one this low.",
                    "Raise the samples on the Simulation page, or the target.",
                )
        result = true_worst_case(chain) if key == WORST_CASE else run_method(chain, key)
        if isinstance(result, Unavailable):
            others = " Choose the worst case or a rate in ppm." * (
                result.why == chain.why_not_linear
            )
            raise InputError(
                f"{name} cannot be allocated by {in_sentence(key)}.", result.why + others
            )
        if key == WORST_CASE and isinstance(linear := run_method(chain, key), MethodResult):
            # Compare shows both, and both must pass.
            lower, upper = min(result.lower, linear.lower), max(result.upper, linear.upper)
            return replace(result, lower=lower, upper=upper, margin=chain.margin(lower, upper))
        return result

    def _model(self, position: int, chain: Chain) -> None:
        today = self._result(chain)
        if not chain.is_linear and self._is_curved(chain):
            # A row with no slope at its midpoint may still move the true result.
            chain = replace(chain, coefficients=chain.secants)
        terms = METHODS[self.method if self.ppm is None else INFLATED_RSS].compute(chain)
        assert isinstance(terms, Terms)
        order = {row.id: index for index, row in enumerate(self.study.dimensions)}
        at = np.array([order[row.id] for row in chain.rows])

        def spread(values: Array) -> Array:
            whole = np.zeros(len(order))
            whole[at] = values
            return whole

        correlation = None
        if chain.correlation is not None:
            correlation = np.eye(len(order))
            correlation[np.ix_(at, at)] = chain.correlation
        sigmas = terms.sigmas if self.ppm is None else -float(special.ndtri(self.ppm / 2e6))
        norms = (Norm(spread(terms.shifts)), Norm(spread(sigmas * terms.sds), correlation))
        means = np.zeros(len(at)) if terms.means is None else terms.means
        centre = terms.centre - math.fsum(means)
        sides = [
            (side * (limit - centre), side)
            for side, limit in ((-1, chain.requirement.lower), (1, chain.requirement.upper))
            if limit is not None
        ]
        if not chain.is_linear and len(sides) == 2:
            # A distance from a point never falls below its centre, so that side sets no bound.
            reaches = centre - today.lower, today.upper - centre
            sides = [
                s for s, x in zip(sides, reaches, strict=True) if x > chain.rounding_error
            ] or sides
        is_symmetric = not means.any() and not self._is_curved(chain)
        for budget, side in [min(sides)] if is_symmetric or self.ppm else sides:
            self.places.append((position, side, centre))
            self.constraints.append(
                Constraint(
                    spread(terms.added + side * means),
                    tuple(norm for norm in norms if norm.weights.any()),
                    budget,
                )
            )

    def _is_curved(self, chain: Chain) -> bool:
        """Whether the result is not simply proportional to the tolerances."""
        if not chain.is_linear and self.method in {WORST_CASE, CONVOLUTION}:
            return True
        return any(row.shape_follows_limits for row in chain.rows)

    @property
    def model_is_exact(self) -> bool:
        return self.ppm is None and not any(map(self._is_curved, self.chains))

    @property
    def model_has_the_right_slopes(self) -> bool:
        shapes = {row.deviation.shape for chain in self.chains for row in chain.rows}
        return self.model_is_exact or (self.ppm is not None and shapes == {NORMAL})

    @property
    def is_simulated(self) -> bool:
        return MONTE_CARLO in map(self.method_for, self.chains)

    def results(self, study: Study) -> list[MethodResult]:
        return [self._result(chain) for chain in self._chains(study)]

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
            pairs = zip(self._chains(study), self.constraints, strict=True)
            return np.array([c.budget + _widening_for(chain, self.ppm) for chain, c in pairs])
        results = self.results(study)
        return np.array(
            [
                results[position].upper - centre if side > 0 else centre - results[position].lower
                for position, side, centre in self.places
            ]
        )
