"""The plan for a table with a line for each part: `wide`, or `block` if all is alike."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from tolcore.files.grid import Cell, cell_at, cell_text
from tolcore.files.measurements.explaining import explain
from tolcore.files.measurements.line_roles import LineSorter
from tolcore.files.measurements.plan import Evidence, Plan
from tolcore.files.measurements.series import (
    Parts,
    Series,
    counts_along,
    looks_like_numbering,
    median,
    numbered,
    pattern,
)
from tolcore.files.measurements.structure import Layout
from tolcore.files.measurements.vocabulary import (
    DRAWING,
    LABEL,
    NOMINAL,
    SUBGROUP,
    SUMMARY,
    VALUE,
    meaning,
)
from tolcore.files.roles import line_label
from tolcore.model.errors import listing, quoted


def _column_roles(table: Evidence) -> list[str]:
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


def _is_numbering(table: Evidence, index: int, *, is_alone: bool) -> bool:
    """A column with a unit or with limits is measured, however regular its numbers."""
    has_unit = table.title(index) != " ".join(cell_text(cell_at(table.body.header, index)).split())
    limit_rows = [row for row in table.sample[:20] if meaning(line_label(row)) in DRAWING]
    if has_unit or np.nan_to_num(table.column(index, limit_rows).numbers).any():
        return False
    numbers = table.column(index).numbers
    # Shifts and cavities go round and round.
    goes_round = counts_along(numbers) and len(numbers) > 5 and not np.any(np.diff(numbers) == 0)
    if goes_round and not is_alone:
        return True
    return looks_like_numbering(numbers, table.meanings[index], is_alone)


def _part_rows(table: Evidence, plan: Plan) -> list[Sequence[Cell]]:
    pairs = zip(table.body.lines[:1000], table.body.rows, strict=False)
    return [row for line, row in pairs if line not in plan.lines]


def _attach_limit_columns(table: Evidence, plan: Plan) -> None:
    """Columns of limits, titled or just constant, belong to a neighbour whose values they fit."""
    rows = _part_rows(table, plan)
    columns = {i: table.column(i, rows) for i in plan.columns_that_are(VALUE, *DRAWING)[:300]}

    def is_limit(index: int) -> bool:
        if plan.columns[index] in DRAWING or index in table.answered_columns:
            return plan.columns[index] in DRAWING
        numbers = columns[index].numbers[columns[index].given]
        return len(rows) > 2 and len(set(numbers.tolist())) == 1

    measured = [i for i in columns if not is_limit(i) and table.meanings[i] != SUMMARY]
    runs = [list(run) for is_run, run in groupby(columns, is_limit) if is_run]
    if len(measured) == 1:
        runs = [[index for run in runs for index in run]]
    for run in filter(None, runs):
        before = [index for index in measured if index < run[0]][-1:]
        after = [index for index in measured if index > run[0]][:1]
        others = [columns[index] for index in run]
        neighbours = {i: Parts(columns[i].numbers[:, None]) for i in (*before, *after)}
        near = [i for i, parts in neighbours.items() if any(map(parts.is_near, others))]
        if (owner := next(iter(near or neighbours), None)) is None:
            continue
        found = explain(others, neighbours[owner], table.answered_columns)
        for index in run:
            is_titled = plan.columns[index] in DRAWING
            is_proved = index in found.inferred and set(found.roles.values()) & (
                DRAWING - {NOMINAL}
            )
            if is_titled or is_proved:
                plan.columns[index], plan.owners[index] = found.roles[index], owner
            if is_proved:
                plan.inferred.append((table.title(index), found.roles[index]))


def _find_subgroups(table: Evidence, plan: Plan, *, is_asked_for: bool) -> None:
    """Columns that are alike are one characteristic if a summary of them stands beside them."""
    rows = _part_rows(table, plan)
    columns = [table.column(i, rows) for i in plan.columns_that_are(VALUE)[:60]]
    free = [x for x in columns if x.key not in table.answered_columns]
    alike, summaries = columns, []
    for count in range(2, len(columns)) if len(rows) > 2 else ():
        parts = Parts(np.array([series.numbers for series in columns[:count]]).T)
        is_titled = table.meanings[columns[count].key] == SUMMARY and all(
            numbered([series.title for series in columns[:count]])
        )
        if columns[count] in free and (is_titled or parts.is_summarised_by(columns[count])):
            alike, summaries = columns[:count], [x for x in columns[count:] if x in free]
            break
    if is_asked_for:
        summaries += [series for series in free if table.meanings[series.key] == SUMMARY]
        pooled = [series for series in alike if series not in summaries]
        if len(rows) > 2 and len(pooled) > 1 and not _have_one_distribution(pooled):
            plan.doubts.append(
                "Columns whose values differ widely were read as one characteristic."
            )
    else:
        is_one_process = len(alike) > 1 and len(rows) > 2 and _have_one_distribution(alike)
        if not is_one_process or not _are_repeats(
            alike, table, plan, has_summaries=bool(summaries)
        ):
            return
    plan.layout = "block"
    for series in summaries:
        plan.columns[series.key] = SUMMARY


def _have_one_distribution(columns: Sequence[Series]) -> bool:
    parts = Parts(np.array([series.numbers for series in columns]))
    return bool(np.ptp(parts.centre) <= 3 * median(parts.spread))


def _are_repeats(
    alike: Sequence[Series], table: Evidence, plan: Plan, *, has_summaries: bool
) -> bool:
    if has_summaries:
        return True
    patterns = {pattern(series.title) for series in alike}
    if len(patterns) > 1 or not (stem := patterns.pop()):
        return False
    is_repeat = meaning(stem.replace("#", "")) in {VALUE, SUBGROUP} or stem.strip("x# ") == ""
    if len(alike) > 2 and "#" in stem and (is_repeat or SUBGROUP in plan.columns):
        return True
    if len(alike) > 2:
        plan.doubts.append(
            f"{listing(quoted(series.title) for series in alike)} were read as separate "
            "characteristics, and their values are alike. If each line is a subgroup of one, "
            "choose that layout (on the command line, with --layout block)."
        )
    return False


def plan_by_column(table: Evidence, layout: Layout | None) -> Plan:
    plan = Plan("wide", _column_roles(table))
    if VALUE not in plan.columns:
        return plan
    LineSorter(table, plan).sort()
    _attach_limit_columns(table, plan)
    if layout != "wide":
        _find_subgroups(table, plan, is_asked_for=layout == "block")
    return plan
