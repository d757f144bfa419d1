"""Cp and Cpk of an assembly. They agree with its rate, whatever the result's shape."""

from __future__ import annotations

from scipy import special

from tolcore.model.outcome import Unavailable
from tolcore.stack.chain import Chain
from tolcore.stack.checks import is_not_normal, slopes_hold_in_the_tail
from tolcore.stack.criterion import parse_target
from tolcore.stack.drift import stated_rate, states_a_shift, worse_side
from tolcore.stack.methods import INFLATED_RSS, run_method
from tolcore.stack.rare.share import Share

Indices = tuple[float | None, float | None]


def sigmas_of(share: Share) -> float | None:
    """How many σ of a normal leave this share beyond them; None for none, all, or a bound."""
    if share.is_bound or not 0 < share.ppm < 1e6:
        return None
    return round(-float(special.ndtri(share.ppm / 1e6)), 10) + 0.0


def _of_a_normal(chain: Chain) -> Indices:
    result = run_method(chain, INFLATED_RSS)
    if isinstance(result, Unavailable) or not result.sd:
        return None, None
    lower, upper = chain.requirement.lower, chain.requirement.upper
    nearer = chain.margin(result.mean, result.mean)
    return (
        None if lower is None or upper is None else (upper - lower) / (6 * result.sd),
        None if nearer is None else nearer / (3 * result.sd),
    )


def _verdict_gives_an_index(chain: Chain) -> bool:
    """From the true rate of a formula, which may differ from its slopes' in the last digit."""
    target = parse_target(chain.requirement.target)
    if chain.is_linear or target is None or not target.sigmas_per_unit:
        return False
    return sigmas_of(worse_side(stated_rate(chain))) is not None


def assembly_capability(chain: Chain) -> Indices:
    """For a result that is not normal, those of the normal with the same rate at each limit."""
    if not chain.requirement.has_limits:
        return None, None
    drifts = any(map(states_a_shift, chain.rows))
    is_normal = not drifts and not any(map(is_not_normal, chain.rows))
    if is_normal and slopes_hold_in_the_tail(chain) and not _verdict_gives_an_index(chain):
        return _of_a_normal(chain)
    rate = stated_rate(chain)
    nearer = sigmas_of(worse_side(rate))
    below, above = sigmas_of(rate.below), sigmas_of(rate.above)
    return (
        # With drift each side has its own worst moment, and the two do not add up to a width.
        None if drifts or below is None or above is None else (below + above) / 6,
        None if nearer is None else nearer / 3,
    )
