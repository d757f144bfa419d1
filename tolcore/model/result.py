"""How a requirement's value follows from its rows. Each kind of requirement is one class here."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Protocol

import numpy as np

from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, in_row, located, quoted, raise_all, suggestion
from tolcore.model.formula.angles import DoubtfulAngle, doubtful_angles
from tolcore.model.formula.enclosure import Enclosure, enclose
from tolcore.model.formula.entering import UnitPlan, plan_units
from tolcore.model.formula.intervals import Interval
from tolcore.model.formula.parser import parse_formula
from tolcore.model.formula.program import Call, Formula, Step, Variable
from tolcore.model.formula.units import check_units, unit_given
from tolcore.model.mechanism import check_can_be_added, check_has_a_value, is_worked_out
from tolcore.model.shapes import Array
from tolcore.model.units import conversion, is_length


class Result(Protocol):
    """All that methods, allocation and pages may ask. Values are in each row's own unit."""

    # Whether the slopes are the same everywhere, so that they are the whole truth.
    is_linear: bool
    # Whether a user typed it, so that it may have no value, and may hide a failure in a branch.
    is_formula: bool
    rows: tuple[Dimension, ...]
    unit: str

    def check(self) -> None:
        """Raises an `InputError` if the rows do not go with it."""

    def __call__(self, values: Array) -> Array:
        """The result for a value, or a line of values, of each row. NaN where it has none."""

    def slopes(self, values: Array) -> Array:
        """The partial derivatives at one point."""

    def enclose(self, boxes: Interval) -> Enclosure:
        """Bounds on all values and slopes in each box: a column of intervals, one for each row."""

    def program(self) -> Formula:
        """The same result as steps, with every conversion among them."""

    def converted_rows(self) -> list[tuple[Dimension, str]]:
        """Rows whose conversion to another unit, given beside each, may come as a surprise."""

    def doubtful_angles(self) -> list[DoubtfulAngle]:
        """Functions of radians, each with an argument that may be meant in degrees."""

    def unit_plan(self) -> UnitPlan:
        """What is done about SI prefixes, and what is left in doubt."""


class Sum:
    """The rows times their coefficients, added up."""

    is_linear, is_formula = True, False

    def __init__(
        self, name: str, coefficients: Mapping[str, float], rows: Sequence[Dimension], unit: str
    ) -> None:
        self._name, self._coefficients, self._all_rows = name, coefficients, rows
        self.rows = tuple(row for row in rows if coefficients.get(row.id))
        self.unit = unit or next((row.unit for row in self.rows if row.unit), "")

    def check(self) -> None:
        ids = {row.id for row in self._all_rows}
        if unknown := sorted(self._coefficients.keys() - ids):
            raise InputError(
                f"{quoted(unknown[0])} is not a dimension.", suggestion(unknown[0], ids)
            )
        if not self.rows:
            raise InputError("No row takes part in it.", "Give at least one row a direction.")
        check_can_be_added(self.rows)
        problems: list[InputError] = []
        for row in self.rows:
            try:
                conversion(row.unit, self.unit)
            except InputError:
                with in_row(row, "unit", collect=problems):
                    raise InputError(
                        f"{row.unit} cannot be added to {quoted(self._name)}, "
                        f"which is in {self.unit}.",
                        "Correct the unit of the row or of the requirement.",
                    ) from None
        raise_all(problems)

    def __call__(self, values: Array) -> Array:
        if values.ndim == 1:
            return np.array(math.fsum(self.slopes(values) * values))
        return self.slopes(values) @ values

    def slopes(self, values: Array) -> Array:
        return np.array(
            [self._coefficients[row.id] * conversion(row.unit, self.unit) for row in self.rows]
        )

    def enclose(self, boxes: Interval) -> Enclosure:
        return enclose(self.program(), boxes, np.ones(len(self.rows)), 1.0)

    def program(self) -> Formula:
        steps: list[Step] = [0.0]
        for position, slope in enumerate(self.slopes(np.zeros(len(self.rows))).tolist()):
            steps += [Variable(position), slope, Call("*", 2), Call("+", 2)]
        return Formula(tuple(steps), tuple(row.name for row in self.rows))

    def converted_rows(self) -> list[tuple[Dimension, str]]:
        return []

    def doubtful_angles(self) -> list[DoubtfulAngle]:
        return []

    def unit_plan(self) -> UnitPlan:
        return UnitPlan((self.unit,) * len(self.rows))


class FormulaResult:
    """A formula over the rows' names."""

    is_linear, is_formula = False, True

    def __init__(self, text: str, rows: Sequence[Dimension], unit: str) -> None:
        self._formula = parse_formula(text, tuple(row.name for row in rows))
        names = set(self._formula.names)
        self.rows = tuple(row for row in rows if row.name in names)
        self.unit = unit or self._unit_of_its_mechanism()
        self._units = [row.unit for row in self.rows]
        self._plan = plan_units(self._formula, tuple(self._units), self.unit)
        self._factors = np.array(list(map(conversion, self._units, self._plan.entering)))
        self._converts = bool((self._factors != 1).any())
        self._midpoints = np.array([row.midpoint for row in self.rows])

    def _unit_of_its_mechanism(self) -> str:
        if not any(map(is_worked_out, self.rows)):
            return ""
        with suppress(InputError):  # `check` reports it
            return unit_given(self._formula, [row.unit for row in self.rows])
        return ""

    def _check_unit_of_its_mechanism(self) -> None:
        """A new requirement is in mm, and an unknown is often an angle."""
        given = self._unit_of_its_mechanism()
        if given and is_length(given) != is_length(self.unit):
            problem = f"It gives a value in {given}, but the requirement is in {self.unit}."
            raise InputError(problem, f"Type {given} as the requirement's unit.")

    def check(self) -> None:
        with located(column="formula"):
            check_units(self._formula, self._plan.entering, self.unit)
            for row in self.rows:
                check_has_a_value(row)
            if any(map(is_worked_out, self.rows)):
                self._check_unit_of_its_mechanism()
            elif np.isnan(self(self._midpoints)):
                raise InputError(
                    "It has no value at the middle of the tolerances.",
                    "Look for a division by 0, an overflow, or a root, logarithm or arcsine of "
                    "a value that has none.",
                )

    def __call__(self, values: Array) -> Array:
        result = self._formula((values.T * self._factors).T if self._converts else values)
        if self._plan.factor != 1:
            result *= self._plan.factor
        return result

    def slopes(self, values: Array) -> Array:
        return self._plan.factor * self._factors * self._formula.gradient(self._factors * values)

    def enclose(self, boxes: Interval) -> Enclosure:
        return enclose(self._formula, boxes, self._factors, self._plan.factor)

    def program(self) -> Formula:
        steps: list[Step] = []
        for step in self._formula.steps:
            steps.append(step)
            if isinstance(step, Variable) and self._factors[step.position] != 1:
                steps += [float(self._factors[step.position]), Call("*", 2)]
        if self._plan.factor != 1:
            steps += [float(self._plan.factor), Call("*", 2)]
        return Formula(tuple(steps), self._formula.names)

    def converted_rows(self) -> list[tuple[Dimension, str]]:
        entering = zip(self.rows, self._plan.entering, strict=True)
        return [(row, unit) for row, unit in entering if row.unit != unit]

    def doubtful_angles(self) -> list[DoubtfulAngle]:
        return doubtful_angles(self._formula, self._units, self._factors * self._midpoints)

    def unit_plan(self) -> UnitPlan:
        return self._plan
