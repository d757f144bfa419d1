"""Cp and Cpk of an assembly. They agree with its rate, whatever the result's shape."""

from __future__ import annotations

from scipy import special

from tolcore.stack.checks import is_not_normal, slopes_hold_in_the_tail
from tolcore.stack.criterion import parse_target
from tolcore.stack.drift import states_a_shift
from tolcore.stack.evaluation import Evaluation
from tolcore.stack.rare.share import Share

Indices = tuple[float | None, float | None]


def sigmas_of(share: Share) -> float | None:
    """How many σ of a normal leave this share beyond them; None for none, all, or a bound."""
    if share.is_bound or not 0 < share.ppm < 1e6:
        return None
    return round(-float(special.ndtri(share.ppm / 1e6)), 10) + 0.0


def assembly_capability(found: Evaluation) -> Indices:
    """For a result that is not normal, those of the normal with the same rate at each limit."""
    chain = found.chains[-1]
    lower, upper = chain.requirement.lower, chain.requirement.upper
    if lower is None and upper is None:
        return None, None
    drifts = any(map(states_a_shift, chain.typed_rows))
    rate = found.fitted_rate
    nearer, below, above = map(sigmas_of, (rate.worse_side, rate.below, rate.above))
    is_normal = not drifts and not any(map(is_not_normal, chain.rows))
    # A verdict by an index goes by the true rate, which may differ from the slopes' in a digit.
    target = parse_target(chain.requirement.target)
    is_in_verdict = not chain.is_linear and target and target.sigmas_per_unit and nearer is not None
    if is_normal and not is_in_verdict and all(map(slopes_hold_in_the_tail, found.chains)):
        spreads = [(x.process_mean, x.root_sum(x.sds)) for x in found.chains]
        if not all(sd for _, sd in spreads):
            return None, None
        below = None if lower is None else min((mean - lower) / sd for mean, sd in spreads)
        above = None if upper is None else min((upper - mean) / sd for mean, sd in spreads)
        nearer = min(x for x in (below, above) if x is not None)
    return (
        # With drift each side has its own worst moment, and the two do not add up to a width.
        None if drifts or below is None or above is None else (below + above) / 6,
        None if nearer is None else nearer / 3,
    )
