"""A requirement in one condition, as independent rows and a function of them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from tolcore.geometry.checks import check_rows, chosen_row, sorted_rows
from tolcore.geometry.expression import Expression, total
from tolcore.geometry.mechanisms import Mechanism, lowered_formula
from tolcore.geometry.parts import Owners, Parts, hidden_id
from tolcore.geometry.results import Lowered, Shimmed, Shimming
from tolcore.geometry.selection import SelectiveAssembly, sorted_into_groups
from tolcore.geometry.temperature import Condition
from tolcore.model.callouts.kinds import Choice
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, in_row, located, quoted
from tolcore.model.mechanism import is_worked_out
from tolcore.model.result import Result
from tolcore.model.study import Requirement, Study
from tolcore.model.units import conversion


@dataclass(frozen=True, eq=False)
class Lowering:
    """How a chain's rows came from the typed ones. For a plain chain they are the same."""

    typed: tuple[Dimension, ...]
    condition: Condition | None = None
    owners: Owners = field(default_factory=dict)
    copies: Mapping[str, str] = field(default_factory=dict)  # the typed row's id, by its copy's
    # Of a sum: each typed row's factor in the result's unit, for one part at 20 °C.
    directions: Mapping[str, float] = field(default_factory=dict)
    shimming: Shimming | None = None
    selection: SelectiveAssembly | None = None
    is_plain: bool = True
    mechanism: Mechanism = field(default_factory=Mechanism)

    @property
    def has_reaches(self) -> bool:
        return any(row.sizes for row in self.typed)

    @property
    def has_uncertain_expansion(self) -> bool:
        return any(key.startswith(hidden_id("alpha", "")) for key in self.owners)

    @property
    def is_straight_at_its_corners(self) -> bool:
        """Whether a sum is straight in all else, once each reach is used to the full."""
        may_close = any(row.sizes.may_close for row in self.typed if row.sizes)
        # The cold may close a float that is open at 20 °C.
        floats = any(row.parsed.is_loose for row in self.typed if row.parsed)
        is_warmed = self.condition is not None and not self.condition.is_reference
        return not (may_close or self.has_uncertain_expansion or (floats and is_warmed))


class _Sum:
    """The terms of a sum, in service and as a fitter sees them."""

    def __init__(self, study: Study, requirement: Requirement, condition: Condition | None) -> None:
        self.requirement, self.typed = requirement, study.result_of(requirement)
        slopes = self.typed.slopes(np.zeros(len(self.typed.rows))).tolist()
        self.directions = dict(zip((row.id for row in self.typed.rows), slopes, strict=True))
        self.chosen = chosen_row(study, requirement, self.typed.rows)
        self.sorted = sorted_rows(study, requirement) or ()
        used = study.used_by(requirement)
        self.parts = Parts([row for row in used if row not in self.sorted], condition)
        self.selection = self._selection()

    def _selection(self) -> SelectiveAssembly | None:
        if not self.sorted or not self.requirement.groups:
            return None
        slopes = np.array([self.directions[row.id] * self.parts.growth(row) for row in self.sorted])
        count, key = int(self.requirement.groups[0]), hidden_id("pair", self.requirement.name)
        with located(column="groups"):
            return sorted_into_groups(self.sorted, slopes, count, self.typed.unit, key)

    def _pair(self, selection: SelectiveAssembly, *, is_in_service: bool) -> Expression:
        """The pair's row is at temperature already."""
        spans = {x.id: (self.directions[x.id] * x.half_width) ** 2 for x in selection.rows}
        terms = [self.parts.hidden(selection.pair, spans)]
        for row in selection.rows:
            length = Expression(self.directions[row.id] * row.midpoint)
            if is_in_service:
                terms.append(self.parts.doubt_about_growth(row, length))
            else:
                terms.append(length.times(1 - self.parts.growth(row)))
        return total(terms)

    def _value(self, row: Dimension, *, is_in_service: bool) -> Expression:
        if row.after_choice and not is_in_service:
            return Expression(row.nominal * row.quantity)
        return self.parts.value(row, is_in_service=is_in_service)

    def without_choice(self, *, is_in_service: bool) -> Expression:
        rows = (row for row in self.typed.rows if row is not self.chosen and row not in self.sorted)
        terms = [
            self._value(row, is_in_service=is_in_service).times(self.directions[row.id])
            for row in rows
        ]
        if self.selection:
            terms.append(self._pair(self.selection, is_in_service=is_in_service))
        return total(terms)

    def _aim(self, row: Dimension, choice: Choice) -> float:
        lower, upper = self.requirement.lower, self.requirement.upper
        if choice.aim is not None:
            return choice.aim * conversion(row.unit, self.typed.unit)
        if lower is None or upper is None:
            with in_row(row, "tolerance"):
                raise InputError(
                    "The fitter has nothing to aim at.",
                    "Give the requirement both limits, or add the wanted result, as in aim 0.1.",
                )
        return (lower + upper) / 2

    def shimmed(self, row: Dimension, choice: Choice) -> Shimmed:
        parts, slope = self.parts, self.directions[row.id]
        gap = self.without_choice(is_in_service=False)
        own = Expression.of_line(parts.lines[row.id]).plus(-row.nominal)
        # Of the chosen size, only the doubt about its expansion is taken at the middle of the set.
        middle = Expression((choice.values[0] + choice.values[-1]) / 2)
        own = total([own.times(parts.growth(row)), parts.doubt_about_growth(row, middle)])
        held = total([self.without_choice(is_in_service=True), own.times(slope)])
        error = parts.gauge_error(row, choice.gauge).times(conversion(row.unit, self.typed.unit))
        shimming = Shimming(
            row,
            choice,
            gap=Lowered(self.typed, parts.rows, gap),
            error=Lowered(self.typed, parts.rows, error),
            afterwards=Lowered(self.typed, parts.rows, total([held, gap.times(-1)])),
            aim=self._aim(row, choice),
            slope=slope,
            effect=slope * parts.growth(row),
        )
        return Shimmed(self.typed, parts.rows, held, shimming)


def _of_sum(
    study: Study, requirement: Requirement, condition: Condition | None
) -> tuple[Result, Lowering]:
    terms, shimming = _Sum(study, requirement, condition), None
    result: Lowered
    if terms.chosen and terms.chosen.choice:
        result = terms.shimmed(terms.chosen, terms.chosen.choice)
        shimming = result.shimming
    else:
        expression = terms.without_choice(is_in_service=True)
        result = Lowered(terms.typed, terms.parts.rows, expression)
    return result, Lowering(
        study.used_by(requirement),
        condition,
        terms.parts.owners,
        terms.parts.copies,
        terms.directions,
        shimming,
        terms.selection,
        is_plain=False,
    )


def _of_formula(
    study: Study, requirement: Requirement, condition: Condition | None
) -> tuple[Result, Lowering]:
    typed = study.result_of(requirement)
    used = tuple(row for row in study.used_by(requirement) if not row.is_unknown)
    if not used:
        raise InputError(
            "It uses no dimension.", "Use the rows in its equations.", column="formula"
        )
    chosen_row(study, requirement, used)
    sorted_rows(study, requirement)
    parts = Parts(used, condition)
    result, mechanism = lowered_formula(typed, study.dimensions, parts)
    if np.isnan(result(np.array([row.midpoint for row in parts.rows]))):
        raise InputError(
            "It has no value at the middle of the tolerances.",
            "Look for a division by 0, or a root, logarithm or arcsine of a value that has none.",
            column="formula",
        )
    return result, Lowering(
        used, condition, parts.owners, parts.copies, mechanism=mechanism, is_plain=False
    )


def lower(
    study: Study, requirement: Requirement, condition: Condition | None
) -> tuple[Result, Lowering]:
    typed = study.result_of(requirement)
    is_plain = all(
        row.is_plain and row.quantity == 1 and not is_worked_out(row) for row in typed.rows
    )
    if is_plain and condition is None and requirement.groups is None:
        return typed, Lowering(typed.rows)
    with located(f"Requirement {quoted(requirement.name)}"):
        check_rows(study, study.used_by(requirement))
        return (_of_formula if typed.is_formula else _of_sum)(study, requirement, condition)
