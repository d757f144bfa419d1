"""The plan for a table whose lines name their characteristic: `long`, or `transposed`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tolcore.draft.measurements import Layout
from tolcore.files.measurements.callouts import holds_callouts
from tolcore.files.measurements.explaining import explain
from tolcore.files.measurements.names import groups_of, name_columns
from tolcore.files.measurements.numbering import (
    counts_along,
    looks_like_numbering,
    numbered,
    pattern,
)
from tolcore.files.measurements.part_values import PartValues, decimals, median
from tolcore.files.measurements.plan import Clues, Plan
from tolcore.files.measurements.vocabulary import (
    DRAWING,
    LABEL,
    NATURAL,
    SUBGROUP,
    SUMMARY,
    VALUE,
    roles_text,
)
from tolcore.files.profile import Profile
from tolcore.files.roles import IGNORED
from tolcore.files.titles import Title
from tolcore.files.vocabulary import CHARACTERISTIC, NAME, NOMINAL, UNIT
from tolcore.model.errors import InputError

_LABELS = {"identifier", "date", SUBGROUP, NAME, CHARACTERISTIC, "axis", NATURAL}


def is_label(table: Clues, series: Profile) -> bool:
    """Whether a column of numbers only counts or names."""
    proposed = table.meanings[series.index]
    if proposed in _LABELS:
        return proposed != "identifier" or looks_like_numbering(series.array, proposed, False)
    is_date = bool(np.nanmin(series.array, initial=np.inf) > 36_000)
    return counts_along(series.array) or (is_date and looks_like_numbering(series.array, "", False))


def candidates(table: Clues) -> list[Profile]:
    """The columns that may hold measured values."""
    free = [i for i in table.numeric if table.meanings[i] not in DRAWING | {SUMMARY}]
    columns = [table.column(i) for i in free if table.answered_columns.get(i, VALUE) == VALUE]
    return [series for series in columns if not is_label(table, series)]


def part_family(columns: Sequence[Profile]) -> list[Profile]:
    """The largest set of columns whose titles count along, such as `Part 1` and `Part 2`."""
    titles = [series.title.name for series in columns]
    counted = [x for x, counts in zip(columns, numbered(titles), strict=True) if counts]
    if not counted:
        return []
    patterns = [pattern(series.title.name) for series in counted]
    families = [[counted[position] for position in group] for group in groups_of(patterns)]
    # Of two as large, the other holds each part's deviation.
    own = max(families, key=lambda x: (len(x), float(np.nansum(np.abs(x[0].array)))))
    between = (x for x in columns if own[0].index <= x.index <= own[-1].index)
    return [series for series in between if series in own or series not in counted]


def fineness(series: Profile) -> float:
    return float(np.nanmean(decimals(series.array))) if series.given.any() else -1.0


def varied_columns(columns: Sequence[Profile]) -> list[Profile]:
    """Without those that keep repeating a few numbers, as the drawing does in a long table."""
    variety = [series.variety for series in columns]
    return [x for x, count in zip(columns, variety, strict=True) if 2 * count > max(variety)]


def _alike_columns(columns: Sequence[Profile]) -> list[Profile]:
    """The parts, where their titles say nothing: near each other, and with the most digits."""
    everything = PartValues(np.array([series.array for series in columns]).T)
    near = [series for series in columns if everything.is_near(series)] or list(columns)
    usual = float(np.median(list(map(fineness, near))))
    found = [series for series in near if fineness(series) > usual - 0.7]
    found = [series for series in near if found[0].index <= series.index <= found[-1].index]
    if len(found[0].array) < 3:
        return near  # in so few lines, a part can be round by chance
    for count in range(max(3, len(found) - 8), len(found)):
        parts = PartValues(np.array([series.array for series in found[:count]]).T)
        if len(parts.centre) > 3 and parts.is_summarised_by(found[count]):
            return found[:count]
    return found


def _one_value_column(table: Clues, columns: Sequence[Profile], plan: Plan) -> Profile:
    """By its title; or else the column with the most digits that is no deviation from another."""
    titled = [series for series in columns if table.meanings[series.index] == VALUE]
    if NOMINAL in table.meanings and len(titled) > 1:
        nominal = table.column(table.meanings.index(NOMINAL))
        titled.sort(key=lambda series: not PartValues(series.array[:, None]).is_near(nominal))
    if titled:
        return titled[0]
    varied = varied_columns(columns)
    finest = [x for x in varied if fineness(x) >= max(map(fineness, varied)) - 0.5]
    best = max(finest, key=lambda series: float(median(np.abs(series.array))))
    parts = PartValues(best.array[:, None])
    rivals = [x for x in finest if x is not best and not np.array_equal(x.array, best.array)]
    others = [table.column(index) for index in table.numeric if index != best.index]
    roles = explain(others, parts, table.answered_columns).roles
    if any(roles[series.index] != SUMMARY for series in rivals):
        plan.open_columns.append(best.index)
    return best


def _part_columns(table: Clues, columns: list[Profile], chosen: list[Profile]) -> list[Profile]:
    """In a transposed table: the columns that look like parts, and those that the user chose."""
    if not table.body.header or not columns:
        return columns or chosen
    found = part_family(columns) or _alike_columns(columns)
    by_index = {series.index: series for series in (*found, *chosen)}
    return [by_index[index] for index in sorted(by_index)]


def _value_columns(table: Clues, plan: Plan) -> list[Profile]:
    chosen = [table.column(i) for i, role in table.answered_columns.items() if role == VALUE]
    columns = candidates(table)
    if not columns and not chosen:
        titled = [i for i in table.numeric if table.meanings[i] == VALUE]
        if not titled:
            raise InputError(
                "No column holds measured values.",
                f"Set one to {roles_text(VALUE)}, or choose a layout.",
            )
        return [table.column(titled[0])]
    if plan.layout == "long":
        return chosen or [_one_value_column(table, columns, plan)]
    return _part_columns(table, columns, chosen)


def _plain_role(table: Clues, series: Profile) -> str | None:
    """Of a column beside the values. None if it may be the drawing or a summary."""
    if answer := table.answered_columns.get(series.index):
        return None if answer in DRAWING else answer
    proposed = table.meanings[series.index]
    if proposed in {UNIT, SUBGROUP, NATURAL}:
        return proposed
    if series.holds_units:
        return UNIT
    if proposed in DRAWING | {SUMMARY} or _may_be_drawing(table, series):
        return None
    return LABEL


def _explain_columns(
    table: Clues, plan: Plan, columns: Sequence[Profile], parts: PartValues
) -> None:
    """Gives these columns the roles that their titles and numbers show, beside these values."""
    found = explain(columns, parts, table.answered_columns)
    for series in columns:
        role = found.roles[series.index]
        if plan.layout == "long" and role == IGNORED and series.index not in table.answered_columns:
            role = LABEL  # such as a temperature, which can still filter
        plan.columns[series.index] = role
        if series.index in found.inferred:
            plan.inferred.append((series.title.name or f"column {series.index + 1}", role))
    plan.open_columns += [index for index in found.open if _matters(plan, index)]


def plan_by_row(table: Clues, layout: Layout) -> Plan:
    plan = Plan(layout, [LABEL] * table.body.width)
    plan.lines = {line: role for line, role in table.answered_lines.items() if role != VALUE}
    values = _value_columns(table, plan)
    for series in values:
        plan.columns[series.index] = VALUE
    unexplained = []
    for series in map(table.column, plan.columns_that_are(LABEL)):
        if role := _plain_role(table, series):
            plan.columns[series.index] = role
        else:
            unexplained.append(series)
    parts = PartValues(np.array([series.array for series in values]).T)
    _explain_columns(table, plan, unexplained, parts)
    name_columns(table, plan, parts)
    if layout == "transposed":
        _find_summary_lines(table, plan, parts)
    return plan


def _find_summary_lines(table: Clues, plan: Plan, parts: PartValues) -> None:
    """A total under the characteristics; or a mean, which makes the lines above it one."""
    lines, values = table.body.lines, parts.values
    if len(lines) != len(values) or values.shape[1] < 3:
        return
    for count in range(max(2, len(lines) - 6), len(lines)):
        above = PartValues(values[:count].T)
        if above.is_summarised_by(Profile(0, Title(), (), values[count])):
            is_one = np.ptp(parts.centre[:count]) <= 3 * median(parts.spread[:count])
            summaries = lines[count:] if is_one else lines[count : count + 1]
            plan.lines |= {x: SUMMARY for x in summaries if x not in table.answered_lines}
            if is_one and not plan.columns_that_are(*DRAWING):
                plan.layout, plan.subgroups_run_down = "block", True
            return


def _may_be_drawing(table: Clues, series: Profile) -> bool:
    if series.index in table.numeric:
        return not is_label(table, series)
    return table.meanings[series.index] not in _LABELS and holds_callouts(series.cells)


def _matters(plan: Plan, index: int) -> bool:
    """In a long table, a spare column changes no value; at worst the limits are missing."""
    return plan.layout != "long" or plan.columns[index] in DRAWING
