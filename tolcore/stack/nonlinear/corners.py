"""The corners of the tolerances at which a formula is lowest and highest, by a quick search."""

from __future__ import annotations

import numpy as np

from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain

_STARTS, _MOST_FLIPS = 256, 30


def worst_corner(chain: Chain, side: int) -> Array:
    """−1 or 1 for each row. Unlike slopes, it sees rows that matter only together."""
    reach = np.array([row.half_width for row in chain.rows])[:, None]

    def heights(corners: Array) -> Array:
        return np.nan_to_num(side * chain.at(reach * corners), nan=np.inf)  # no value fails too

    by_slopes = side * np.where(chain.secants < 0, -1.0, 1.0)[:, None]
    if chain.is_linear:
        return by_slopes[:, 0]
    random = np.random.default_rng(0).choice([-1.0, 1.0], (len(reach), _STARTS))
    # All the same way, for a stack of parts that is hidden behind `max` or `min`.
    alike = (np.where(chain.secants[:, None] == 0, way, by_slopes) for way in (1, -1))
    corners = np.hstack([by_slopes, *alike, random])
    best = corners[:, [int(np.argmax(heights(corners)))]]
    for _ in range(_MOST_FLIPS):
        neighbours = np.hstack([best, best * (1 - 2 * np.eye(len(reach)))])
        if not (index := int(np.argmax(heights(neighbours)))):
            break
        best = neighbours[:, [index]]
    return best[:, 0]


def hidden_slopes(chain: Chain) -> Array:
    """The secants; for rows that have none, the steeper slope at the two worst corners."""
    if chain.is_linear or chain.secants.all():
        return chain.secants
    reach = np.array([row.half_width for row in chain.rows])
    points = (chain.midpoints + reach * worst_corner(chain, side) for side in (-1, 1))
    low, high = (np.nan_to_num(chain.result.slopes(x), posinf=0, neginf=0) for x in points)
    return np.where(chain.secants != 0, chain.secants, np.where(abs(low) > abs(high), low, high))
