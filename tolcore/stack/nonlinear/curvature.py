"""Whether a formula is too curved to linearise, and who is to blame for its variance if so."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from tolcore.model.correlation import groups
from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.simulated.sampling import copula_of

# Of the interval's half-width at either end, and of σ over all assemblies.
LARGEST_END_ERROR, LARGEST_RESIDUAL = 0.02, 0.05


def _deviations(chain: Chain, scores: Array) -> Array:
    return copula_of(chain).values([row.deviation for row in chain.rows], scores)


@per_chain
def is_curved(chain: Chain) -> bool:
    """Compares the formula with its linearisation on the same assemblies."""
    if chain.is_linear:
        return False
    if chain.why_not_linear:
        return True
    scores = np.random.default_rng(0).standard_normal((len(chain.rows), 8192))
    deviations = _deviations(chain, scores)
    true, linear = chain.at(deviations) - chain.centre, chain.coefficients @ deviations
    if np.isnan(true).any():
        return True
    tail = chain.settings.tail
    true_ends, ends = (np.quantile(values, [tail, 1 - tail]) for values in (true, linear))
    return bool(
        np.abs(true_ends - ends).max()
        > LARGEST_END_ERROR * np.ptp(ends) / 2 + 10 * chain.rounding_error
        or math.sqrt(np.mean((true - linear) ** 2))
        > LARGEST_RESIDUAL * linear.std() + 10 * chain.rounding_error
    )


def sobol_totals(chain: Chain) -> Array:
    """Each row's total effect on the variance, by Jansen's estimator; in proportion only.

    The indices presume independence, so correlated rows are redrawn as a group, whose effect is
    then split as its rows' own effects are. `scipy.stats.sobol_indices` has no groups.
    """
    from scipy.stats import qmc  # slow to import, and seldom needed

    count = len(chain.rows)
    shares = qmc.Sobol(2 * count, rng=0).random_base2(14 if count <= 30 else 10)
    scores = special.ndtri(np.clip(shares.T, 1e-12, 1 - 1e-12))
    first, second = (_deviations(chain, half.copy()) for half in np.split(scores, 2))
    base = chain.at(first)

    def effect(members: np.ndarray) -> float:
        mixed = first.copy()
        mixed[members] = second[members]
        return float(np.nansum((chain.at(mixed) - base) ** 2))

    totals = np.array([effect(np.array([index])) for index in range(count)])
    for group in [] if chain.correlation is None else groups(chain.correlation):
        if len(group) > 1 and totals[group].any():
            totals[group] *= effect(group) / totals[group].sum()
    return totals
