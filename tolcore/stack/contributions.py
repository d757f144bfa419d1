"""Which rows are to blame."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain


@dataclass(frozen=True, kw_only=True)
class Contribution:
    name: str
    id: str
    sensitivity: float | None
    worst_case_share: float | None
    variance_share: float


def _shares(parts: Array) -> Array:
    total = parts.sum()
    return parts / total if total > 0 else np.zeros(len(parts))


def variance_shares(chain: Chain) -> Array:
    return _shares(chain.sds**2)


def contributions(chain: Chain) -> tuple[Contribution, ...]:
    """Each row's share of the worst case and of the variance, the largest first."""
    worst, variance = _shares(np.abs(chain.half_widths)), variance_shares(chain)
    found = (
        Contribution(
            name=row.name,
            id=row.id,
            sensitivity=float(chain.coefficients[index]),
            worst_case_share=float(worst[index]),
            variance_share=float(variance[index]),
        )
        for index, row in enumerate(chain.rows)
    )
    return tuple(sorted(found, key=lambda item: -round(item.variance_share, 12)))
