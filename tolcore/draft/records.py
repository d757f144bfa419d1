"""A study as it was typed: every cell is text, valid or not.

This is what study files and the database hold, so nothing typed is lost and notation such as `1%`
survives. `build.build_study` turns it into a validated `Study`.
"""

from __future__ import annotations

import secrets
from typing import Annotated, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator, model_validator

from tolcore.model.limits import LARGEST_NUMBER, MAX_SCENARIOS, MAX_VALUES
from tolcore.stack.methods import WORST_CASE

MEASURED = "measured"


def new_id() -> str:
    return secrets.token_hex(4)


Id = Annotated[str, Field(min_length=1, max_length=64)]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def but(self, **changes: object) -> Self:
        return self.model_copy(update=changes)


def _packed(values: object) -> bytes:
    if isinstance(values, bytes):
        return values
    if not isinstance(values, list) or not set(map(type, values)) <= {float, int}:
        raise ValueError("measured values must be a list of numbers")
    if len(values) > MAX_VALUES or not all(abs(value) <= LARGEST_NUMBER for value in values):
        raise ValueError("there are too many measured values, or one is out of range")
    return np.array(values, dtype="<f8").tobytes()


def _unpacked(values: bytes) -> list[float]:
    return np.frombuffer(values, "<f8").tolist()


# Doubles in memory, and a list of numbers in JSON.
Values = Annotated[bytes, PlainValidator(_packed), PlainSerializer(_unpacked, when_used="json")]


class Exclusion(Record):
    line: int
    value: float


class StoredFit(Record):
    """A fit and the values behind it. `offset` is in the row's unit, all else in `unit`."""

    family: str
    parameters: dict[str, float]
    values: Values = Field(repr=False)
    unit: str = ""
    excluded: tuple[Exclusion, ...] = ()
    source: str = ""
    test: str = ""
    offset: float = 0.0
    spread: float = 1.0


class Row(Record):
    id: Id = Field(default_factory=new_id)
    name: str = ""
    nominal: str = ""
    tolerance: str = ""
    distribution: str = "normal"
    shape: str = ""
    cpk: str = ""
    mean_shift: str = ""
    unit: str = ""
    description: str = ""
    cost: str = ""
    cost_at: str = ""
    cost_curve: str = ""
    cost_exponent: str = ""
    quotes: str = ""
    min_tolerance: str = ""
    max_tolerance: str = ""
    fixed: str = ""
    # Used while the distribution cell says so; kept when the user tries another family.
    fit: StoredFit | None = None

    @property
    def is_measured(self) -> bool:
        return self.distribution.strip().casefold() == MEASURED

    @property
    def is_empty(self) -> bool:
        return all(getattr(self, cell).strip() in ("", blank) for cell, blank in ROW_CELLS.items())


# Each text cell of a row, with what it holds in a new row.
ROW_CELLS = {
    name: field.default
    for name, field in Row.model_fields.items()
    if isinstance(field.default, str)
}


COST_CELLS = {
    name for name in ROW_CELLS if name.startswith(("cost", "quotes", "min_", "max_", "fixed"))
}


class RequirementDraft(Record):
    id: Id = Field(default_factory=new_id)
    name: str = "Gap"
    unit: str = "mm"
    lower: str = ""
    upper: str = ""
    # By row id. A row that is not listed takes no part.
    directions: dict[str, str] = {}
    # Both are kept, so that trying a formula loses no direction, and the other way round.
    uses_formula: bool = False
    formula: str = ""


class CorrelationDraft(Record):
    first: str  # row ids
    second: str
    rho: str
    source: str = ""


class SettingsDraft(Record):
    coverage: str = "99.73 %"
    bender_factor: str = "1.5"
    mean_shift: str = "0.2"
    normal_shifts: bool = False
    widen_for_shift: bool = False
    samples: str = "1000000"
    seed: str = "1"


class CostingDraft(Record):
    method: str = WORST_CASE  # convolution stands for the target in `ppm`
    ppm: str = "1000"
    strategy: str = "least_cost"
    step: str = ""
    currency: str = ""
    annual_volume: str = ""
    scrap_cost: str = ""


TriedCell = Annotated[str, Field(pattern="^(nominal|tolerance|distribution|shape|mean_shift)$")]
TriedLimit = Annotated[str, Field(pattern="^(lower|upper)$")]


class Scenario(Record):
    """The cells that differ from the study, by the id of their row or requirement."""

    name: str = ""
    rows: dict[str, dict[TriedCell, str]] = {}
    limits: dict[str, dict[TriedLimit, str]] = {}


class Draft(Record):
    title: str = ""
    author: str = ""
    description: str = ""
    rows: tuple[Row, ...] = ()
    requirements: tuple[RequirementDraft, ...] = Field((RequirementDraft(),), min_length=1)
    correlations: tuple[CorrelationDraft, ...] = ()
    settings: SettingsDraft = SettingsDraft()
    costing: CostingDraft = CostingDraft()
    what_if: Scenario = Scenario()  # the one that is being tried
    scenarios: tuple[Scenario, ...] = Field(default=(), max_length=MAX_SCENARIOS)

    @model_validator(mode="after")
    def _ids_are_unique(self) -> Self:
        for items in (self.rows, self.requirements):
            if len({item.id for item in items}) < len(items):
                raise ValueError("two rows or requirements have the same id")
        return self

    def row(self, row_id: str) -> Row:
        return next(row for row in self.rows if row.id == row_id)

    def with_row(self, row_id: str, **cells: object) -> Draft:
        rows = (row.but(**cells) if row.id == row_id else row for row in self.rows)
        return self.but(rows=tuple(rows))

    def with_requirement(self, index: int, **fields: object) -> Draft:
        requirements = list(self.requirements)
        requirements[index] = requirements[index].but(**fields)
        return self.but(requirements=tuple(requirements))

    def without_correlation(self, first: str, second: str) -> Draft:
        kept = (c for c in self.correlations if {c.first, c.second} != {first, second})
        return self.but(correlations=tuple(kept))

    def with_correlation(self, pair: CorrelationDraft) -> Draft:
        """Added, or in place of the one between the same rows."""
        pairs = {frozenset((c.first, c.second)): c for c in (*self.correlations, pair)}
        return self.but(correlations=tuple(pairs.values()))

    def with_settings(self, **fields: object) -> Draft:
        return self.but(settings=self.settings.but(**fields))

    def with_costing(self, **fields: object) -> Draft:
        return self.but(costing=self.costing.but(**fields))

    def with_row_moved(self, row_id: str, places: int) -> Draft:
        rows = list(self.rows)
        position = rows.index(self.row(row_id))
        rows.insert(max(0, position + places), rows.pop(position))
        return self.but(rows=tuple(rows))

    def without_row(self, row_id: str) -> Draft:
        return self.but(rows=tuple(row for row in self.rows if row.id != row_id))


def blank_draft() -> Draft:
    rows = tuple(Row() for _ in range(4))
    directions = {row.id: "+" for row in rows}
    return Draft(rows=rows, requirements=(RequirementDraft(directions=directions),))
