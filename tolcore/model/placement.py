"""How a row sits in the assembly: how often, in which body, and where in a mechanism."""

from __future__ import annotations

from dataclasses import dataclass

from tolcore.model.drawing import Drawing
from tolcore.model.errors import InputError, located, quoted
from tolcore.model.limits import MAX_DIMENSIONS
from tolcore.model.units import is_length

MOVES, TURNS = ("x", "y", "z"), ("rx", "ry", "rz")


def _check_step(step: str, row: Drawing) -> None:
    if step not in MOVES + TURNS:
        remedy = "Type x, y or z to move along an axis, or rx, ry or rz to turn about one."
        remedy += " A negative nominal goes the other way."
        raise InputError(f"{quoted(step)} is not a step.", remedy)
    if row.is_unknown:
        raise InputError("A 3D chain has no unknowns.", "Clear the cell, or give a tolerance.")
    if step in TURNS and (row.callout or row.unit not in ("", "°", "rad")):
        raise InputError("A turn is an angle.", "Give the row the unit ° and a ± tolerance.")
    if step in MOVES and row.unit and not is_length(row.unit):
        raise InputError("A move is a length.", f"Correct the unit, or type r{step}.")


@dataclass(frozen=True, kw_only=True)
class Placement:
    quantity: int = 1
    alpha: str | float = ""
    body: str = ""
    formula: str = ""
    step: str = ""
    after_choice: bool | None = None  # None is not stated, and counts as False

    def _check_placement(self, row: Drawing) -> None:
        if self.formula.strip() and not row.is_unknown:
            remedy = "Type unknown as the row's tolerance, or clear the cell."
            raise InputError("Only an unknown holds an equation.", remedy, column="formula")
        if self.step:
            with located(column="step"):
                _check_step(self.step, row)
        elif row.nominal and row.is_spatial:
            remedy = "Type x, y or z to move by the nominal first, or make the nominal 0."
            raise InputError("The nominal has no direction.", remedy, column="step")
        if self.quantity not in range(1, MAX_DIMENSIONS + 1):
            raise InputError(
                f"{self.quantity} is not a number of parts.",
                f"Type a whole number from 1 to {MAX_DIMENSIONS:,}. Direction 0 leaves a row out.",
                column="quantity",
            )
        if self.quantity > 1 and (self.step or row.is_unknown or row.is_spatial):
            remedy = "Clear the cell, and give each part a row."
            raise InputError("A step or an unknown has no quantity.", remedy, column="quantity")
