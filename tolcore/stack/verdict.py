"""Whether a requirement is met, and the method to go by."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from tolcore.model.outcome import Unavailable
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.checks import differs_from_rss
from tolcore.stack.methods import RSS, WORST_CASE, run_method, true_worst_case
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.prediction import rate_method
from tolcore.stack.results import MethodResult

# `statistical` passes by the statistical method but not in the worst case; `open` has no limits.
Status = Literal["pass", "statistical", "fail", "open"]


@dataclass(frozen=True, kw_only=True)
class Judgement:
    status: Status
    method: str  # the one to go by
    worst: MethodResult | Unavailable
    likely: MethodResult | Unavailable  # by `statistical_method`

    @property
    def worst_passes(self) -> bool:
        return isinstance(self.worst, MethodResult) and bool(self.worst.passes)


def statistical_method(chain: Chain) -> str:
    """The statistical method whose assumptions this chain meets."""
    if is_curved(chain) or any(differs_from_rss(row) for row in chain.rows):
        return rate_method(chain)
    return RSS


def statistical_result(chain: Chain) -> MethodResult | None:
    result = run_method(chain, statistical_method(chain))
    return result if isinstance(result, MethodResult) else None


@per_chain
def judge(chain: Chain) -> Judgement:
    method = statistical_method(chain)
    worst, likely = true_worst_case(chain), run_method(chain, method)
    status: Status
    if isinstance(likely, Unavailable):
        status = "fail"
    elif not chain.requirement.has_limits:
        status = "open"
    elif not likely.passes:
        status = "fail"
    elif isinstance(worst, MethodResult) and worst.passes:
        status, method = "pass", WORST_CASE
    else:
        status = "statistical"
    return Judgement(status=status, method=method, worst=worst, likely=likely)
