"""The chi-square test where units were suspended or counted in classes."""

from __future__ import annotations

import numpy as np

from tolcore.fitting.goodness import LEAST_EXPECTED, ChiSquare, class_count, filled_edges
from tolcore.fitting.sample import Sample, Spans
from tolcore.model.shapes import Array, Distribution


def _hazard(fitted: Distribution, x: Array) -> Array:
    return -np.log1p(-np.minimum(fitted.cdf(x), 1 - 1e-16))


def _with_ends(inner_edges: Array) -> Array:
    return np.concatenate([[-np.inf], inner_edges, [np.inf]])


def _on_the_hazard(spans: Spans, fitted: Distribution, parameters: int) -> ChiSquare:
    """A class from `a` to `b` of the cumulative hazard H expects `Σ w·(min(H, b) − min(H, a))`."""
    hazards = np.append(0, _hazard(fitted, spans.low))
    running = np.cumsum(spans.counts[::-1])[::-1]
    expected_by = np.append(0, np.cumsum(running * np.diff(hazards)))
    total = float(expected_by[-1])
    failures = Sample.of(spans.low[spans.is_exact], counts=spans.counts[spans.is_exact])
    classes = max(1, class_count(failures.n))
    cuts = np.interp(total * np.arange(1, classes) / classes, expected_by, hazards)
    edges = fitted.ppf(-np.expm1(-cuts))
    if len(failures.readings) < failures.n:  # an edge on a step would take all its ties one way
        edges = np.unique(failures.between_steps(edges))
    below = np.interp(_hazard(fitted, edges), hazards, expected_by)
    kept = filled_edges(below, total)
    edges, expected = _with_ends(edges[kept]), np.diff(below[kept], prepend=0, append=total)
    return ChiSquare(edges, failures.count_between(edges), expected, len(expected) - parameters)


def _on_the_classes(spans: Spans, fitted: Distribution, parameters: int) -> ChiSquare:
    """Pearson's test on the classes as they were counted. The outer ones are left open."""
    n, edges = float(spans.counts.sum()), np.unique([spans.low, spans.high])[1:-1]
    below = n * fitted.cdf(edges)
    kept = filled_edges(below, n)
    observed = np.bincount(np.searchsorted(edges[kept], spans.high), spans.counts, len(kept) + 1)
    expected = np.diff(below[kept], prepend=0, append=n)
    return ChiSquare(
        _with_ends(edges[kept]), observed.astype(float), expected, len(kept) - parameters
    )


def _on_a_life_table(spans: Spans, fitted: Distribution, parameters: int) -> ChiSquare | None:
    """Between two inspections, each unit that is still running fails with the same chance."""
    failed, suspended = spans.where(~spans.is_open_above), spans.where(spans.is_open_above)
    if not failed.are_disjoint_classes:
        return None
    later = suspended.low[suspended.low > failed.high[-1]]
    edges = np.unique(np.concatenate([failed.low, failed.high, later]))
    edges[0] = -np.inf
    size = len(edges) - 1
    observed = np.bincount(np.searchsorted(edges, failed.high) - 1, failed.counts, size)
    lasted = np.searchsorted(edges, suspended.low, side="right") - 1
    leaving = observed + np.bincount(lasted, suspended.counts, size + 1)[1:]
    chances = -np.expm1(-np.diff(_hazard(fitted, edges)))
    expected = np.cumsum(leaving[::-1])[::-1] * chances
    variances = expected * (1 - chances)
    kept = filled_edges(np.cumsum(variances)[:-1], float(variances.sum()), LEAST_EXPECTED / 2)
    seen, due, spread = np.add.reduceat([observed, expected, variances], np.append(0, kept + 1), 1)
    return ChiSquare(_with_ends(edges[kept + 1]), seen, due, len(seen) - parameters, spread)


def chi_square(spans: Spans, fitted: Distribution, parameters: int) -> ChiSquare | None:
    """None if too few classes fill, or if the classes overlap each other or exact values."""
    test: ChiSquare | None
    if not spans.has_classes:
        test = _on_the_hazard(spans, fitted, parameters)
    elif spans.are_disjoint_classes:
        test = _on_the_classes(spans, fitted, parameters)
    else:
        test = _on_a_life_table(spans, fitted, parameters)
    return test if test and test.df > 0 else None
