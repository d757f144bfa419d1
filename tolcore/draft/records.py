"""A study as it was typed: every cell is text, valid or not.

This is what study files and the database hold, so nothing typed is lost and notation such as `1%`
survives. `build.build_study` turns it into a validated `Study`.
"""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tolcore.draft.base import Id, Record, new_id
from tolcore.draft.measurements import Measurements
from tolcore.draft.picture import Picture
from tolcore.draft.row import ROW_COLUMNS, Row
from tolcore.model.limits import MAX_ADDED_ROWS, MAX_CONDITIONS, MAX_SCENARIOS
from tolcore.stack.methods import WORST_CASE


class RequirementDraft(Record):
    id: Id = Field(default_factory=new_id)
    name: str = "Gap"
    unit: str = "mm"
    lower: str = ""
    upper: str = ""
    target: str = ""
    # By row id. A row that is not listed takes no part.
    directions: dict[str, str] = Field(default_factory=dict)
    # Both are kept, so that trying a formula loses no direction, and the other way round.
    uses_formula: bool = False
    formula: str = ""
    # For selective assembly: the number of groups, and the ids of the two rows.
    groups: str = ""
    sorted_rows: tuple[str, str] = ("", "")

    @property
    def uses_directions(self) -> bool:
        """Whether the rows are added up, each by the direction typed beside it."""
        return not self.uses_formula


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
    by_targets: bool = True  # then `method` is for the requirements that have none
    method: str = WORST_CASE  # convolution stands for the rate in `ppm`
    ppm: str = "1000"
    strategy: str = "least_cost"
    rounding: Literal["", "preferred", "it"] = ""  # blank goes by `step`
    step: str = ""
    index: Literal["flat", "size"] = "flat"
    currency: str = ""
    annual_volume: str = ""
    scrap_cost: str = ""


# The defaults above are what stored studies mean. A new one starts with these.
NEW_COSTING = CostingDraft(rounding="preferred", index="size")

TRIED_CELLS = [name for name, column in ROW_COLUMNS.items() if column.may_be_tried]
TriedCell = Annotated[str, Field(pattern=f"^({'|'.join(TRIED_CELLS)})$")]
TRIED_LIMITS = ("lower", "upper", "target", "formula")
TriedLimit = Annotated[str, Field(pattern=f"^({'|'.join(TRIED_LIMITS)})$")]


class Scenario(Record):
    """What differs from the study, by the id of its row or requirement."""

    name: str = ""
    rows: dict[str, dict[TriedCell, str]] = Field(default_factory=dict)
    limits: dict[str, dict[TriedLimit, str]] = Field(default_factory=dict)
    directions: dict[str, dict[str, str]] = Field(default_factory=dict)  # by requirement and row
    added: tuple[Row, ...] = Field(default=(), max_length=MAX_ADDED_ROWS)
    removed: tuple[str, ...] = ()
    # By the name of the study's condition, which a blank text removes.
    conditions: dict[str, str] = Field(default_factory=dict)
    added_conditions: tuple[str, ...] = Field(default=(), max_length=MAX_CONDITIONS)

    @property
    def is_empty(self) -> bool:
        return self.but(name="") == Scenario()


class ReportDraft(Record):
    project: str = ""
    drawing: str = ""
    revision: str = ""
    checker: str = ""
    approver: str = ""
    decision: str = ""
    left_out: tuple[str, ...] = ()  # keys of sections
    methods: tuple[str, ...] = ()  # none stands for the common ones


class Draft(Record):
    title: str = ""
    author: str = ""
    description: str = ""
    rows: tuple[Row, ...] = ()
    requirements: tuple[RequirementDraft, ...] = Field((RequirementDraft(),), min_length=1)
    correlations: tuple[CorrelationDraft, ...] = ()
    conditions: tuple[str, ...] = Field(default=(), max_length=10 * MAX_CONDITIONS)
    settings: SettingsDraft = SettingsDraft()
    costing: CostingDraft = CostingDraft()
    what_if: Scenario = Scenario()  # the one that is being tried
    scenarios: tuple[Scenario, ...] = Field(default=(), max_length=MAX_SCENARIOS)
    measurements: Measurements = Measurements()
    picture: Picture = Picture()
    report: ReportDraft = ReportDraft()
    # Doubts from reading the chain's file, until the user says that they are checked.
    warnings: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _ids_are_unique(self) -> Self:
        for items in (self.rows, self.requirements):
            if len({item.id for item in items}) < len(items):
                raise ValueError("two rows or requirements have the same id")
        return self

    @property
    def has_mechanism(self) -> bool:
        return any(row.is_unknown or row.is_step for row in self.rows)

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


def blank_draft() -> Draft:
    # Fixed ids, so that edits which a browser sends again after a refresh find their rows.
    rows = tuple(Row(id=f"r{number}") for number in range(1, 5))
    directions = {row.id: "+" for row in rows}
    gap = RequirementDraft(id="q1", directions=directions)
    return Draft(rows=rows, requirements=(gap,), costing=NEW_COSTING)
