"""What belongs to a part besides the cells in sight, and what becomes of it when the part goes."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import TypeVar

from tolcore.draft.records import Draft, Scenario
from tolcore.draft.row import ROW_CELLS, Row, columns_of

T = TypeVar("T")


@dataclass(frozen=True)
class HiddenData:
    name: str
    requirements: tuple[str, ...]  # the names of the others that it counts in
    has_costs: bool
    has_fit: bool
    has_correlations: bool
    has_scenarios: bool


def hidden_data_of(draft: Draft, position: int, row: Row) -> HiddenData:
    """`position` is that of the shown requirement."""
    others = (item for index, item in enumerate(draft.requirements) if index != position)
    return HiddenData(
        row.name.strip(),
        tuple(
            item.name
            for item in others
            if item.uses_directions and item.directions.get(row.id, "").strip() not in ("", "0")
        ),
        any(getattr(row, name).strip() for name in columns_of("cost")),
        row.fit is not None,
        any(row.id in (pair.first, pair.second) for pair in draft.correlations),
        any(row.id in item.rows for item in (draft.what_if, *draft.scenarios)),
    )


def cleared_rows(before: Draft, after: Draft) -> list[Row]:
    """The rows, as they were, that held a part and no longer do."""
    vacant = {row.id for row in after.rows if not row.holds_part}
    return [row for row in before.rows if row.id in vacant and row.holds_part]


def _renewed(row: Row, shown: Collection[str]) -> Row:
    typed = {name: getattr(row, name) for name in shown if name in ROW_CELLS}
    if row.uses_fit:
        typed.pop("distribution", None)
    return Row(id=row.id).but(**{name: text for name, text in typed.items() if text.strip()})


def _without(by_row: Mapping[str, T], ids: Collection[str]) -> dict[str, T]:
    return {key: value for key, value in by_row.items() if key not in ids}


def _scenario_without(scenario: Scenario, ids: Collection[str]) -> Scenario:
    directions = {key: _without(own, ids) for key, own in scenario.directions.items()}
    return scenario.but(
        rows=_without(scenario.rows, ids),
        directions={key: own for key, own in directions.items() if own},
        removed=tuple(key for key in scenario.removed if key not in ids),
    )


def without_hidden_data(
    draft: Draft, position: int, ids: Collection[str], shown: Collection[str]
) -> Draft:
    """The rows become like new ones, but for what is still typed in the `shown` columns."""
    for index, item in enumerate(draft.requirements):
        directions = _without(item.directions, ids)
        if index == position:
            typed = item.directions if "direction" in shown else {}
            directions |= {key: typed.get(key, "").strip() or "+" for key in ids}
        draft = draft.with_requirement(index, directions=directions)
    pairs = (c for c in draft.correlations if c.first not in ids and c.second not in ids)
    return draft.but(
        rows=tuple(_renewed(row, shown) if row.id in ids else row for row in draft.rows),
        correlations=tuple(pairs),
        picture=draft.picture.but(marks=_without(draft.picture.marks, ids)),
        what_if=_scenario_without(draft.what_if, ids),
        scenarios=tuple(_scenario_without(item, ids) for item in draft.scenarios),
    )
