"""The frames of a 3D chain at the middle of the tolerances."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from tolcore.model.dimension import Dimension
from tolcore.model.placement import MOVES, TURNS
from tolcore.model.shapes import Array
from tolcore.model.units import conversion


@dataclass(frozen=True, eq=False)
class Frame:
    """After a row's step, as it is seen from the first frame."""

    row: Dimension
    origin: Array
    axes: Array  # a column for each

    @property
    def own_axis(self) -> Array:
        """The one that its step goes along or about."""
        return self.axes[:, MOVES.index(self.row.step[-1])]


def degrees_per_unit(row: Dimension) -> float:
    return 180 / np.pi if row.unit == "rad" else 1.0


def _rotation(axis: int, degrees: float) -> Array:
    """In degrees, so that a right angle is exact."""
    sine, cosine = special.sindg(degrees), special.cosdg(degrees)
    first, second, matrix = (axis + 1) % 3, (axis + 2) % 3, np.eye(3)
    matrix[first, first] = matrix[second, second] = cosine
    matrix[second, first], matrix[first, second] = sine, -sine
    return matrix


def frames_of(steps: Sequence[Dimension], values: Sequence[float], unit: str) -> list[Frame]:
    origin, axes, found = np.zeros(3), np.eye(3), []
    for row, value in zip(steps, values, strict=True):
        if row.step in MOVES:
            origin = origin + axes[:, MOVES.index(row.step)] * value * conversion(row.unit, unit)
        elif row.step in TURNS:
            axes = axes @ _rotation(TURNS.index(row.step), value * degrees_per_unit(row))
        found.append(Frame(row, origin, axes))
    return found
