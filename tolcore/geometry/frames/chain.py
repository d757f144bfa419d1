"""The end P of a 3D chain as three sums. A small shift u and turn ω at O add u + ω × (P − O)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tolcore.geometry.expression import Expression, total
from tolcore.geometry.frames.placing import Frame, degrees_per_unit, frames_of
from tolcore.geometry.frames.zones import Room, room_of
from tolcore.geometry.parts import Parts, hidden_id, hidden_name
from tolcore.model.dimension import Dimension
from tolcore.model.formula.program import Formula
from tolcore.model.mechanism import common_length
from tolcore.model.placement import MOVES, TURNS
from tolcore.model.shapes import Array
from tolcore.model.units import conversion


@dataclass(frozen=True, eq=False)
class PlacedZone:
    row: Dimension
    room: Room
    lines: list[int]  # of its freedoms, among the chain's rows


class _Term(NamedTuple):
    """What each unit of the value does to the end point, and to the frames that follow."""

    value: Expression
    move: Array
    turn: Array = np.zeros(3)


class SpatialChain:
    """It adds the zones' freedoms to `parts`, as hidden rows."""

    def __init__(self, steps: Sequence[Dimension], parts: Parts) -> None:
        self.unit, self.zones = common_length(steps), list[PlacedZone]()
        self.tilt_ids = {row.id for row in steps if row.step in TURNS}
        values = [self._value(row, parts) for row in steps]
        middle = np.array([row.midpoint for row in parts.rows])
        self.frames = frames_of(
            steps, [float(Formula(x.steps, ())(middle)) for x in values], self.unit
        )
        self.end = self.frames[-1].origin
        terms: list[_Term] = []
        for frame, value in zip(self.frames, values, strict=True):
            if frame.row.step:
                terms.append(self._of_step(frame, value))
            if zone := frame.row.spatial_zone:
                terms += self._of_zone(frame, room_of(zone), parts)
        self.coordinates = [
            total(x.value.times(float(x.move[axis])) for x in terms) for axis in range(3)
        ]
        self.errors = self._left_out(terms, parts)  # how far the true end point may lie from those

    @staticmethod
    def _value(row: Dimension, parts: Parts) -> Expression:
        if row.is_spatial:  # its nominal is a basic dimension
            return parts.expanded(row, Expression(row.nominal))
        if row.step in TURNS:
            return Expression.of_line(parts.lines[row.id])
        return parts.value(row, is_in_service=True)

    def _of_step(self, frame: Frame, value: Expression) -> _Term:
        row = frame.row
        if row.step in MOVES:
            return _Term(value, frame.own_axis * conversion(row.unit, self.unit))
        turn = frame.own_axis * np.radians(degrees_per_unit(row))
        return _Term(value.plus(-row.midpoint), np.cross(turn, self.end - frame.origin), turn)

    def _of_zone(self, frame: Frame, room: Room, parts: Parts) -> list[_Term]:
        row, terms, lines = frame.row, [], []
        for freedom in room.freedoms:
            hidden = Dimension(
                hidden_name(row.name, f", {freedom.name}"),
                0,
                -freedom.half_width,
                freedom.half_width,
                process=row.process,
                mean_shift=row.mean_shift,
                unit=row.unit,
                id=hidden_id(freedom.name, row.id),
            )
            shift = frame.axes @ freedom.shift * conversion(row.unit, self.unit)
            turn = frame.axes @ freedom.turn
            move = shift + np.cross(turn, self.end - frame.origin)
            terms.append(_Term(parts.hidden(hidden, {row.id: 1.0}), move, turn))
            parts.copies[hidden.id] = row.id  # so that an allocation scales it with its zone
            lines.append(parts.lines[hidden.id])
            if freedom.is_tilt:
                self.tilt_ids.add(hidden.id)
        self.zones.append(PlacedZone(row, room, lines))
        return terms

    def _left_out(self, terms: Sequence[_Term], parts: Parts) -> Array:
        """Along each axis. A turn ω bends its own move d by ω × d/2, and turns all later ones."""
        found, turns = np.zeros(3), np.zeros((0, 3))
        for term in terms:
            size = sum(abs(k) * parts.rows[n].half_width for n, k in term.value.slopes.items())
            move, turn = size * term.move, size * term.turn
            found += np.abs(np.cross(turn, move)) / 2 + np.abs(np.cross(turns, move)).sum(axis=0)
            turns = np.vstack([turns, turn]) if turn.any() else turns
        return found
