"""Which rows are to blame."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.nonlinear.curvature import is_curved, sobol_totals
from tolcore.stack.variances import variance_parts


@dataclass(frozen=True, kw_only=True)
class Contribution:
    name: str
    id: str
    sensitivity: float | None
    worst_case_share: float | None
    variance_share: float
    tilt_share: float | None = None  # in a 3D chain, the part of that which turns or tilts cause


def _shares(parts: Array) -> Array:
    total = parts.sum()
    return np.round(parts / total, 12) + 0.0 if total > 0 else np.zeros(len(parts))


@per_chain
def variance_shares(chain: Chain) -> Array:
    """A row that offsets those it is correlated with has a negative share."""
    if not chain.is_linear and not chain.is_formula:
        return _shares(variance_parts(chain))
    if is_curved(chain):
        return _shares(sobol_totals(chain))
    if chain.correlation is None:
        return _shares(chain.sds**2)
    if chain.root_sum(chain.sds) == 0:
        return np.zeros(len(chain.rows))
    return _shares(chain.sds * (chain.correlation @ chain.sds))


def by_typed_row(chain: Chain, shares: Array) -> dict[str, float]:
    """With each hidden row's share added to the rows that it comes from."""
    found = dict.fromkeys((row.id for row in chain.typed_rows), 0.0)
    for row, share in zip(chain.rows, shares.tolist(), strict=True):
        owners = chain.lowering.owners.get(row.id, {row.id: 1.0})
        for key, weight in owners.items():
            found[key] += share * weight / sum(owners.values())
    return found


def _reaches(chain: Chain) -> Array:
    """|a|·t. A play that is closed at mid size has no slope there, and counts at its greatest."""
    reaches = chain.worst_terms.copy()
    for line, row in enumerate(chain.rows):
        if row.sizes and not row.sizes.at_mid_size:
            key = chain.lowering.copies.get(row.id, row.id)
            reaches[line] = abs(chain.directions.get(key, 0.0)) * row.half_width
    return reaches


@per_chain
def contributions(chain: Chain) -> tuple[Contribution, ...]:
    """Each typed row's share of the worst case and of the variance, the largest first."""
    worst = by_typed_row(chain, _shares(_reaches(chain)))
    variance = by_typed_row(chain, variance_shares(chain))
    tilt = {}
    if spatial := chain.lowering.mechanism.spatial:
        is_tilt = np.array([row.id in spatial.tilt_ids for row in chain.rows])
        tilt = by_typed_row(chain, is_tilt * variance_shares(chain))
    found = (
        Contribution(
            name=row.name,
            id=row.id,
            sensitivity=None if chain.why_not_linear else chain.directions.get(row.id, 0.0),
            worst_case_share=None if chain.why_not_linear else worst[row.id],
            variance_share=variance[row.id],
            tilt_share=tilt.get(row.id),
        )
        for row in chain.typed_rows
    )
    return tuple(sorted(found, key=lambda item: -item.variance_share))
