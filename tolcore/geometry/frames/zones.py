"""The shifts and tilts that a face or an axis may have. All are lengths in the row's unit.

They are independent normals for the statistics, but the zone allows only some combinations.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from tolcore.model.callouts.mechanisms import Axis, Face, SpatialZone
from tolcore.model.shapes import Array

_STILL = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Freedom:
    """One way to move. `shift` and `turn` are in the zone's frame, for each unit of it."""

    name: str
    half_width: float  # at 3σ, for a Cpk of 1
    shift: tuple[float, float, float] = _STILL
    turn: tuple[float, float, float] = _STILL

    @property
    def is_tilt(self) -> bool:
        return any(self.turn)


def _directions(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=0), 1e-300)


class FaceRoom:
    """Each corner varies as a row of ± half the zone would, and at most half of that by tilt."""

    def __init__(self, face: Face) -> None:
        self._face = face
        tilt = min(face.width / math.sqrt(2), face.tilt_width) / 2
        each = tilt if face.is_round else tilt / math.sqrt(2)
        along_x, along_y = face.sides[0] / 2, face.sides[-1] / 2
        self.freedoms = (
            Freedom("shift", math.sqrt((face.width / 2) ** 2 - tilt**2), shift=(0, 0, 1)),
            Freedom("tilt about x", each, turn=(1 / along_y, 0, 0)),
            Freedom("tilt about y", each, turn=(0, 1 / along_x, 0)),
        )
        self.steepest = face.tilt_width / min(face.sides)  # in radians

    def farthest(self, slopes: Array) -> Array:
        """For each column of slopes by the freedoms, the place in the zone that adds the most."""
        face, tilts = self._face, slopes[1:]
        if not face.is_round:  # all of the tilt goes to the side that gains more from it
            tilts = tilts * (np.arange(2)[:, None] == np.abs(tilts).argmax(axis=0))
        tilt = (np.linalg.norm(tilts, axis=0) > np.abs(slopes[0])) * face.tilt_width / 2
        return np.vstack([np.sign(slopes[0]) * (face.width / 2 - tilt), tilt * _directions(tilts)])

    def excess(self, place: Array) -> float:
        """How far it lies outside the zone; not above 0 if it is inside."""
        face = self._face
        tilt = float(np.linalg.norm(place[1:], 2 if face.is_round else 1))
        return max(abs(place[0]) + tilt - face.width / 2, tilt - face.tilt_width / 2)


class AxisRoom:
    """Each end lies in a disc. The shift is that of the middle, and the tilt that of the top."""

    def __init__(self, axis: Axis) -> None:
        self._radius, each, turn = axis.width / 2, axis.width / 2 / math.sqrt(2), 2 / axis.span
        self.freedoms = (
            Freedom("shift along x", each, shift=(1, 0, 0)),
            Freedom("shift along y", each, shift=(0, 1, 0)),
            Freedom("tilt towards x", each, shift=(-1, 0, 0), turn=(0, turn, 0)),
            Freedom("tilt towards y", each, shift=(0, -1, 0), turn=(-turn, 0, 0)),
        )
        self.steepest = axis.width / axis.span

    def farthest(self, slopes: Array) -> Array:
        shift, tilt = slopes[:2], slopes[2:]
        top, foot = (self._radius * _directions(shift + way * tilt) for way in (1, -1))
        return np.vstack([top + foot, top - foot]) / 2

    def excess(self, place: Array) -> float:
        ends = (np.linalg.norm(place[:2] + way * place[2:]) for way in (1, -1))
        return float(max(ends)) - self._radius


Room = FaceRoom | AxisRoom


def room_of(zone: SpatialZone) -> Room:
    if isinstance(zone, Face):
        return FaceRoom(zone)
    assert isinstance(zone, Axis)
    return AxisRoom(zone)
