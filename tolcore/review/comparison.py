"""Variants of a study side by side, so that no difference between them is sampling noise."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tolcore.cost.curves import FLAT, Pricing
from tolcore.model.dimension import Dimension
from tolcore.model.shapes import Array, Distribution
from tolcore.stack.analysis import Analysis
from tolcore.stack.chain import Chain
from tolcore.stack.drift import states_a_shift
from tolcore.stack.evaluator import distribution_method
from tolcore.stack.methods import (
    MONTE_CARLO,
)
from tolcore.stack.prediction import predicted_distribution, predicted_result
from tolcore.stack.results import MethodResult
from tolcore.stack.verdict import Judgement


def _matrix(chain: Chain) -> Array:
    return np.eye(len(chain.rows)) if chain.correlation is None else chain.correlation


def _drawn_with(chain: Chain, matrix: Array) -> Chain:
    """The same chain, simulated row by row and mixed by `matrix` if that changes no result."""
    varying = [index for index, row in enumerate(chain.rows) if row.deviation.sd]
    pairs, own = np.ix_(varying, varying), _matrix(chain)
    is_alike = matrix.shape == own.shape and (matrix[pairs] == own[pairs]).all()
    if not is_alike or not all(row.deviation.shape.sd for row in chain.rows):
        matrix = own
    return chain.once(
        matrix.tobytes(), lambda: replace(chain, correlation=matrix, is_drawn_by_scores=True)
    )


def _way_of_drawing(chain: Chain) -> object:
    """Chains that agree in this differ only in sizes, and use their random numbers alike."""
    shapes = tuple((row.deviation.shape, row.deviation.sd > 0) for row in chain.rows)
    return chain.is_linear, shapes, _matrix(chain).tobytes()


def on_equal_terms(chains: Sequence[Chain]) -> list[tuple[Chain, str]]:
    """Each chain with its method: exact for all, or for all the same random numbers."""
    methods = list(map(distribution_method, chains))
    if MONTE_CARLO not in methods:
        return list(zip(chains, methods, strict=True))
    if len(set(map(_way_of_drawing, chains))) == 1:
        return [(chain, MONTE_CARLO) for chain in chains]
    # A row without variation loses its correlations, and the others would get other numbers.
    fullest = max(map(_matrix, chains), key=lambda matrix: int(np.count_nonzero(matrix)))
    return [(_drawn_with(chain, fullest), MONTE_CARLO) for chain in chains]


@dataclass(frozen=True, kw_only=True)
class Variant:
    """One requirement of a baseline or a scenario."""

    analysis: Analysis
    position: int
    chain: Chain
    method: str
    rate: MethodResult
    cost: float | None
    cost_is_index: bool

    @property
    def judgement(self) -> Judgement:
        return self.analysis.requirements[self.position].judgement

    @property
    def statistical(self) -> MethodResult:
        """With the stated shifts, and the verdict's rate."""
        likely, rate, result = self.judgement.evaluation.statistical, self.judgement.rate, self.rate
        if isinstance(likely, MethodResult) and any(map(states_a_shift, self.chain.typed_rows)):
            result = likely
        return replace(result, ppm=rate.ppm, ppm_is_bound=rate.is_bound) if rate else result

    @property
    def distribution(self) -> Distribution:
        return self.chain.once(
            (predicted_distribution, self.method),
            lambda: predicted_distribution(self.chain, self.method),
        )


def _as_priced(row: Dimension, before: Dimension) -> Dimension:
    return before if before.quantity == row.quantity else replace(before, quantity=row.quantity)


def _cost(baseline: Pricing, rows: Sequence[Dimension]) -> float | None:
    """By the baseline's cost curves. None if a row that was added has no price beside them."""
    known = {row.id: row for row in baseline.rows}
    priced = [_as_priced(row, known.get(row.id, row)) for row in rows]
    pricing = Pricing(priced, baseline.index)
    is_unpriced = not pricing.is_index and any(
        x.id not in known and not x.cost.is_money for x in rows
    )
    if is_unpriced or pricing.is_index != baseline.is_index:
        return None
    return pricing.total([row.half_width for row in rows])


def compare(analyses: Sequence[Analysis], position: int, index: str = FLAT) -> list[Variant]:
    """The first is the baseline, whose cost curves price them all."""
    pricing = Pricing(analyses[0].study.dimensions, index)
    chains = on_equal_terms([item.requirements[position].chain for item in analyses])
    return [
        Variant(
            analysis=analysis,
            position=position,
            chain=chain,
            method=method,
            rate=predicted_result(chain, method),
            cost=_cost(pricing, analysis.study.dimensions),
            cost_is_index=pricing.is_index,
        )
        for analysis, (chain, method) in zip(analyses, chains, strict=True)
    ]


def densities(variants: Sequence[Variant]) -> tuple[Array, list[Array]]:
    """Common points, and each variant's density at them."""
    ends = np.array([variant.distribution.ppf([5e-5, 1 - 5e-5]) for variant in variants])
    pad = 0.03 * float(np.ptp(ends)) or 1e-3 * (abs(float(ends.max())) or 1)
    edges = np.linspace(ends.min() - pad, ends.max() + pad, 151)
    return (edges[1:] + edges[:-1]) / 2, [v.distribution.density(edges) for v in variants]
