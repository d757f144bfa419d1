"""What each row adds to the variance of a sum that has reaches, or a fitter's choice."""

from __future__ import annotations

import numpy as np

from tolcore.geometry.results import Shimming
from tolcore.model.dimension import Dimension
from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain
from tolcore.stack.simulated.sampling import copula_of

_SHARES = (np.arange(128) + 0.5) / 128
_SAMPLES = 8192


def _typical_reach(row: Dimension, by_id: dict[str, Dimension]) -> float:
    """The root of its mean square, over the sizes that it names."""
    assert row.sizes is not None
    named = zip((by_id[key] for key in row.sizes.ids), row.sizes.factors, strict=True)
    values = [factor * (size.midpoint + size.deviation.ppf(_SHARES)) for size, factor in named]
    return float(np.sqrt(np.mean(row.sizes.reach.at(np.meshgrid(*values)) ** 2)))


def _of_a_sum(chain: Chain) -> Array:
    sds, by_id = chain.sds.copy(), {row.id: row for row in chain.rows}
    for line, row in enumerate(chain.rows):
        if row.sizes and row.half_width and (sds[line] or not row.sizes.at_mid_size):
            direction = chain.directions.get(chain.lowering.copies.get(row.id, row.id), 0.0)
            sds[line] = direction * row.deviation.sd * _typical_reach(row, by_id) / row.half_width
    return sds**2 if chain.correlation is None else sds * (chain.correlation @ sds)


def _after_choosing(chain: Chain, shimming: Shimming) -> Array:
    """The gap's rows count only where the sizes run out. The steps count for the chosen row."""
    scores = np.random.default_rng(0).standard_normal((len(chain.rows), _SAMPLES))
    deviations = copula_of(chain).values([row.deviation for row in chain.rows], scores)
    values, sizes = chain.midpoints[:, None] + deviations, shimming.choice.values
    gaps = shimming.gap(values)
    left = gaps + shimming.slope * shimming.size_for(gaps + shimming.error(values))
    slack = 0.0 if shimming.choice.is_stepless or len(sizes) < 2 else min(np.diff(sizes)) / 2
    wanted = shimming.wanted(gaps)
    beyond = np.var(
        shimming.slope * (wanted - np.clip(wanted, sizes[0] - slack, sizes[-1] + slack))
    )
    of_gap, parts = _of_a_sum(chain.part(shimming.gap)), _of_a_sum(chain.part(shimming.afterwards))
    parts += of_gap * beyond / (of_gap.sum() or 1)
    parts[[row.id for row in chain.rows].index(shimming.row.id)] += max(0.0, np.var(left) - beyond)
    return parts


def variance_parts(chain: Chain) -> Array:
    shimming = chain.lowering.shimming
    return _after_choosing(chain, shimming) if shimming else _of_a_sum(chain)
