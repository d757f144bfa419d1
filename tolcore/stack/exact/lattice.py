"""The upper tail of a sum of independent variables, on nested grids.

One even grid cannot serve both the bulk and a tail of 1e-9: that tail may lie within a billionth
of the sum's end, or thousands of σ out. So each variable gets an anchor (its upper end, or its
median if it has none), and the part of the sum in which every variable is near its anchor is
computed again on a finer grid, level after level. Each level adds its fine result and takes off
the coarse one. "Near" fades out smoothly, which keeps the error of second order in the step.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from scipy import special

from tolcore.model.shapes import NORMAL, Array, Distribution

_NEGLIGIBLE = 1e-15
_CELLS_PER_WINDOW = 640
_ZOOM = 5
_SIGMAS = 9.0
_MOST_POINTS, _MOST_CELLS = 2**16, 2**12  # of one even grid: in all, and for one variable
_FADING = 0.7  # the outer share of a window
# Cell edges crowd towards the anchor, where a density may be infinite or very narrow.
_CROWDED = np.concatenate([-(0.5 ** np.arange(1, 28)), [0], 0.5 ** np.arange(1, 28)])
_LANDMARKS = np.array([_NEGLIGIBLE, 0.5, 1 - _NEGLIGIBLE])
_UPPER_HALF = special.ndtr(np.linspace(0, 6.5, 66))


@dataclass(frozen=True, eq=False)
class _Masses:
    """Probabilities at the grid points `first`, `first + 1`, …"""

    first: int
    values: Array


@dataclass(frozen=True, eq=False)
class Table:
    """The probability above each of evenly spaced points."""

    points: Array
    above: Array

    def __call__(self, x: Array) -> Array:
        return np.asarray(np.interp(x, self.points, self.above))


def _inner_edge(distribution: Distribution) -> float | None:
    """Where the upper tail drops far more sharply than both at the median and further out."""
    points = distribution.ppf(_UPPER_HALF)
    gaps = np.diff(points)
    sharpest = int(np.argmin(gaps))
    return float(points[sharpest]) if 4 * gaps[sharpest] < min(gaps[0], gaps[-1]) else None


class _Variable:
    def __init__(self, distribution: Distribution) -> None:
        self.distribution = distribution
        low, high = distribution.support
        anchor = high
        if math.isinf(low) or math.isinf(high) or distribution.sd < (high - low) / 16:
            is_open = math.isinf(high)
            low, median, high = distribution.ppf(_LANDMARKS).tolist()
            anchor = median if is_open else high
        if distribution.shape.has_inner_edges and (edge := _inner_edge(distribution)) is not None:
            anchor = edge
        self.anchor, self.low, self.high = anchor, low - anchor, high - anchor
        self.reach = max(-self.low, self.high)

    def masses(self, window: float, step: float) -> _Masses:
        """The mass within `window` of the anchor, put on the grid so that its mean is kept."""
        low, high = max(self.low, -window), min(self.high, window)
        if self.distribution.shape.atoms is not None:
            values, weights = self.distribution.shape.atoms
            places = self.distribution.location + self.distribution.scale * values - self.anchor
            places = np.clip(places, low, high)
        else:
            cells = max(128, math.ceil(2 * (high - low) / step))
            crowded = _CROWDED * (4 * (high - low) / cells)
            even = low + (high - low) / cells * np.arange(cells + 1)
            edges = np.sort(np.concatenate([even, crowded[(crowded > low) & (crowded < high)]]))
            below = self.distribution.cdf(edges + self.anchor)
            if high == self.high:
                below[-1] = 1.0
            if low == self.low:
                below[0] = 0.0
            places, weights = (edges[1:] + edges[:-1]) / 2, below[1:] - below[:-1]
        first = math.floor(low / step)
        position = places / step - first
        index = position.astype(np.intp)
        upper_share = weights * (position - index)
        size = math.floor(high / step) - first + 3
        on_grid = np.bincount(index, weights - upper_share, size)
        on_grid += np.bincount(index + 1, upper_share, size)
        return _Masses(first, np.asarray(on_grid, dtype=float))


def _faded(masses: _Masses, window: float, step: float) -> _Masses:
    distance = np.abs(masses.first + np.arange(len(masses.values))) * (step / window)
    inside = np.flatnonzero(distance < 1)
    if not len(inside):
        return _Masses(0, np.zeros(1))
    weight = np.sin(np.pi / 2 * np.minimum(1, (1 - distance[inside]) / _FADING)) ** 2
    return _Masses(masses.first + int(inside[0]), masses.values[inside] * weight)


def _convolved(a: _Masses, b: _Masses) -> _Masses:
    size = len(a.values) + len(b.values) - 1
    if len(a.values) * len(b.values) < 300_000:
        values = np.convolve(a.values, b.values)
    else:
        padded = scipy.fft.next_fast_len(size, real=True)
        values = scipy.fft.irfft(
            scipy.fft.rfft(a.values, padded) * scipy.fft.rfft(b.values, padded), padded
        )[:size]
    start, stop = 0, size
    if size > 16_384:  # long chains would otherwise carry mostly empty tails
        floor = _NEGLIGIBLE * values.sum()
        start = int(np.argmax(np.cumsum(values) > floor))
        stop = size - int(np.argmax(np.cumsum(values[::-1]) > floor))
    return _Masses(a.first + b.first + start, values[start:stop])


def _table(parts: Sequence[_Masses], step: float) -> Table:
    heap = [(len(part.values), order, part) for order, part in enumerate(parts)]
    heapq.heapify(heap)
    while len(heap) > 1:
        (_, order, a), (_, _, b) = heapq.heappop(heap), heapq.heappop(heap)
        total = _convolved(a, b)
        heapq.heappush(heap, (len(total.values), order, total))
    total = heap[0][2]
    above = np.append(np.cumsum(total.values[::-1])[::-1], 0.0)
    return Table((total.first - 0.5 + np.arange(len(above))) * step, above)


def has_known_transform(distribution: Distribution) -> bool:
    return distribution.shape is NORMAL or bool(distribution.shape.uniform_parts)


def _by_transform(distributions: Sequence[Distribution], step: float) -> _Masses | None:
    """The sum of normals and uniforms about its mean; None if the step is too fine.

    Their Fourier transforms are known, and the normals leave only a few dozen frequencies.
    """
    sd = math.hypot(*(item.sd for item in distributions if item.shape is NORMAL))
    halves = np.array(
        [abs(x.scale) * part for x in distributions for part in x.shape.uniform_parts]
    )
    # By Hoeffding's bound, nothing that matters lies further out.
    reach = min(_SIGMAS * sd + halves.sum(), _SIGMAS * math.hypot(sd, *halves))
    if 2 * reach > _MOST_POINTS * step:
        return None
    count = 2 ** math.ceil(math.log2(2 * reach / step))
    frequencies = 2 * np.pi / (count * step) * np.arange(count // 2 + 1)
    frequencies = frequencies[frequencies < _SIGMAS / sd]
    widths = np.append(halves, step / 2)  # the last makes a density the mass of a cell
    spectrum = np.sinc(np.outer(widths, frequencies / np.pi)).prod(axis=0)
    masses = np.fft.fftshift(np.fft.irfft(spectrum * np.exp(-((sd * frequencies) ** 2) / 2), count))
    kept = min(count // 2 - 1, math.ceil(reach / step))
    return _Masses(-kept, masses[count // 2 - kept : count // 2 + kept + 1])


class UpperTail:
    """`P(sum > x)` for variables that are not constant."""

    def __init__(self, distributions: Sequence[Distribution]) -> None:
        normal_sd = max((d.sd for d in distributions if d.shape is NORMAL), default=0.0)
        # A normal part smooths the sum; with this much noise the error at 6σ is about 0.1 %.
        allowed_noise = 0.01 * normal_sd
        self._has_inner_edges = any(item.shape.has_inner_edges for item in distributions)
        self._levels: list[tuple[Table, Table, float, float]] = []
        if not (allowed_noise and self._lay_one_grid(distributions, allowed_noise)):
            self._lay_grids(distributions, allowed_noise)

    def _lay_one_grid(self, distributions: Sequence[Distribution], allowed_noise: float) -> bool:
        """False if the normal part is too narrow beside the others for that."""
        known = list(filter(has_known_transform, distributions))
        others = [_Variable(item) for item in distributions if not has_known_transform(item)]
        self._blur = math.sqrt((len(others) + 1) / 5)
        step = allowed_noise / self._blur / (1 if others else 2)  # alone, finer costs little
        if any(variable.reach > _MOST_CELLS * step for variable in others):
            return False
        if (together := _by_transform(known, step)) is None:
            return False
        self.origin = math.fsum([*(x.mean for x in known), *(x.anchor for x in others)])
        self.base = _table([together, *(x.masses(x.reach, step) for x in others)], step)
        self._base_step = step
        self.is_smooth = True  # whether the first grid alone resolves both tails
        return True

    def _lay_grids(self, distributions: Sequence[Distribution], allowed_noise: float) -> None:
        self._blur = math.sqrt(len(distributions) / 5)
        fine_enough = allowed_noise / self._blur
        variables = [_Variable(distribution) for distribution in distributions]
        self.origin = math.fsum(variable.anchor for variable in variables)
        reaches = np.array([variable.reach for variable in variables])

        def step_for(window: float) -> float:
            typical = math.sqrt(float(np.mean(np.minimum(reaches, window) ** 2)))
            return max(typical / _CELLS_PER_WINDOW, min(fine_enough, window / 256))

        window = float(reaches.max())
        step = step_for(window)
        parts = [variable.masses(window, step) for variable in variables]
        self.base = _table(parts, step)
        self.is_smooth = step <= fine_enough
        self._base_step = step
        smallest = 1e-13 * max(
            abs(variable.anchor) + 1e-9 * variable.reach for variable in variables
        )
        while step > fine_enough and window > smallest:
            window /= _ZOOM
            coarse = [_faded(part, window, step) for part in parts]
            if math.prod(float(part.values.sum()) for part in coarse) < 1e-13:
                break
            coarse_table, step = _table(coarse, step), step_for(window)
            parts = [_faded(variable.masses(window, step), window, step) for variable in variables]
            self._levels.append((_table(parts, step), coarse_table, window, step))

    def __call__(self, x: Array) -> Array:
        offset = x - self.origin
        above = self.base(offset)
        for fine, coarse, _, _ in self._levels:
            above = above + (fine(offset) - coarse(offset))
        return above

    def blur_at(self, x: float) -> float:
        """The σ of the noise that the finest grid around `x` adds to the sum."""
        offset = x - self.origin
        steps = (
            step
            for fine, _, window, step in self._levels
            if fine.points[0] < offset < fine.points[-1]
            # A drop off the anchor is resolved only as far as the level has not begun to fade.
            and (not self._has_inner_edges or abs(offset) < (1 - _FADING) * window)
        )
        return self._blur * min(steps, default=self._base_step)
