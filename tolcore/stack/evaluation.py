"""A requirement's figures over all its conditions and drifts. No target is looked at here."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from tolcore.model.dimension import Dimension
from tolcore.model.outcome import Unavailable
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.checks import differs_from_rss, is_not_normal
from tolcore.stack.criterion import Criterion
from tolcore.stack.drift import drifted_alike, drifted_chains, states_a_shift
from tolcore.stack.evaluator import Evaluator, distribution_method, evaluator_of
from tolcore.stack.measured.interval import doubt_by_row, rate_with_doubt
from tolcore.stack.methods import (
    CONVOLUTION,
    MEAN_SHIFT,
    MONTE_CARLO,
    RSS,
    run_method,
    true_worst_case,
)
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.rare.share import Rate, Share, worst_of
from tolcore.stack.rate import rate_of
from tolcore.stack.results import MethodResult, Outcome
from tolcore.stack.together import extreme_conditions, rate_in_any_condition


def is_curved_with_shifts(chain: Chain) -> bool:
    """A drift may carry the parts to where a formula bends."""
    return not chain.is_linear and any(map(is_curved, drifted_chains(chain)))


def range_method(chain: Chain) -> str:
    """The best-known method that gives the true range; RSS where its assumptions are met."""
    if all(evaluator_of(x).reason == "reaches" for x in drifted_chains(chain)):
        return CONVOLUTION
    if is_curved_with_shifts(chain):
        return MONTE_CARLO
    if not any(map(states_a_shift, chain.rows)):
        return distribution_method(chain) if any(map(differs_from_rss, chain.rows)) else RSS
    # That method gives its default shift to the rows that state none, and takes all as normal.
    is_stated = (
        row.mean_shift is not None or not share or not row.half_width
        for row, share in zip(chain.rows, chain.shift_shares, strict=True)
    )
    is_its_model = all(is_stated) and not any(map(is_not_normal, chain.rows))
    return MEAN_SHIFT if is_its_model else distribution_method(chain)


def spanning(results: Sequence[Outcome]) -> Outcome:
    """The worst of them, with an interval that holds them all."""
    known = [result for result in results if isinstance(result, MethodResult)]
    if len(known) < len(results):
        return next(result for result in results if isinstance(result, Unavailable))
    worst = min(known, key=lambda result: (bool(result.passes), result.margin or 0))
    return replace(worst, lower=min(x.lower for x in known), upper=max(x.upper for x in known))


@per_chain
def _statistical_range(chain: Chain) -> Outcome:
    method = range_method(chain)
    chains = (chain,) if method == MEAN_SHIFT else drifted_chains(chain)
    return spanning([run_method(item, method) for item in chains])


@dataclass(frozen=True)
class Evaluation:
    """Each figure is worked out when it is first asked for, and kept with the chains."""

    chains: tuple[Chain, ...]  # one for each condition

    def _worst_rate(self, rate: Callable[[Chain], Rate]) -> Rate:
        def compute() -> Rate:
            drifts = drifted_alike(self.chains)
            return worst_of([rate_in_any_condition(own, rate) for own in drifts])

        return self.chains[0].once((rate, self.chains), compute)

    @property
    def evaluator(self) -> Evaluator:
        """The least exact one that a condition needs."""
        return max(map(evaluator_of, self.chains), key=lambda x: x.kind == "sampled")

    @property
    def fitted_rate(self) -> Rate:
        """As `rate`, but taking the fits of measured rows as exact."""
        return self._worst_rate(rate_of)

    @property
    def rate(self) -> Rate:
        """Of assemblies that fail in any condition, at the worst drift, with its interval."""
        is_measured = self.chains[0].has_measured_rows
        return self._worst_rate(rate_with_doubt) if is_measured else self.fitted_rate

    @property
    def worst_case(self) -> Outcome:
        return spanning([true_worst_case(chain) for chain in self.chains])

    @property
    def statistical(self) -> Outcome:
        """The range at the study's coverage, by `range_method`, with the stated shifts."""
        return spanning([_statistical_range(chain) for chain in self.chains])

    @property
    def least_known_row(self) -> Dimension | None:
        """The measured row that makes the rate least sure."""
        if not self.chains[0].has_measured_rows:
            return None
        chains = (x for own in drifted_alike(self.chains) for x in extreme_conditions(own) or own)
        doubts = doubt_by_row(max(chains, key=lambda x: rate_with_doubt(x).total.most))
        return max(doubts, key=lambda pair: pair[1])[0] if any(x for _, x in doubts) else None

    def share_for(self, criterion: Criterion) -> Share:
        """What a target that is a rate or an index goes by."""
        return self.rate.worse_side if criterion.sigmas_per_unit else self.rate.total

    def margin_to(self, criterion: Criterion) -> float:
        """In σ of a normal with the same rate; negative unless the target is surely met."""
        share = np.clip(self.share_for(criterion).most / 1e6, 1e-25, 0.99)
        return -float(special.ndtri(share)) - criterion.sigmas


def evaluate(*chains: Chain) -> Evaluation:
    """For the chains of one requirement: one for each condition that is to count."""
    return Evaluation(chains)
