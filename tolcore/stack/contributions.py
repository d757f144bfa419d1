"""Which rows are to blame."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.nonlinear.curvature import is_curved, sobol_totals


@dataclass(frozen=True, kw_only=True)
class Contribution:
    name: str
    id: str
    sensitivity: float | None
    worst_case_share: float | None
    variance_share: float


def _shares(parts: Array) -> Array:
    total = parts.sum()
    return np.round(parts / total, 12) + 0.0 if total > 0 else np.zeros(len(parts))


@per_chain
def variance_shares(chain: Chain) -> Array:
    """A row that offsets those it is correlated with has a negative share."""
    if is_curved(chain):
        return _shares(sobol_totals(chain))
    if chain.correlation is None:
        return _shares(chain.sds**2)
    if chain.root_sum(chain.sds) == 0:
        return np.zeros(len(chain.rows))
    return _shares(chain.sds * (chain.correlation @ chain.sds))


@per_chain
def contributions(chain: Chain) -> tuple[Contribution, ...]:
    """Each row's share of the worst case and of the variance, the largest first."""
    worst, variance = _shares(np.abs(chain.half_widths)), variance_shares(chain)
    found = (
        Contribution(
            name=row.name,
            id=row.id,
            sensitivity=None if chain.why_not_linear else float(chain.coefficients[index]),
            worst_case_share=None if chain.why_not_linear else float(worst[index]),
            variance_share=float(variance[index]),
        )
        for index, row in enumerate(chain.rows)
    )
    return tuple(sorted(found, key=lambda item: -item.variance_share))
