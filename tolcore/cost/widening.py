"""How far both limits of a chain would have to move outwards to give a rate."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import numpy as np
from scipy import optimize

from tolcore.model.errors import InputError
from tolcore.model.outcome import Unavailable, stop_if_abandoned
from tolcore.stack.chain import Chain
from tolcore.stack.checks import slopes_hold_in_the_tail
from tolcore.stack.criterion import Criterion
from tolcore.stack.drift import drifted_chains, worst_drifted
from tolcore.stack.evaluation import evaluate, spanning
from tolcore.stack.evaluator import distribution_method, evaluator_of
from tolcore.stack.exact.convolution import exact_sum
from tolcore.stack.exact.reaches import sum_with_reaches
from tolcore.stack.methods import MONTE_CARLO, run_method
from tolcore.stack.simulated.sampling import draw
from tolcore.stack.verdict import status_against

_FEWEST_FAILURES = 50
# Times the first guess. What fails with limits this wide fails for another reason.
_FURTHEST = 10_000


def samples_to_count(ppm: float) -> int:
    """The fewest samples in which a rate this low can be counted."""
    return math.ceil(1e6 * _FEWEST_FAILURES / ppm)


def _simulated_widening(chain: Chain, ppm: float) -> float:
    limits, values = chain.requirement, draw(chain, chain.settings.samples)
    beyond = np.maximum(
        -np.inf if limits.lower is None else limits.lower - values,
        -np.inf if limits.upper is None else values - limits.upper,
    )
    rank = len(values) - 1 - int(len(values) * ppm / 1e6)
    widening = float(np.partition(beyond, rank)[rank])
    if math.isnan(widening):
        raise InputError(
            "The formula has no value for too many assemblies.",
            "Keep the rows within the range for which it has one.",
        )
    return widening


def _exact_widening(chain: Chain, ppm: float) -> float:
    limits, total = chain.requirement, exact_sum(chain)
    inside = chain.margin(total.mean, total.mean) or 0.0
    if total.sd == 0:
        return -inside

    def excess(sigmas: float) -> float:
        """Positive if too many fall outside with the nearer limit this far from the mean."""
        widening = sigmas * total.sd - inside
        lower = None if limits.lower is None else limits.lower - widening
        upper = None if limits.upper is None else limits.upper + widening
        return math.log(max(total.outside(lower, upper)[0], 1e-15) * 1e6 / ppm)

    far = 4.0
    while excess(far) > 0:
        far *= 2
    return (optimize.brentq(excess, -4, far, xtol=1e-10) + 1e-8) * total.sd - inside


def widening_for(chain: Chain, ppm: float) -> float:
    """Negative if the rate is below `ppm` already."""
    find = _simulated_widening if distribution_method(chain) == MONTE_CARLO else _exact_widening
    return chain.once((widening_for, ppm), lambda: find(chain, ppm))


def true_widening(chain: Chain, ppm: float) -> float | None:
    """With the stated shifts. None where neither a convolution nor the samples can tell."""
    drifted = worst_drifted(chain)
    if distribution_method(drifted) == MONTE_CARLO:
        is_known = drifted.settings.samples >= samples_to_count(ppm)
    else:
        is_known = bool(sum_with_reaches(drifted)) or slopes_hold_in_the_tail(drifted)
    if is_known:
        with suppress(InputError):
            return widening_for(drifted, ppm)
    return None


def widening_for_target(chains: Sequence[Chain], criterion: Criterion) -> float:
    """Unless it is a plain convolution, as if the result were normal: 0 at the target."""
    if criterion.method:
        result = spanning([run_method(chain, criterion.method) for chain in chains])
        if isinstance(result, Unavailable):
            raise InputError(result.why)
        return chains[-1].model_error - (result.margin or 0.0)
    chain = chains[0]
    is_plain = len(chains) == 1 == len(drifted_chains(chain)) and not chain.has_measured_rows
    is_exact = evaluator_of(chain).reason == "other_shapes" and not chain.model_error
    if is_plain and is_exact and not criterion.sigmas_per_unit:
        return widening_for(chain, criterion.ppm)
    cautious = [chain.with_limits_out_by(-chain.model_error) for chain in chains]
    return -chains[-1].root_sum(chains[-1].sds) * evaluate(*cautious).margin_to(criterion)


def with_widest_limits(chain: Chain) -> Chain:
    """So wide that a chain which still fails does so for another reason."""
    outside = abs(chain.margin(chain.centre, chain.centre) or 0.0)
    return chain.with_limits_out_by(_FURTHEST * max(outside, chain.root_sum(chain.sds)))


def searched_widening(chain: Chain, criterion: Criterion, room: float) -> float:
    """Where the verdict on a rate turns, whatever the distribution; infinite if it never passes.

    The limits close in by at most `room`. Each trial takes a rate, so this is for a few chains.
    """

    @cache
    def shortfall(widening: float) -> float:
        stop_if_abandoned()
        tried = chain.with_limits_out_by(widening)
        size = max(abs(evaluate(tried).margin_to(criterion)), 1e-9)
        return -size if status_against(criterion, tried) == "pass" else size

    precision = 0.01 * chain.root_sum(chain.sds) or 0.001 * room or 1e-9
    passes, narrowest = shortfall(0.0) < 0, min(precision / 2 - room, 0.0)
    outside = -(chain.margin(chain.centre, chain.centre) or 0.0)
    near, step = 0.0, max(abs(widening_for_target([chain], criterion)), outside, precision)
    widest = _FURTHEST * step
    while (passes and near > narrowest) or (not passes and near < widest):
        far = max(near - step, narrowest) if passes else near + step
        if (shortfall(far) < 0) != passes:
            found = float(optimize.brentq(shortfall, near, far, xtol=precision))
            return found or far / 2  # 0 would not tell passing from failing
        near, step = far, 4 * step
    return -room if passes else math.inf
