"""The end P of a 3D chain as three sums. A small shift u and turn ω at O add u + ω × (P − O)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tolcore.geometry.expression import Expression, total
from tolcore.geometry.frames.placing import Frame, degrees_per_unit, frames_of
from tolcore.geometry.frames.zones import Room, room_of
from tolcore.geometry.parts import Parts, hidden_id, hidden_name
from tolcore.model.dimension import MOVES, TURNS, Dimension
from tolcore.model.formula.program import Formula
from tolcore.model.mechanism import common_length
from tolcore.model.shapes import Array
from tolcore.model.units import conversion


@dataclass(frozen=True, eq=False)
class PlacedZone:
    row: Dimension
    room: Room
    lines: list[int]  # of its freedoms, among the chain's rows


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
        terms: list[tuple[Expression, Array]] = []
        for frame, value in zip(self.frames, values, strict=True):
            if frame.row.step:
                terms.append(self._of_step(frame, value))
            if zone := frame.row.spatial_zone:
                terms += self._of_zone(frame, room_of(zone), parts)
        self.coordinates = [
            total(value.times(float(effect[axis])) for value, effect in terms) for axis in range(3)
        ]

    @staticmethod
    def _value(row: Dimension, parts: Parts) -> Expression:
        if row.is_spatial:  # its nominal is a basic dimension
            return parts.expanded(row, Expression(row.nominal))
        if row.step in TURNS:
            return Expression.of_line(parts.lines[row.id])
        return parts.value(row, is_in_service=True)

    def _of_step(self, frame: Frame, value: Expression) -> tuple[Expression, Array]:
        row = frame.row
        if row.step in MOVES:
            return value, frame.own_axis * conversion(row.unit, self.unit)
        swing = np.cross(frame.own_axis, self.end - frame.origin)
        return value.plus(-row.midpoint), swing * np.radians(degrees_per_unit(row))

    def _of_zone(self, frame: Frame, room: Room, parts: Parts) -> list[tuple[Expression, Array]]:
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
            effect = frame.axes @ freedom.shift * conversion(row.unit, self.unit)
            effect = effect + np.cross(frame.axes @ freedom.turn, self.end - frame.origin)
            terms.append((parts.hidden(hidden, {row.id: 1.0}), effect))
            parts.copies[hidden.id] = row.id  # so that an allocation scales it with its zone
            lines.append(parts.lines[hidden.id])
            if freedom.is_tilt:
                self.tilt_ids.add(hidden.id)
        self.zones.append(PlacedZone(row, room, lines))
        return terms

    @property
    def neglected(self) -> float:
        """How far the end point may lie from the sums: Σ ω²·|P − O|/2 over the largest turns."""
        rooms, found = {zone.row.id: zone.room for zone in self.zones}, 0.0
        for frame in self.frames:
            row, turn = frame.row, 0.0
            if row.id in rooms:
                turn = rooms[row.id].steepest
            elif row.step in TURNS:
                turn = np.radians(row.half_width * degrees_per_unit(row))
            found += turn**2 * float(np.linalg.norm(self.end - frame.origin)) / 2
        return found
