"""Floats whose bolt may be larger than its hole. A chain counts that as no play, not a failure."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from tolcore.geometry.lowering import Lowering
from tolcore.geometry.temperature import growth_of
from tolcore.model.dimension import Dimension

# Closer together in the tails, where the rare pairs are.
_EDGES = special.ndtr(np.linspace(-7, 7, 701))
_SHARES, _WEIGHTS = (_EDGES[1:] + _EDGES[:-1]) / 2, np.diff(_EDGES)


@dataclass(frozen=True)
class Interference:
    hole: Dimension
    bolt: Dimension
    share: float  # of the pairs, if the two are independent


def interferences(lowering: Lowering) -> Iterator[Interference]:
    """Where sizes within their limits can interfere."""
    rows = {row.id: row for row in lowering.typed}
    floats = (row.sizes for row in lowering.typed if row.parsed and row.parsed.is_loose)
    for sizes in dict.fromkeys(filter(None, floats)):
        hole, bolt = (rows[key] for key in sizes.ids)
        # What turns the bolt's size into that of a hole which it just fills.
        ratio = sizes.factors[1] * growth_of(bolt, lowering.condition)
        ratio /= sizes.factors[0] * growth_of(hole, lowering.condition)
        if ratio * bolt.maximum > hole.minimum * (1 + 1e-12):
            bolts = ratio * (bolt.midpoint + bolt.deviation.ppf(_SHARES))
            yield Interference(
                hole, bolt, float(hole.deviation.cdf(bolts - hole.midpoint) @ _WEIGHTS)
            )
