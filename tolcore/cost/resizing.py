"""How a row's limits follow a new tolerance, and the tolerances that a drawing may give it."""

from __future__ import annotations

import math
from contextlib import suppress

from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.iso import grade_widths
from tolcore.model.notation import fit_class, parse_tolerance
from tolcore.model.preferred import preferred_between
from tolcore.model.units import conversion, is_length

PREFERRED, ISO_GRADES = "preferred", "it"
ROUNDINGS = {PREFERRED: "Preferred values", ISO_GRADES: "ISO grades"}
# However far a size is opened, its nearer limit keeps this share of its midpoint.
_LEAST_LEFT = 0.1

Limits = tuple[float, float]


def _classes(row: Dimension) -> dict[str, Limits]:
    """Of the row's own letter, if it has a class."""
    found: dict[str, Limits] = {}
    if (own := fit_class(row.iso_class)) is None:
        return found
    for grade in range(1, 19):
        with suppress(InputError):
            found[f"{own[0]}{grade}"] = parse_tolerance(f"{own[0]}{grade}", row.nominal, row.unit)
    lower, upper = found.get(f"{own[0]}{own[1]}", (math.inf, math.inf))
    is_true = abs(lower - row.lower) + abs(upper - row.upper) < 1e-6 * row.half_width
    return found if is_true else {}


def _growth_of_class(letters: str) -> int:
    """The end nearer the nominal stays: that of a hole A to H is its lower one."""
    if letters.lower() in ("j", "js"):
        return 0
    is_clearance = letters.lower() <= "h"
    return 1 if letters.isupper() == is_clearance else -1


class Resizing:
    """Of one row. `rounding` is blank where any tolerance will do."""

    def __init__(self, row: Dimension, rounding: str) -> None:
        self.row, self.rounding = row, rounding
        self._classes = _classes(row) if rounding and not row.is_fixed else {}
        # 1 if the lower limit stays, −1 if the upper one does, and 0 if the midpoint does.
        self.growth = self._growth()

    def _growth(self) -> int:
        row = self.row
        if row.is_fixed:
            return 0
        if row.zone:
            return row.zone.growth
        if self._classes:
            return _growth_of_class(row.iso_class.rstrip("0123456789 "))
        if row.minimum == 0 or (self.rounding and row.lower == 0):
            return 1
        return -1 if row.maximum == 0 or (self.rounding and row.upper == 0) else 0

    @property
    def is_regular(self) -> bool:
        """Whether the limits move in proportion to the tolerance, as not every class's do."""
        ends = self._classes.values()
        kept = {round((1 + self.growth) * a + (1 - self.growth) * b, 9) for a, b in ends}
        return len(kept) <= 1 and not (self.growth and self.row.has_own_spread)

    @property
    def widest(self) -> float:
        """The half-width up to which a size stays clear of zero."""
        row = self.row
        if row.minimum <= 0 <= row.maximum:
            return math.inf
        towards_zero = 1 - self.growth * math.copysign(1, row.midpoint)  # for each of half-width
        room = min(abs(row.minimum), abs(row.maximum)) - _LEAST_LEFT * abs(row.midpoint)
        return row.half_width + max(room, 0) / towards_zero if towards_zero else math.inf

    @property
    def _grades(self) -> dict[int, float]:
        """Half-widths by ISO grade; none for what is no length, or has no such size."""
        row = self.row
        if row.zone or (row.unit and not is_length(row.unit)):
            return {}
        widths = grade_widths(round(abs(row.nominal) * conversion(row.unit, "mm"), 9))
        return {grade: x / 2 * conversion("mm", row.unit) for grade, x in widths.items()}

    def drawing_values(self, low: float, high: float) -> list[float]:
        """The half-widths between these two, ascending."""
        if self._classes:
            listed = sorted({(upper - lower) / 2 for lower, upper in self._classes.values()})
        elif self.rounding == ISO_GRADES and self._grades:
            listed = sorted(set(self._grades.values()))
        elif self.row.zone:
            per = self.row.zone.width_per_half_width
            return [width / per for width in preferred_between(per * low, per * high)]
        elif self.row.lower == 0 or self.row.upper == 0:  # the drawing shows the whole width
            return [width / 2 for width in preferred_between(2 * low, 2 * high)]
        else:
            return preferred_between(low, high)
        return [x for x in listed if low * (1 - 1e-9) <= x <= high * (1 + 1e-9)]

    def grade_of(self, half_width: float) -> int | None:
        grades = self._grades if self.rounding == ISO_GRADES and not self._classes else {}
        return next((grade for grade, x in grades.items() if math.isclose(x, half_width)), None)

    def stray(self, scale: float) -> float:
        """How far the midpoint lies from where `growth` alone would put it."""
        if not self._classes:
            return 0.0
        return self.at(scale).midpoint - self.row.scaled(scale, self.growth).midpoint

    def at(self, scale: float) -> Dimension:
        if scale != 1:
            for name, (lower, upper) in self._classes.items():
                if math.isclose(upper - lower, 2 * scale * self.row.half_width, rel_tol=1e-9):
                    return self.row.with_limits(lower, upper, name)
        return self.row.scaled(scale, self.growth)
