"""The distribution of a sum with bonuses and floats, by quadrature over the sizes that they name.

Once its sizes are fixed, a reach is an ordinary row. So a cluster of sizes and their reaches has a
characteristic function that is a weighted mean over the sizes, and clusters are independent. That
needs enough normal variation to smooth the quadrature; without it, the chain is simulated.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import scipy
from scipy import special

from tolcore.model import shapes
from tolcore.model.dimension import Dimension
from tolcore.model.shapes import NORMAL, Array, Distribution
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.exact.lattice import has_known_transform

_MOST_ROWS, _MOST_FREQUENCIES, _MOST_VALUES, _POINTS = 100, 1000, 1_000_000, 8192
_LAST_SCORE = 7.5
# Beyond this many reciprocal σ, a normal's characteristic function is under 1e-14.
_BAND = 8
# Nodes this far apart, in σ of the smoothing normal, leave a ripple of 1e-5.
_WIDEST_STEP = 1.3
# For each of a size's four panels, by the number of sizes in the cluster.
_NODES_TO_TRY = {0: (1,), 1: (12, 48), 2: (8, 16)}


@dataclass(frozen=True)
class _Cluster:
    """At each node of its sizes: what they add, and the factor on each reach's deviation."""

    weights: Array
    offsets: Array
    reaches: list[tuple[Distribution, Array]]

    @property
    def normal_variances(self) -> Array:
        normal = ((x.sd * factors) ** 2 for x, factors in self.reaches if x.shape is NORMAL)
        return sum(normal, np.zeros(self.weights.shape))

    @property
    def bounded_reach(self) -> float:
        ends = (
            np.abs(k) * (abs(x.mean) + abs(x.scale) * bool(x.shape.uniform_parts))
            for x, k in self.reaches
        )
        return float(sum(ends, np.abs(self.offsets)).max())

    @property
    def widest_step(self) -> float:
        """Of what it adds, from one node to the next."""

        def along(axis: int) -> Array:
            moved = (3 * x.sd * np.abs(np.diff(k, axis=axis)) for x, k in self.reaches)
            return sum(moved, np.abs(np.diff(self.offsets, axis=axis)))

        return max(float(along(axis).max(initial=0)) for axis in range(self.offsets.ndim))

    def spectrum(self, frequencies: Array) -> np.ndarray:
        means = sum((x.mean * factors for x, factors in self.reaches), self.offsets).ravel()
        sizes = np.exp(np.outer(self.normal_variances.ravel(), frequencies**2 / -2))
        for deviation, factors in self.reaches:
            for part in deviation.shape.uniform_parts:
                sizes *= np.sinc(
                    np.outer(part * deviation.scale * factors.ravel(), frequencies / np.pi)
                )
        # The frequencies are evenly spaced, so each phase is a power of the first.
        phases = np.vander(np.exp(-1j * frequencies[1] * means), len(frequencies), increasing=True)
        return np.einsum("i,ij,ij->j", self.weights.ravel(), sizes, phases)


def _nodes(size: Dimension, count: int) -> tuple[Array, Array]:
    """Deviations and weights. The panels meet at the limits, where a bonus stops changing."""
    limits = special.ndtri(size.deviation.cdf([-size.half_width, size.half_width]))
    low, high = np.where((np.abs(limits) < 6) & (limits * [-1, 1] > 0.5), limits, [-3, 3])
    edges = np.array([-_LAST_SCORE, low, 0, high, _LAST_SCORE])
    places, weights = special.roots_legendre(count)
    halves = np.diff(edges)[:, None] / 2
    scores = (edges[:-1, None] + halves * (1 + places)).ravel()
    weights = (halves * weights).ravel() * np.exp(-(scores**2) / 2)
    return size.deviation.ppf(special.ndtr(scores)), weights / weights.sum()


def _linked_lines(chain: Chain) -> list[tuple[set[int], list[int]]]:
    """For each cluster, the lines of its varying sizes and those of its reaches."""
    lines = {row.id: line for line, row in enumerate(chain.rows) if row.deviation.sd}
    found: list[tuple[set[int], list[int]]] = []
    for line, row in enumerate(chain.rows):
        if row.sizes:
            sizes, reaches = {lines[key] for key in row.sizes.ids if key in lines}, [line]
            for other in [other for other in found if other[0] & sizes]:
                found.remove(other)
                sizes, reaches = sizes | other[0], reaches + other[1]
            found.append((sizes, reaches))
    return found


def _cluster(chain: Chain, sizes: list[int], reaches: list[int], count: int) -> _Cluster:
    nodes = [_nodes(chain.rows[line], count) for line in sizes]
    weights = reduce(np.multiply.outer, (own for _, own in nodes), np.ones(1))
    deviations = np.zeros((len(chain.rows), weights.size))
    for line, grid in zip(sizes, np.meshgrid(*(x for x, _ in nodes), indexing="ij"), strict=True):
        deviations[line] = grid.ravel()
    results, factors = chain.at(deviations), []
    for line in reaches:
        if step := chain.rows[line].half_width:
            deviations[line] = step
            slopes = (chain.at(deviations) - results).reshape(weights.shape) / step
            factors.append((chain.rows[line].deviation, slopes))
            deviations[line] = 0
    return _Cluster(weights, results.reshape(weights.shape) - chain.centre, factors)


def _of_one_row(term: Distribution) -> _Cluster:
    """A row of another shape is a cluster of its own values."""
    if not term.sd or has_known_transform(term):
        return _Cluster(np.ones(1), np.zeros(1), [(term, np.ones(1))])
    least, most = np.sort(term.ppf([1e-13, 1 - 1e-13]))
    edges = np.linspace(least, most, 513)
    masses, middles = np.diff(term.cdf(edges)), (edges[1:] + edges[:-1]) / 2
    masses /= masses.sum()
    return _Cluster(masses, middles + term.mean - masses @ middles, [])


def _clusters(chain: Chain) -> tuple[list[_Cluster], float] | None:
    """With the σ of the normal variation that is always there."""
    linked = _linked_lines(chain)
    if any(len(sizes) not in _NODES_TO_TRY for sizes, _ in linked):
        return None
    taken = {line for sizes, reaches in linked for line in (*sizes, *reaches)}
    slopes = chain.result.slopes(chain.midpoints).tolist()
    plain = [
        _of_one_row(row.deviation.times(slopes[line]))
        for line, row in enumerate(chain.rows)
        if line not in taken
    ]
    for effort in (0, -1):
        found = [_cluster(chain, sorted(s), r, _NODES_TO_TRY[len(s)][effort]) for s, r in linked]
        smoothing = math.sqrt(sum(x.normal_variances.min() for x in (*plain, *found)))
        if not smoothing or any(x.widest_step > smoothing / 8 for x in plain):
            return None
        if all(x.widest_step <= _WIDEST_STEP * smoothing for x in found):
            return plain + found, smoothing
    return None


def _is_suited(chain: Chain) -> bool:
    lowering = chain.lowering
    if not lowering.has_reaches or chain.is_formula or len(chain.rows) > _MOST_ROWS:
        return False
    if lowering.shimming or lowering.has_uncertain_expansion or chain.correlation is not None:
        return False
    return all(
        row.deviation.shape.atoms is None and (not row.sizes or has_known_transform(row.deviation))
        for row in chain.rows
    )


@per_chain
def sum_with_reaches(chain: Chain) -> Distribution | None:
    """About the chain's centre; None if it must be simulated."""
    if not _is_suited(chain) or (found := _clusters(chain)) is None:
        return None
    clusters, smoothing = found
    widest_sd = math.sqrt(sum(x.normal_variances.max() for x in clusters))
    reach = sum(x.bounded_reach for x in clusters) + _LAST_SCORE * widest_sd
    count = 1 + math.ceil(_BAND / smoothing * reach / math.pi)
    if count > _MOST_FREQUENCIES or count * sum(x.weights.size for x in clusters) > _MOST_VALUES:
        return None
    frequencies = np.arange(count) * math.pi / reach
    spectrum = reduce(np.multiply, (cluster.spectrum(frequencies) for cluster in clusters))
    masses = np.maximum(scipy.fft.fftshift(scipy.fft.irfft(spectrum, _POINTS)), 0)
    masses /= masses.sum()
    step = 2 * reach / _POINTS
    places = step * (np.arange(_POINTS) - _POINTS // 2)
    mean = float(np.einsum("i,i", masses, places))
    sd = math.sqrt(np.einsum("i,i", masses, (places - mean) ** 2))
    table = shapes.tabulated(places + step / 2, np.cumsum(masses), mean, sd)
    return Distribution(replace(table, support=(-math.inf, math.inf)))
