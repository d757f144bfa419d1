"""Selective assembly: two rows are sorted into groups, and like groups are paired."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from tolcore.model import shapes
from tolcore.model.dimension import Dimension
from tolcore.model.drawing import Drawing
from tolcore.model.errors import InputError
from tolcore.model.limits import MAX_NAME_LENGTH
from tolcore.model.shapes import Array, Distribution

_CELLS = 1024
_COARSE_CELLS = 48  # of each group, where there are many processes to sort


@dataclass(frozen=True)
class Group:
    # The limits of the first and of the second row's parts, each in its own unit.
    sizes: tuple[tuple[float, float], ...]
    # What the pair adds to the result, at least and at most.
    lower: float
    upper: float
    share: float  # of the assemblies


@dataclass(frozen=True)
class SortedPair:
    """The process of a row that stands for both parts."""

    distribution: Distribution
    rows: tuple[Dimension, Dimension]
    slopes: tuple[float, float]
    count: int  # of groups

    has_own_spread: ClassVar[bool] = False
    family: ClassVar[str] = "sorted"
    cpk: ClassVar[None] = None
    shape_follows_limits: ClassVar[bool] = False
    measurements: ClassVar[None] = None
    stored_bytes: ClassVar[int] = 32 * _CELLS
    planned_change: ClassVar[tuple[float, float]] = (0.0, 1.0)

    def deviation(self, drawing: Drawing) -> Distribution:
        return self.distribution.plus(-drawing.midpoint)

    def scaled(self, factor: float) -> SortedPair:
        return self

    def shares_below(self, values: Array, below: Callable[[Dimension, Array], Array]) -> Array:
        """For other processes of the two rows: a line for each, and a column for each value.

        `below` gives a row's shares under some deviations, in the same form.
        """
        slopes, found, built = np.array(self.slopes), np.zeros(len(values)), np.zeros(1)
        offsets = values - slopes @ [row.midpoint for row in self.rows]
        for ends in _group_ends(self.rows, slopes, self.count):
            widths = np.abs(slopes) * (ends[:, 1] - ends[:, 0])
            counts = np.maximum(np.round(_COARSE_CELLS * widths / widths.sum()), 1).astype(int)
            size, spectrum, made = counts.sum() - 1, np.ones(1, complex), []
            for row, slope, own, count in zip(self.rows, slopes, ends, counts, strict=True):
                masses = np.maximum(
                    np.diff(below(row, np.linspace(own[0], own[1], count + 1))), 1e-300
                )
                within = np.diff(below(row, np.array([-1, 1]) * row.half_width))
                made.append(masses.sum(axis=1, keepdims=True) / np.maximum(within, 1e-200))
                masses /= masses.sum(axis=1, keepdims=True)
                spectrum = spectrum * np.fft.rfft(masses[:, :: int(np.sign(slope))], size)
            places = (offsets - (slopes[:, None] * ends).min(axis=1).sum()) / widths.sum()
            is_under = np.clip((size + 1) * places - np.arange(size)[:, None] - 0.5, 0, 1)
            share = np.minimum(*made)
            found, built = found + share * (np.fft.irfft(spectrum, size) @ is_under), built + share
        return np.clip(found / built, 0, 1)


@dataclass(frozen=True)
class SelectiveAssembly:
    rows: tuple[Dimension, Dimension]
    groups: tuple[Group, ...]
    left_over: float  # of the parts within limits
    pair: Dimension  # its value is what both add to the result

    def of_rows(self, *rows: Dimension) -> SelectiveAssembly:
        """The same sorting, of parts from other processes."""
        pair, (first, second) = self.pair, rows
        assert isinstance(pair.process, SortedPair)
        slopes = np.array(pair.process.slopes)
        return sorted_into_groups((first, second), slopes, len(self.groups), pair.unit, pair.id)


def _edges(row: Dimension, count: int, *, is_reversed: bool) -> Array:
    """For each group, its two limits as deviations from the midpoint."""
    edges = np.linspace(-row.half_width, row.half_width, count + 1)
    pairs = np.column_stack([edges[:-1], edges[1:]])
    return pairs[::-1] if is_reversed else pairs


def _group_ends(rows: tuple[Dimension, Dimension], slopes: Array, count: int) -> Array:
    """By group, by row, and by limit. Rows of one direction are paired large with small."""
    agree = bool(slopes[0] * slopes[1] > 0)
    edges = [_edges(rows[0], count, is_reversed=False), _edges(rows[1], count, is_reversed=agree)]
    return np.stack(edges, axis=1)


def _masses(row: Dimension, edges: Array) -> Array:
    """Between ascending edges. A discrete value on the lower limit is within it."""
    slack = np.where(edges <= -row.half_width * (1 - 1e-12), -1e-9, 1e-12) * row.half_width
    return np.diff(row.deviation.cdf(edges + slack))


def _added_up(rows: tuple[Dimension, ...], slopes: Array, ends: Array, points: Array) -> Array:
    """The distribution function of one group's `Σ slope·deviation`, at these points."""
    widths = np.abs(slopes) * (ends[:, 1] - ends[:, 0])
    counts = np.maximum(np.round(_CELLS * widths / widths.sum()), 1).astype(int)
    masses = np.ones(1)
    for row, slope, (low, high), count in zip(rows, slopes, ends, counts, strict=True):
        own = _masses(row, np.linspace(low, high, count + 1))
        masses = np.convolve(masses, own if slope > 0 else own[::-1])
    start = (slopes[:, None] * ends).min(axis=1).sum()
    # Each mass lies around an inner one of these places.
    places = start + widths.sum() * np.arange(len(masses) + 2) / (len(masses) + 1)
    knots = np.concatenate([places[:1], (places[1:-2] + places[2:-1]) / 2, places[-1:]])
    return np.interp(points, knots, np.append(0, np.cumsum(masses)) / masses.sum())


def _table(points: Array, below: Array) -> Distribution:
    middles, masses = (points[1:] + points[:-1]) / 2, np.diff(below)
    mean = float(middles @ masses)
    sd = float(np.sqrt((middles - mean) ** 2 @ masses))
    return Distribution(shapes.tabulated(points, below, mean, sd))


def sorted_into_groups(
    rows: tuple[Dimension, Dimension], slopes: Array, count: int, unit: str, pair_id: str
) -> SelectiveAssembly:
    ends = _group_ends(rows, slopes, count)
    made = np.array([[_masses(row, x)[0] for x in ends[:, k]] for k, row in enumerate(rows)])
    built = (made / np.maximum(made.sum(axis=1, keepdims=True), 1e-300)).min(axis=0)
    if built.sum() < 1e-9:
        raise InputError("No part finds a partner in its group.", "Choose fewer groups.")
    middles = np.array([row.midpoint for row in rows])
    # Without the rounding that a difference of two sizes leaves.
    digits = 15 - math.ceil(math.log10(np.abs(slopes) @ (np.abs(middles) + ends.max(axis=(0, 2)))))
    centre, terms = round(float(slopes @ middles), digits), slopes[:, None] * ends
    lows, highs = terms.min(axis=2).sum(axis=1), terms.max(axis=2).sum(axis=1)
    shares, points = built / built.sum(), np.linspace(lows.min(), highs.max(), 2 * _CELLS + 1)
    below = sum(
        (shares[k] * _added_up(rows, slopes, ends[k], points) for k in np.flatnonzero(shares)),
        np.zeros(len(points)),
    )
    groups = tuple(
        Group(
            tuple(map(tuple, (middles[:, None] + ends[k]).tolist())),
            centre + float(lows[k]),
            centre + float(highs[k]),
            float(shares[k]),
        )
        for k in range(count)
    )
    nominal = round(float(slopes @ [row.nominal for row in rows]), digits)
    pair = Dimension(
        f"{rows[0].name} with {rows[1].name}"[:MAX_NAME_LENGTH],
        nominal,
        centre + float(points[0]) - nominal,
        centre + float(points[-1]) - nominal,
        process=SortedPair(
            _table(points, below / below[-1]).plus(centre), rows, (slopes[0], slopes[1]), count
        ),
        mean_shift=0.0,
        unit=unit,
        id=pair_id,
    )
    return SelectiveAssembly(rows, groups, max(0.0, 1 - float(built.sum())), pair)
