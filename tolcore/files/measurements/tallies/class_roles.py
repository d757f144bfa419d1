"""Which columns bound the classes, in a cell such as `5-10` or as two edges."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from tolcore.files.grid import cell_text
from tolcore.files.measurements.cells import class_edges, is_missing, suspended_at
from tolcore.files.measurements.tallies.search import (
    COUNTING,
    TallySearch,
    is_sorted,
    may_count,
    variation,
)
from tolcore.files.measurements.tallies.words import (
    NAMES_CENSORING,
    NO_END,
    STATUS,
    code_of,
    edge_meaning,
)
from tolcore.files.measurements.vocabulary import (
    COUNT,
    DRAWING,
    FAILED,
    LABEL,
    LOWER_EDGE,
    UPPER_EDGE,
    VALUE,
    gauge_words,
    roles_text,
)
from tolcore.files.profile import Profile


def _are_classes(search: TallySearch, series: Profile, marked: Sequence[str], filled: int) -> bool:
    """`marked` are its cells that read as a class."""
    counting = [x for x in search.free() if x is not series and may_count(x)]
    are_suspended = [x.endswith("+") or bool(suspended_at(x)) for x in marked]
    if 2 * len(series.present) > filled or any(are_suspended):
        is_counted = search.has(COUNT) or any(
            search.proposed[x.index] in COUNTING for x in counting
        )
        is_plus = all(are_suspended) and variation(series.present) > 0.02
        if any(map(suspended_at, marked)):  # `12S` may also name a part
            is_plus = is_plus and not search.measured(without=[series])
        return is_counted or search.is_life(series) or is_plus
    rivals = search.measured(without=[series])
    are_parts = bool(gauge_words(series.title.name) - {""})  # parts 1-10, 11-20
    is_table = len(set(marked)) == filled > 3 and len(search.columns) == 2 and not are_parts
    is_bare = is_table and all(x in counting and not x.title.meaning for x in rivals)
    return search.answered.get(series.index) == VALUE or is_bare or not rivals


def find_classes(search: TallySearch) -> None:
    """Cells such as `5-10`, `<5` or `120+`, unless they are the drawing of other values."""
    meanings = search.table.meanings
    for series in search.columns:
        is_other = meanings[series.index] in DRAWING | {"identifier", "date"}
        proposed = LABEL if is_other and not search.is_life(series) else VALUE
        if search.answered.get(series.index, proposed) != VALUE:
            continue
        filled = [cell for cell in series.cells if not is_missing(cell)]
        marked = [cell_text(cell) for cell in filled if class_edges(cell)]
        if not marked or len(marked) + len(series.present) < 0.8 * len(filled):
            continue
        may_be_drawing = not series.given.any() and DRAWING & set(meanings)
        if not may_be_drawing and _are_classes(search, series, marked, len(filled)):
            search.roles[series.index] = VALUE


def _weigh_edges(search: TallySearch, lower: Profile, upper: Profile) -> None:
    start, end = lower.array, np.where(upper.array == -1, np.nan, upper.array)
    if np.mean(start > end) >= 0.2:
        return
    rest = [x for x in search.columns if x not in (lower, upper)]
    is_counted = any(search.proposed[x.index] in COUNTING | {FAILED, STATUS} for x in rest)
    rivals = search.measured(without=[lower, upper])
    if len(start) > 3 and np.array_equal(start[1:], end[:-1]):  # the classes meet
        is_pair = is_counted or (len(rivals) == 1 and may_count(rivals[0]))
    elif rivals or not (is_sorted(lower.present) or variation(lower.present) > 0.2):
        return
    else:
        is_titled = [edge_meaning(x.title.text) for x in (lower, upper)] == [LOWER_EDGE, UPPER_EDGE]
        # A unit that failed at a known time has it twice, and one that did not has no end.
        are_lives = search.is_life(lower) or 0 in start or np.mean(start == end) > 0.25
        is_open = (are_lives and np.isnan(end).any()) or NO_END & set(map(code_of, upper.cells))
        is_pair = is_titled and bool(is_counted or is_open or search.has(COUNT))
        is_ordered = len(start) > 5 and not np.any(start > end)
        is_ordered = is_ordered and not NAMES_CENSORING.search(lower.title.text + upper.title.text)
        if not is_pair and is_ordered and (is_open or all(map(search.is_life, (lower, upper)))):
            search.doubts[upper.index] = (
                f"{lower.label} and {upper.label} were not read as classes. If each unit failed "
                f"between them, set them to {roles_text(LOWER_EDGE)} and {roles_text(UPPER_EDGE)}."
            )
    if is_pair:
        search.roles |= {lower.index: LOWER_EDGE, upper.index: UPPER_EDGE}


def find_edges(search: TallySearch) -> None:
    """Two columns that are titled so, or whose classes meet, where nothing else is measured."""
    free = [x for x in search.free() if x.given.any()]
    for lower, upper in pairwise(free):
        if not search.has(LOWER_EDGE, UPPER_EDGE):
            _weigh_edges(search, lower, upper)
    # A spreadsheet's histogram names each class by its end.
    if free and not search.has(LOWER_EDGE, UPPER_EDGE) and code_of(free[0].cells[-1]) in NO_END:
        search.roles[free[0].index] = UPPER_EDGE
