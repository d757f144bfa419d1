"""Assemblies as points of independent standard normal scores, a column for each."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import scipy
from scipy import special

from tolcore.model.dimension import Dimension
from tolcore.model.shapes import NORMAL, Array, Shape
from tolcore.stack.rare.algebra import product
from tolcore.stack.simulated.copula import Copula

# Quantile functions are tabulated; beyond the table lies a share of 6e-16.
_END, _STEP = 8.0, 1 / 128
_SCORES = np.arange(-_END, _END + _STEP / 2, _STEP)
# The steps of a discrete row are blurred over this many scores, to give a search a slope.
_BLUR = 0.35


@lru_cache(maxsize=512)
def _quantiles(shape: Shape) -> Array:
    values = np.asarray(shape.ppf(special.ndtr(_SCORES)), dtype=float)
    if shape.atoms is None:
        return values
    return scipy.ndimage.gaussian_filter1d(values, _BLUR / _STEP, mode="nearest")


class Space:
    """Turns scores into the rows' deviations from their midpoints."""

    def __init__(self, rows: Sequence[Dimension], correlation: Array | None) -> None:
        self.rows, self.size = tuple(rows), len(rows)
        processes = [row.deviation for row in rows]
        shapes = [process.shape for process in processes]
        self._mixers = Copula(shapes, correlation).mixers
        self._locations = np.array([process.location for process in processes])[:, None]
        self._scales = np.array([process.scale for process in processes])[:, None]
        self._tabled = np.flatnonzero([shape is not NORMAL for shape in shapes])
        tabled = [shapes[line] for line in self._tabled]
        starts = {shape: n * len(_SCORES) for n, shape in enumerate(dict.fromkeys(tabled))}
        self._starts = np.array([starts[shape] for shape in tabled], dtype=np.intp)[:, None]
        self._table = np.ravel([_quantiles(shape) for shape in starts])
        self._rises = np.diff(self._table, append=0.0)
        is_bounded = [row.sd > 0 and all(map(math.isfinite, row.support)) for row in processes]
        mixed = [line for group, _ in self._mixers for line in group.tolist()]
        # The rows with two ends that are correlated with no other.
        self.lone_bounded = np.setdiff1d(np.flatnonzero(is_bounded), mixed)
        self._discrete = [
            (line, shape.atoms[0], special.ndtri(np.minimum(np.cumsum(shape.atoms[1][:-1]), 1)))
            for line, shape in enumerate(shapes)
            if shape.atoms is not None
        ]

    def own_scores(self, scores: Array) -> Array:
        """Each row's score, correlated as the rows are."""
        mixed = scores.copy()
        for group, root in self._mixers:
            mixed[group] = product(root, scores[group])
        return mixed

    def _looked_up(self, scores: Array) -> tuple[Array, Array]:
        """The values of the tabled rows, and their rises over one step of the table."""
        places = np.clip(scores, -_END, _END - 1e-9)
        places += _END
        places /= _STEP
        cells = places.astype(np.intp)
        places -= cells
        cells += self._starts
        rises = self._rises.take(cells)
        places *= rises
        places += self._table.take(cells)
        return places, rises

    def deviations(self, scores: Array) -> Array:
        values = self.own_scores(scores)
        steps = [
            (line, atoms[np.searchsorted(edges, values[line])])
            for line, atoms, edges in self._discrete
        ]
        values[self._tabled] = self._looked_up(values[self._tabled])[0]
        for line, stepped in steps:
            values[line] = stepped
        values *= self._scales
        values += self._locations
        return values

    def smooth_deviations(self, scores: Array) -> tuple[Array, Array]:
        """With discrete rows blurred; and each deviation's slope by its row's own score."""
        values, slopes = self.own_scores(scores), np.ones(scores.shape)
        own = values[self._tabled]
        values[self._tabled], rises = self._looked_up(own)
        slopes[self._tabled] = np.where(np.abs(own) < _END, rises / _STEP, 0.0)
        return self._locations + self._scales * values, self._scales * slopes

    def unmixed(self, slopes: Array) -> Array:
        """Slopes by the rows' own scores, as slopes by the independent ones; in place."""
        for group, root in self._mixers:
            slopes[group] = product(root.T, slopes[group])
        return slopes

    def bends(self, scores: Array) -> Array:
        """Each deviation's second derivative over its first: how fast a bounded row levels off."""
        own, bends = self.own_scores(scores)[self._tabled], np.zeros(scores.shape)
        before, after = (np.abs(self._looked_up(own + by)[1]) + 1e-100 for by in (-0.5, 0.5))
        steepest = 1.5 * np.maximum(np.abs(own), 1)
        bends[self._tabled] = np.clip(np.log(after / before), -steepest, steepest)
        return bends
