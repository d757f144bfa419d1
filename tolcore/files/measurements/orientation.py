"""Which way round a table lies: whether its lines are parts, or characteristics."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from tolcore.draft.measurements import Layout
from tolcore.files.grid import cell_at
from tolcore.files.measurements.by_row import candidates, fineness, part_family, varied_columns
from tolcore.files.measurements.callouts import callout
from tolcore.files.measurements.cells import is_number
from tolcore.files.measurements.names import (
    MARKS_A_PART,
    groups_of,
    numbering_of_sizes,
    separation,
)
from tolcore.files.measurements.plan import Evidence
from tolcore.files.measurements.series import Parts, Series, median, numbered
from tolcore.files.measurements.vocabulary import DRAWING, NAME, NOMINAL, SUMMARY, VALUE, meaning
from tolcore.model.errors import InputError
from tolcore.model.shapes import Array

_FAR_APART = 10  # times the spread within a group


def _is_titled_long(table: Evidence) -> bool:
    body, meanings = table.body, table.meanings
    values = [index for index in table.numeric if meanings[index] == VALUE]
    titled = [
        i
        for wanted in ("characteristic", NAME, "axis")
        for i, x in enumerate(meanings)
        if x == wanted
    ]
    if not values or not titled:
        return False
    words = [index for index in titled if index not in table.numeric]
    if any(meanings[index] != NAME for index in words):
        return True
    # `id` may as well be the serial number of a part.
    data = [row for row in table.sample if is_number(cell_at(row, values[0]))]
    drawing = [index for index, role in enumerate(meanings) if role in DRAWING]
    nominal = [index for index in drawing if meanings[index] == NOMINAL]
    if len({cell_at(row, index) for row in data for index in nominal}) > 1:
        return True
    if nominal and ("partnb" in map(str.casefold, body.header) or len(data) == 1):
        return True
    for index in words:
        names = [str(cell_at(row, index)) for row in data]
        if len(set(names)) <= len(data) / 2 or (drawing and not any(numbered(names))):
            return True
    return False


def _typical_spread(values: Array) -> float:
    """The median over the lines of their median absolute deviation."""
    lines = values[np.count_nonzero(~np.isnan(values), axis=1) > 1]
    if not len(lines):
        return 0.0
    return float(median(median(np.abs(lines - median(lines, 1)[:, None]), 1)))


def _spreads(table: Evidence, columns: Sequence[Series]) -> tuple[float, float]:
    """Down the columns, and across the lines."""
    is_part = [meaning(row[0]) not in DRAWING | {SUMMARY} for row in table.sample]
    values = np.array([series.numbers for series in columns[:200]])[:, is_part][:, :200]
    return _typical_spread(values), _typical_spread(values.T)


def _has_nominals(table: Evidence, columns: Sequence[Series]) -> bool:
    """Whether a column of round numbers, which differ, runs along a column of measured ones."""
    drawing = [table.column(i) for i in table.numeric if table.meanings[i] in DRAWING]
    if table.meanings.count(NOMINAL) == 1 and table.text_columns:
        titled = table.column(table.meanings.index(NOMINAL))
        if len(set(titled.numbers[titled.given].tolist())) > 1:
            return True
    for index in table.text_columns:
        sizes = np.array([callout(x).get(NOMINAL, np.nan) for x in table.column(index).cells])
        if not np.isnan(sizes).all():
            drawing.append(Series(index, "", (), sizes))
    for series in columns[:30]:
        parts = Parts(series.numbers[:, None])
        close = np.ptp(series.numbers[series.given]) / 20 if series.given.any() else 0.0
        for other in (*columns[:30], *drawing):
            both = other.given & series.given
            if 2 * np.count_nonzero(np.abs(other.numbers - series.numbers) < close) < both.sum():
                continue  # as for most pairs, and far quicker to tell than a median
            if other is series or len(set(other.numbers[both].tolist())) < 2:
                continue
            apart = median(np.abs(other.numbers - series.numbers))
            reach = min(np.ptp(other.numbers[both]), np.ptp(series.numbers[both]))
            runs_along = (
                apart < reach / 20
                and np.corrcoef(other.numbers[both], series.numbers[both])[0, 1] > 0.99
                and parts.is_near(other)
            )
            if runs_along and (parts.is_rounder(other) or other in drawing):
                return True
    return False


def _is_grouped(table: Evidence, columns: Sequence[Series]) -> bool:
    """Whether the one column of values falls into far-apart groups by one or two others."""
    if len(columns) == 1 and numbering_of_sizes(table, columns[0].numbers) is not None:
        return True
    words = [i for i in table.text_columns if table.meanings[i] not in MARKS_A_PART]
    for indices in (*combinations(words, 1), *combinations(words[:5], 2)):
        groups = groups_of(zip(*(table.texts(index) for index in indices), strict=True))
        # What is constant in each group is its drawing.
        varying = [x for x in columns[:30] if any(len({x.cells[p] for p in g}) > 1 for g in groups)]
        if 0 < len(varying) <= 2 and separation(varying[0].numbers, groups) > _FAR_APART:
            return len(varying) == 1 or len(varying) < len(columns)
    return False


def _is_unique(table: Evidence, index: int) -> bool:
    return len(set(table.texts(index))) == len(table.sample)


def _are_parts(table: Evidence, family: Sequence[Series]) -> bool:
    """Whether numbered columns agree along each line, while the lines differ."""
    down, across = _spreads(table, family)
    return across < down / 5


def _row_layout(table: Evidence, columns: Sequence[Series]) -> Layout:
    """Lines that name their characteristic hold one value each, or those of several parts."""
    if part_family(columns):
        return "transposed"
    if not columns or VALUE in table.meanings:
        return "long"
    places = {series: fineness(series) for series in varied_columns(columns[:30])}
    for series, own in places.items():
        alike = [other for other, theirs in places.items() if abs(theirs - own) < 0.7]
        company = sum(map(Parts(series.numbers[:, None]).is_near, alike))
        # Three that are rounder than another column may be a nominal and its limits.
        if company > (2 if own > max(places.values()) - 0.7 else 3):
            return "transposed"
    return "long"


def _by_spreads(table: Evidence, columns: Sequence[Series], has_names: bool) -> Layout:
    if len(table.body.rows) == 1:
        return "transposed"
    down, across = _spreads(table, columns)
    if across < down / 5:
        return "transposed" if has_names or not table.body.header else "wide"
    has_many_lines = len(table.body.rows) >= len(columns)
    if down < across / 5 or (table.body.header and (has_many_lines or 0 in table.numeric)):
        return "wide"
    raise InputError(
        "The numbers could be a characteristic in each column, one in each row, or all one.",
        "Choose the layout (on the command line, with --layout wide, transposed or block).",
    )


def find_layout(table: Evidence) -> Layout:
    """`wide` stands for `block` too, which is told from it later."""
    columns = candidates(table)
    if len(columns) == 2 and numbering_of_sizes(table, columns[1].numbers) == columns[0].key:
        return "long"
    family = part_family(columns)
    by_row = _row_layout(table, columns)
    if NAME in table.answered_columns.values():
        return by_row
    if _is_titled_long(table) and not (len(family) > 1 and _are_parts(table, family)):
        return "long"
    words = table.text_columns
    has_names = bool(columns) and any(
        index == 0 or (index < columns[0].key and _is_unique(table, index)) for index in words
    )
    if _has_nominals(table, columns):
        return by_row
    if family and len(table.body.rows) > 1:
        has_drawing = len(family) < len(columns) or bool(DRAWING & set(table.meanings))
        if _are_parts(table, family) and (has_drawing or (has_names and len(family) > 2)):
            return "transposed"
    if _is_grouped(table, columns):
        return "long"
    if len(columns) < 3:
        is_titled = "characteristic" in [table.meanings[index] for index in words]
        is_unique = is_titled and _is_unique(table, words[0])
        return by_row if is_unique and columns else "wide"
    is_counted = all(series.title.isdigit() for series in columns)
    if table.meanings[0] == "characteristic" or (
        0 in words and (is_counted or DRAWING & set(table.meanings)) and by_row == "transposed"
    ):
        return "transposed"
    return _by_spreads(table, columns, has_names)
