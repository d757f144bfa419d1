"""The rate outside a chain's limits, by its evaluator, with its processes just as they are."""

from __future__ import annotations

from scipy import special

from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.evaluator import evaluator_of
from tolcore.stack.exact.convolution import stated_tails
from tolcore.stack.rare.failures import failures_of
from tolcore.stack.rare.share import Rate, Share, Side, added
from tolcore.stack.shimmed.rates import share_after_choosing

# A bound of the exact sum that is under this is not worth sharpening.
_TIGHT_PPM = 1e-4


def _of_sum(chain: Chain, side: Side) -> Share:
    share, is_bound = getattr(stated_tails(chain), side)
    exact = Share(1e6 * share, is_bound)
    if not is_bound or exact.ppm < _TIGHT_PPM:
        return exact
    sampled = failures_of(chain).share(side)
    return sampled if sampled.ppm < exact.ppm or not sampled.is_bound else exact


def _of_normal(chain: Chain, side: Side, limit: float) -> Share:
    """Exact however far out, which a target such as Cpk 2.5 needs."""
    if (sd := chain.root_sum(chain.sds)) <= 1e6 * chain.rounding_error:
        return _of_sum(chain, side)  # which knows what touches a limit
    beyond = (chain.process_mean - limit) * (1 if side == "above" else -1)
    return Share(max(1e-300, 1e6 * float(special.ndtr(beyond / sd))))


def _beyond(chain: Chain, side: Side, limit: float | None) -> Share:
    if limit is None:
        return Share(0.0)
    match evaluator_of(chain).kind:
        case "normal":
            return _of_normal(chain, side, limit)
        case "convolved":
            return _of_sum(chain, side)
        case "shimmed":
            return share_after_choosing(chain, side, limit)
        case "sampled":
            return failures_of(chain).share(side)


@per_chain
def rate_of(chain: Chain) -> Rate:
    """A side without a limit has exactly 0."""
    limits = chain.requirement
    shares = (
        _beyond(chain, "below", limits.lower),
        _beyond(chain, "above", limits.upper),
        failures_of(chain).share("undefined") if chain.is_formula else Share(0.0),
    )
    return Rate(*shares, added(shares))
