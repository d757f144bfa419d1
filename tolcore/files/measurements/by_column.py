"""The plan for a table with a line for each part: `wide`, or `block` if all is alike."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, groupby

import numpy as np

from tolcore.files.grid import Cell, cell_at, cell_text
from tolcore.files.measurements.explaining import explain
from tolcore.files.measurements.line_roles import LineSorter
from tolcore.files.measurements.numbering import (
    counts_along,
    looks_like_numbering,
    numbered,
    pattern,
)
from tolcore.files.measurements.part_values import PartValues, median
from tolcore.files.measurements.plan import Clues, Plan
from tolcore.files.measurements.tallies.words import LIFE, tally_meaning
from tolcore.files.measurements.vocabulary import DRAWING, LABEL, SUBGROUP, SUMMARY, VALUE, meaning
from tolcore.files.profile import Profile
from tolcore.files.roles import line_label
from tolcore.files.vocabulary import NOMINAL
from tolcore.model.errors import listing, quoted

_FEWEST_LINES = 3  # to tell that a column is constant, or like another
_MOST_IN_A_SUBGROUP = 60
_MOST_COLUMNS_TO_SEARCH = 300  # for limits


def _column_roles(table: Clues) -> list[str]:
    numeric = {i for i in table.numeric if table.meanings[i] not in DRAWING}
    roles = []
    for index, proposed in enumerate(table.meanings):
        if proposed in DRAWING:
            roles.append(proposed)
        elif index not in numeric or _is_numbering(table, index, is_alone=len(numeric) == 1):
            roles.append(SUBGROUP if proposed == SUBGROUP else LABEL)
        else:
            roles.append(VALUE)
    return [table.answered_columns.get(index, role) for index, role in enumerate(roles)]


def _is_numbering(table: Clues, index: int, *, is_alone: bool) -> bool:
    """A column with a unit or with limits is measured, however regular its numbers."""
    has_unit = table.title(index) != " ".join(cell_text(cell_at(table.body.header, index)).split())
    limit_rows = [row for row in table.sample[:20] if meaning(line_label(row)) in DRAWING]
    if has_unit or np.nan_to_num(table.column(index, limit_rows).array).any():
        return False
    numbers = table.column(index).array
    if is_alone and tally_meaning(table.title(index)) == LIFE and not counts_along(numbers):
        return False
    # Shifts and cavities go round and round.
    goes_round = counts_along(numbers) and len(numbers) > 5 and not np.any(np.diff(numbers) == 0)
    if goes_round and not is_alone:
        return True
    return looks_like_numbering(numbers, table.meanings[index], is_alone)


def _part_rows(table: Clues, plan: Plan) -> list[Sequence[Cell]]:
    pairs = zip(table.body.lines[:1000], table.body.rows, strict=False)
    return [row for line, row in pairs if line not in plan.lines]


def _may_be_limit(table: Clues, plan: Plan, series: Profile) -> bool:
    """By its title or the user's answer; or else because it is the same for every part."""
    if plan.columns[series.index] in DRAWING:
        return True
    if series.index in table.answered_columns or len(series.cells) < _FEWEST_LINES:
        return False
    return series.variety == 1


def _owner_of(limits: Sequence[Profile], measured: Sequence[Profile]) -> Profile | None:
    """The measured column to their left, unless only the one to their right lies near them."""
    left = [series for series in measured if series.index < limits[0].index]
    right = [series for series in measured if series.index > limits[0].index]
    neighbours = left[-1:] + right[:1]
    for neighbour in neighbours:
        if any(map(PartValues(neighbour.array[:, None]).is_near, limits)):
            return neighbour
    return neighbours[0] if neighbours else None


def _attach_to(owner: Profile, limits: Sequence[Profile], table: Clues, plan: Plan) -> None:
    """A column without a telling title stays measured, unless its numbers prove it a drawing."""
    found = explain(limits, PartValues(owner.array[:, None]), table.answered_columns)
    has_limits = bool(set(found.roles.values()) & (DRAWING - {NOMINAL}))
    for series in limits:
        index, role = series.index, found.roles[series.index]
        is_proved = has_limits and index in found.inferred
        if is_proved or plan.columns[index] in DRAWING:
            plan.columns[index] = role
            plan.owners[index] = owner.index
        if is_proved:
            plan.inferred.append((series.title.name, role))


def _attach_limit_columns(table: Clues, plan: Plan) -> None:
    """For a sheet such as `Bore, LSL, USL, Depth, LSL, USL`: whose limits each column holds."""
    rows = _part_rows(table, plan)
    indices = plan.columns_that_are(VALUE, *DRAWING)[:_MOST_COLUMNS_TO_SEARCH]
    columns = [table.column(index, rows) for index in indices]
    measured: list[Profile] = []
    limit_groups: list[list[Profile]] = []
    for are_limits, adjacent in groupby(columns, lambda x: _may_be_limit(table, plan, x)):
        if are_limits:
            limit_groups.append(list(adjacent))
        else:
            measured += [series for series in adjacent if table.meanings[series.index] != SUMMARY]
    if len(measured) == 1 and limit_groups:  # its limits may stand on both sides of it
        limit_groups = [list(chain.from_iterable(limit_groups))]
    for limits in limit_groups:
        if owner := _owner_of(limits, measured):
            _attach_to(owner, limits, table, plan)


def _split_off_summaries(
    table: Clues, columns: Sequence[Profile], line_count: int
) -> tuple[Sequence[Profile], list[Profile]]:
    """For a sheet such as `x1, x2, x3, Mean, Range`: the values, and the summaries after them."""
    if line_count < _FEWEST_LINES:
        return columns, []
    for count in range(2, len(columns)):
        values, following = columns[:count], columns[count]
        if following.index in table.answered_columns:
            continue
        titles = [series.title.name for series in values]
        is_titled = table.meanings[following.index] == SUMMARY and all(numbered(titles))
        parts = PartValues(np.array([series.array for series in values]).T)
        if is_titled or parts.is_summarised_by(following):
            return values, [x for x in columns[count:] if x.index not in table.answered_columns]
    return columns, []


def _value_columns(table: Clues, plan: Plan, rows: Sequence[Sequence[Cell]]) -> list[Profile]:
    return [table.column(i, rows) for i in plan.columns_that_are(VALUE)[:_MOST_IN_A_SUBGROUP]]


def _make_block(plan: Plan, summaries: Sequence[Profile]) -> None:
    plan.layout = "block"
    for series in summaries:
        plan.columns[series.index] = SUMMARY


def _have_one_distribution(columns: Sequence[Profile]) -> bool:
    parts = PartValues(np.array([series.array for series in columns]))
    return bool(np.ptp(parts.centre) <= 3 * median(parts.spread))


def _are_titled_as_repeats(alike: Sequence[Profile], plan: Plan) -> bool:
    """As `x1, x2, x3` are. Titles that may as well name characteristics leave a doubt."""
    patterns = {pattern(series.title.name) for series in alike}
    if len(alike) < 3 or len(patterns) > 1 or not (stem := patterns.pop()):
        return False
    is_repeat = meaning(stem.replace("#", "")) in {VALUE, SUBGROUP} or stem.strip("x# ") == ""
    if "#" in stem and (is_repeat or SUBGROUP in plan.columns):
        return True
    plan.doubts.append(
        f"{listing(quoted(series.title.name) for series in alike)} were read as separate "
        "characteristics, and their values are alike. If each line is a subgroup of one, "
        "choose that layout (on the command line, with --layout block)."
    )
    return False


def _plan_by_column(table: Clues) -> Plan:
    plan = Plan("wide", _column_roles(table))
    if VALUE in plan.columns:
        LineSorter(table, plan).sort()
        _attach_limit_columns(table, plan)
    return plan


def plan_wide(table: Clues) -> Plan:
    """Unless the user chose this layout, columns that repeat one measurement become a block."""
    plan = _plan_by_column(table)
    if table.answered_layout == "wide":
        return plan
    rows = _part_rows(table, plan)
    values, summaries = _split_off_summaries(table, _value_columns(table, plan, rows), len(rows))
    are_alike = len(values) > 1 and len(rows) >= _FEWEST_LINES and _have_one_distribution(values)
    if are_alike and (summaries or _are_titled_as_repeats(values, plan)):
        _make_block(plan, summaries)
    return plan


def plan_block(table: Clues) -> Plan:
    """The user says that all columns are one characteristic, so unlike ones only leave a doubt."""
    plan = _plan_by_column(table)
    if VALUE not in plan.columns:
        return plan
    rows = _part_rows(table, plan)
    columns = _value_columns(table, plan, rows)
    values, summaries = _split_off_summaries(table, columns, len(rows))
    unanswered = [series for series in columns if series.index not in table.answered_columns]
    summaries += [series for series in unanswered if table.meanings[series.index] == SUMMARY]
    pooled = [series for series in values if series not in summaries]
    if len(pooled) > 1 and len(rows) >= _FEWEST_LINES and not _have_one_distribution(pooled):
        plan.doubts.append("Columns whose values differ widely were read as one characteristic.")
    _make_block(plan, summaries)
    return plan
