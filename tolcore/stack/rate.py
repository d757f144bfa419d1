"""The best rate outside a requirement's limits, for its rows' processes as they are stated."""

from __future__ import annotations

from dataclasses import dataclass

from scipy import special

from tolcore.model.shapes import NORMAL
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.exact.convolution import stated_tails
from tolcore.stack.exact.reaches import sum_with_reaches
from tolcore.stack.methods import MONTE_CARLO
from tolcore.stack.prediction import rate_method
from tolcore.stack.rare.failures import failures_of
from tolcore.stack.rare.problem import Way
from tolcore.stack.rare.share import Share, added
from tolcore.stack.shimmed.rates import has_integrals, share_after_choosing

__all__ = ["Rate", "Share", "rate_of", "share_of"]

# A bound of the exact sum that is under this is not worth sharpening.
_TIGHT_PPM = 1e-4


@dataclass(frozen=True)
class Rate:
    """`total` also holds the assemblies for which a formula has no value."""

    below: Share
    above: Share
    total: Share


def _of_normal(chain: Chain, limit: float) -> Share:
    """Beyond one limit. Exact however far out, which a target such as Cpk 2.5 needs."""
    distance = abs(chain.process_mean - limit)
    return Share(max(1e-300, 1e6 * float(special.ndtr(-distance / chain.root_sum(chain.sds)))))


def _of_sum(chain: Chain, way: Way) -> Share:
    limits, tails = chain.requirement, stated_tails(chain)
    side = (limits.lower, None) if way == "below" else (None, limits.upper)
    share, is_bound = tails.below if way == "below" else tails.above
    is_normal = chain.is_linear and all(x.shape is NORMAL or not x.sd for x in chain.terms)
    if is_bound and is_normal:
        return _of_normal(chain, next(limit for limit in side if limit is not None))
    exact = Share(1e6 * share, is_bound)
    if not is_bound or exact.ppm < _TIGHT_PPM:
        return exact
    sampled = failures_of(chain).share(way)
    return sampled if sampled.ppm < exact.ppm or not sampled.is_bound else exact


def share_of(chain: Chain, way: Way) -> Share:
    """The assemblies that fail in one way; exactly 0 for a side without a limit."""
    limits = chain.requirement
    is_possible = {
        "below": limits.lower is not None,
        "above": limits.upper is not None,
        "undefined": chain.is_formula,
    }
    if not is_possible[way]:
        return Share(0.0)
    if sum_with_reaches(chain) or (chain.is_linear and rate_method(chain) != MONTE_CARLO):
        return chain.once((share_of, way), lambda: _of_sum(chain, way))
    shimming = chain.lowering.shimming
    if shimming and way != "undefined" and has_integrals(chain, shimming):
        return chain.once((share_of, way), lambda: share_after_choosing(chain, shimming, way))
    return failures_of(chain).share(way)


@per_chain
def rate_of(chain: Chain) -> Rate:
    """A side without a limit has exactly 0."""
    below, above = share_of(chain, "below"), share_of(chain, "above")
    return Rate(below, above, added([below, above, share_of(chain, "undefined")]))
