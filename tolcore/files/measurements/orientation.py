"""Which way round a table lies: whether its lines are parts, or characteristics."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from tolcore.draft.measurements import Layout
from tolcore.files.grid import Cell, cell_at
from tolcore.files.measurements.by_row import candidates, fineness, part_family, varied_columns
from tolcore.files.measurements.callouts import callout
from tolcore.files.measurements.cells import is_number
from tolcore.files.measurements.names import (
    groups_of,
    numbering_of_sizes,
    separation,
)
from tolcore.files.measurements.numbering import numbered
from tolcore.files.measurements.part_values import PartValues, median
from tolcore.files.measurements.plan import Clues
from tolcore.files.measurements.vocabulary import (
    DRAWING,
    LOT,
    MARKS_A_PART,
    OPERATOR,
    SUMMARY,
    VALUE,
    gauge_words,
    meaning,
)
from tolcore.files.profile import Profile
from tolcore.files.titles import Title
from tolcore.files.vocabulary import CHARACTERISTIC, NAME, NOMINAL
from tolcore.model.errors import InputError
from tolcore.model.shapes import Array

_FAR_APART = 10  # times the spread within a group
_MOST_COMPARED = 30  # columns, where each is compared with every other
_TITLES_OF_NAMES = {CHARACTERISTIC, NAME, "axis"}

Rows = Sequence[Sequence[Cell]]


def _is_number_and_value(table: Clues, columns: Sequence[Profile]) -> bool:
    """For a sheet such as `Char No, Value`, whose characteristics have numbers for names."""
    return len(columns) == 2 and numbering_of_sizes(table, columns[1].array) == columns[0].index


def _nominals_show_characteristics(table: Clues, rows: Rows) -> bool:
    """The nominals differ; or there is one, in a single line or in an export from Calypso."""
    columns = [index for index, role in enumerate(table.meanings) if role == NOMINAL]
    if not columns:
        return False
    nominals = {cell_at(row, index) for row in rows for index in columns}
    is_from_calypso = "partnb" in map(str.casefold, table.body.header)
    return len(nominals) > 1 or len(rows) == 1 or is_from_calypso


def _holds_names(table: Clues, rows: Rows, index: int) -> bool:
    """Unlike serial numbers, names repeat; or they stand beside a drawing and do not count up."""
    texts = [str(cell_at(row, index)) for row in rows]
    if len(set(texts)) <= len(rows) / 2:
        return True
    return _has_drawing_titles(table) and not any(numbered(texts))


def _has_drawing_titles(table: Clues) -> bool:
    return bool(DRAWING & set(table.meanings))


def _is_titled_long(table: Clues) -> bool:
    """For a sheet such as `Feature, Actual`, whose titles announce a name and a value."""
    meanings = table.meanings
    values = [index for index in table.numeric if meanings[index] == VALUE]
    names = [index for index, role in enumerate(meanings) if role in _TITLES_OF_NAMES]
    if not values or not names:
        return False
    words = [index for index in names if index not in table.numeric]
    if any(meanings[index] != NAME for index in words):
        return True
    # `id` may as well be the serial number of a part, so the cells must decide.
    rows = [row for row in table.sample if is_number(cell_at(row, values[0]))]
    if _nominals_show_characteristics(table, rows):
        return True
    return any(_holds_names(table, rows, index) for index in words)


def _typical_spread(values: Array) -> float:
    """The median over the lines of their median absolute deviation."""
    lines = values[np.count_nonzero(~np.isnan(values), axis=1) > 1]
    if not len(lines):
        return 0.0
    return float(median(median(np.abs(lines - median(lines, 1)[:, None]), 1)))


def _spreads(table: Clues, columns: Sequence[Profile]) -> tuple[float, float]:
    """Down the columns, and across the lines."""
    is_part = [meaning(row[0]) not in DRAWING | {SUMMARY} for row in table.sample]
    values = np.array([series.array for series in columns[:200]])[:, is_part][:, :200]
    return _typical_spread(values), _typical_spread(values.T)


def _titled_nominals_differ(table: Clues) -> bool:
    """For a sheet with words to name its lines, and one column that is titled as the nominal."""
    if table.meanings.count(NOMINAL) != 1 or not table.text_columns:
        return False
    nominals = table.column(table.meanings.index(NOMINAL))
    return nominals.variety > 1


def _drawing_columns(table: Clues) -> list[Profile]:
    """Those that are titled so, and the nominals in columns of callouts such as `20 ±0.1`."""
    found = [table.column(i) for i in table.numeric if table.meanings[i] in DRAWING]
    for index in table.text_columns:
        sizes = np.array([callout(x).get(NOMINAL, np.nan) for x in table.column(index).cells])
        if not np.isnan(sizes).all():
            found.append(Profile(index, Title(), (), sizes))
    return found


def _running_along(series: Profile, others: Sequence[Profile]) -> Iterator[Profile]:
    """Those that rise and fall with it from line to line, and stay close to it."""
    close = np.ptp(series.present) / 20 if series.given.any() else 0.0
    for other in others:
        both = other.given & series.given
        distances = np.abs(other.array - series.array)
        if 2 * np.count_nonzero(distances < close) < both.sum():
            continue  # as for most pairs, and far quicker to tell than a median
        theirs, own = other.array[both], series.array[both]
        if other is series or len(set(theirs.tolist())) < 2:
            continue
        stays_close = median(distances) < min(np.ptp(theirs), np.ptp(own)) / 20
        if stays_close and np.corrcoef(theirs, own)[0, 1] > 0.99:
            yield other


def _has_nominals(table: Clues, columns: Sequence[Profile]) -> bool:
    """Whether a column of round numbers, which differ, runs along a column of measured ones."""
    if _titled_nominals_differ(table):
        return True
    compared, drawing = columns[:_MOST_COMPARED], _drawing_columns(table)
    for series in compared:
        parts = PartValues(series.array[:, None])
        for other in _running_along(series, [*compared, *drawing]):
            if parts.is_near(other) and (other in drawing or parts.is_rounder(other)):
                return True
    return False


def _is_grouped(table: Clues, columns: Sequence[Profile]) -> bool:
    """Whether the one column of values falls into far-apart groups by one or two others."""
    if len(columns) == 1 and numbering_of_sizes(table, columns[0].array) is not None:
        return True
    words = [i for i in table.text_columns if table.meanings[i] not in MARKS_A_PART]
    compared = columns[:_MOST_COMPARED]
    for indices in (*combinations(words, 1), *combinations(words[:5], 2)):
        groups = groups_of(zip(*(table.texts(index) for index in indices), strict=True))
        # What is constant in each group is its drawing.
        varying = [x for x in compared if any(len({x.cells[p] for p in g}) > 1 for g in groups)]
        if 0 < len(varying) <= 2 and separation(varying[0].array, groups) > _FAR_APART:
            return len(varying) == 1 or len(varying) < len(columns)
    return False


def _is_unique(table: Clues, index: int) -> bool:
    return len(set(table.texts(index))) == len(table.sample)


def _are_parts(table: Clues, family: Sequence[Profile]) -> bool:
    """Whether numbered columns agree along each line, while the lines differ."""
    down, across = _spreads(table, family)
    return across < down / 5


def _row_layout(table: Clues, columns: Sequence[Profile]) -> Layout:
    """Lines that name their characteristic hold one value each, or those of several parts."""
    if part_family(columns):
        return "transposed"
    if not columns or VALUE in table.meanings:
        return "long"
    places = {series: fineness(series) for series in varied_columns(columns[:_MOST_COMPARED])}
    for series, own in places.items():
        alike = [other for other, theirs in places.items() if abs(theirs - own) < 0.7]
        company = sum(map(PartValues(series.array[:, None]).is_near, alike))
        # Three that are rounder than another column may be a nominal and its limits.
        if company > (2 if own > max(places.values()) - 0.7 else 3):
            return "transposed"
    return "long"


def _lines_have_names(table: Clues, columns: Sequence[Profile]) -> bool:
    """Words in the first column; or words left of the values, which differ in every line."""
    return any(
        index == 0 or (index < columns[0].index and _is_unique(table, index))
        for index in table.text_columns
    )


def _has_numbered_parts(table: Clues, columns: Sequence[Profile]) -> bool:
    """For a sheet with `Part 1, Part 2, Part 3` after the names or the drawing."""
    family = part_family(columns)
    if not family or len(table.body.rows) < 2 or not _are_parts(table, family):
        return False
    has_drawing = len(family) < len(columns) or _has_drawing_titles(table)
    return has_drawing or (len(family) > 2 and _lines_have_names(table, columns))


def _has_several_values_in_a_line(table: Clues, columns: Sequence[Profile]) -> bool:
    """For a sheet that is titled like a long one, but has further parts after its first value."""
    family = part_family(columns)
    return len(family) > 1 and _are_parts(table, family)


def _lists_each_characteristic_once(table: Clues) -> bool:
    """For a sheet with a title such as `Feature`, whose first column of words never repeats."""
    words = table.text_columns
    is_titled = any(table.meanings[index] == CHARACTERISTIC for index in words)
    return is_titled and _is_unique(table, words[0])


def _starts_with_characteristics(table: Clues, columns: Sequence[Profile]) -> bool:
    """The first title says so; or words stand first, before a drawing or parts `1, 2, 3`."""
    if table.meanings[0] == CHARACTERISTIC:
        return True
    are_counted = all(series.title.name.isdigit() for series in columns)
    is_likely = 0 in table.text_columns and (are_counted or _has_drawing_titles(table))
    return is_likely and _row_layout(table, columns) == "transposed"


def _by_spreads(table: Clues, columns: Sequence[Profile]) -> Layout:
    """Where nothing else tells: the values of one characteristic lie closer together."""
    if len(table.body.rows) == 1:
        return "transposed"
    down, across = _spreads(table, columns)
    if across < down / 5:
        has_names = _lines_have_names(table, columns)
        return "transposed" if has_names or not table.body.header else "wide"
    has_many_lines = len(table.body.rows) >= len(columns)
    if down < across / 5 or (table.body.header and (has_many_lines or 0 in table.numeric)):
        return "wide"
    raise InputError(
        "The numbers could be a characteristic in each column, one in each row, or all one.",
        "Choose the layout (on the command line, with --layout wide, transposed or block).",
    )


def _lines_are_lots(table: Clues, columns: Sequence[Profile]) -> bool:
    """Lines of like values, which their title calls lots, or which share one stated drawing."""
    if CHARACTERISTIC in table.meanings or NAME in table.answered_columns.values():
        return False
    drawing = [series for series in _drawing_columns(table) if series.given.any()]
    if len(table.sample) < 3 or any(np.ptp(x.present) for x in drawing):
        return False
    parts = PartValues(np.array([series.array for series in part_family(columns) or columns]).T)
    centres = parts.centre[~np.isnan(parts.centre)]
    if not len(centres):
        return False
    are_alike = np.ptp(centres) <= max(5 * median(parts.spread), 0.02 * abs(median(centres)))
    is_titled = any(
        gauge_words(table.title(i)) in ({LOT}, {OPERATOR}) for i in range(columns[0].index)
    )
    is_stated_once = bool(drawing) and all(series.given.sum() == 1 for series in drawing)
    return bool(are_alike and (is_titled or is_stated_once))


def find_layout(table: Clues) -> Layout:
    """`wide` stands for `block` too, where only its plan tells which."""
    columns = candidates(table)
    layout = _first_fitting_layout(table, columns)
    is_by_line = layout == "transposed" or (layout == "wide" and _has_one_drawing(table, columns))
    return "block" if is_by_line and columns and _lines_are_lots(table, columns) else layout


def _has_one_drawing(table: Clues, columns: Sequence[Profile]) -> bool:
    """For numbered columns, with one set of limits before or after them all."""
    roles = [role for role in table.meanings if role in DRAWING]
    is_family = len(part_family(columns)) == len(columns) > 2
    return is_family and 0 < len(roles) == len(set(roles))


def _first_fitting_layout(table: Clues, columns: Sequence[Profile]) -> Layout:
    if _is_number_and_value(table, columns):
        return "long"
    if NAME in table.answered_columns.values():  # the user says that the lines have names
        return _row_layout(table, columns)
    if _is_titled_long(table) and not _has_several_values_in_a_line(table, columns):
        return "long"
    if _has_nominals(table, columns):  # lines with different nominals are no parts
        return _row_layout(table, columns)
    if _has_numbered_parts(table, columns):
        return "transposed"
    if _is_grouped(table, columns):
        return "long"
    if len(columns) < 3:  # too few to compare the spreads
        if columns and _lists_each_characteristic_once(table):
            return _row_layout(table, columns)
        return "wide"
    if _starts_with_characteristics(table, columns):
        return "transposed"
    return _by_spreads(table, columns)
