"""The one place that chooses how a chain's rate is worked out."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from tolcore.model.shapes import NORMAL
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.exact.convolution import has_exact_sum
from tolcore.stack.exact.reaches import sum_with_reaches
from tolcore.stack.methods import CONVOLUTION, INFLATED_RSS, MONTE_CARLO
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.shimmed.rates import has_integrals

Kind = Literal["normal", "convolved", "shimmed", "sampled"]
Reason = Literal[
    "normal_rows", "other_shapes", "reaches", "choice", "tied_choice", "correlated_shapes", "bends"
]


@dataclass(frozen=True)
class Evaluator:
    kind: Kind
    reason: Reason


def _is_normal(chain: Chain) -> bool:
    return all(row.deviation.shape is NORMAL or not row.deviation.sd for row in chain.rows)


@per_chain
def evaluator_of(chain: Chain) -> Evaluator:
    """The most exact one that applies."""
    if shimming := chain.lowering.shimming:
        is_exact = has_integrals(chain, shimming)
        return Evaluator("shimmed", "choice") if is_exact else Evaluator("sampled", "tied_choice")
    if sum_with_reaches(chain):
        return Evaluator("convolved", "reaches")
    if not chain.is_linear:
        return Evaluator("sampled", "bends")
    if _is_normal(chain):
        return Evaluator("normal", "normal_rows")
    if chain.correlation is None or has_exact_sum(chain):
        return Evaluator("convolved", "other_shapes")
    return Evaluator("sampled", "correlated_shapes")


def distribution_method(chain: Chain) -> str:
    """The method for the bulk of the results. A formula that hardly bends goes by its slopes."""
    if evaluator_of(chain).kind == "convolved":
        return CONVOLUTION
    if is_curved(chain):
        return MONTE_CARLO
    if chain.correlation is None:
        return CONVOLUTION
    if _is_normal(chain):
        return INFLATED_RSS
    return CONVOLUTION if has_exact_sum(chain) else MONTE_CARLO
