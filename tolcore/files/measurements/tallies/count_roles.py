"""Which column says how many units each line stands for."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tolcore.files.measurements.numbering import counts_along
from tolcore.files.measurements.tallies.search import (
    TallySearch,
    is_even,
    is_sorted,
    may_count,
    variation,
)
from tolcore.files.measurements.tallies.words import (
    DERIVED,
    MAYBE_COUNT,
)
from tolcore.files.measurements.vocabulary import (
    COUNT,
    FAILED,
    FAILED_COUNT,
    LOT,
    LOWER_EDGE,
    SUMMARY,
    SUSPENDED,
    SUSPENDED_VALUE,
    TALLY,
    UPPER_EDGE,
    VALUE,
    gauge_words,
)
from tolcore.files.profile import Profile
from tolcore.model.shapes import Array


def _is_histogram(values: Array, counts: Array) -> bool:
    """Values in even steps, whose counts rise from few and fall again."""
    is_table = len(values) == len(counts) > 4 and is_sorted(values) and is_even(values)
    return is_table and bool(3 * max(counts[0], counts[-1]) <= counts.max())


def _weigh_untitled_count(
    search: TallySearch, series: Profile, untitled: Sequence[Profile]
) -> None:
    counts = series.present
    rest = search.measured(without=untitled) or search.measured(without=[series])
    if len(rest) != 1:
        return
    is_small = counts.min() <= 5 and counts.max() > 1 and not counts_along(counts)
    # Unlike the numbers of rigs, counts skip many.
    is_likely = is_small and search.has(FAILED, SUSPENDED) and counts.max() > 2 * len(set(counts))
    has_classes = search.has(LOWER_EDGE, UPPER_EDGE) or not rest[0].given.any()
    if is_likely or has_classes or _is_histogram(rest[0].present, counts):
        search.ask(series, COUNT, "A count says how many units its line stands for.")
    elif is_small and len(search.measured(without=[series])) == 1:
        search.warn(series, "how many units each line stands for", COUNT)


def _weigh_titled_count(search: TallySearch, series: Profile, how_many: int) -> None:
    """Lots have a quantity too, subgroups a size, and parts a weight or a frequency."""
    rest, counts = search.measured(), series.present
    is_clear, steps = search.proposed[series.index] == COUNT, np.diff(counts)
    is_plausible = is_clear or counts.min() <= 1 or 3 * counts.min() <= counts.max()
    if search.has(*TALLY - {COUNT}, VALUE):
        if is_plausible or search.has(LOWER_EDGE, UPPER_EDGE, VALUE):
            search.roles[series.index] = COUNT
        return
    is_serial = not is_clear and (counts_along(counts) or np.all(steps > 0))
    if not rest or is_serial or not (steps.any() or is_clear):
        return
    values = rest[0].present
    if is_even(values) and variation(counts) > 0.1 and steps.max() > 0:
        is_plausible = True
    others = [x for x in search.columns if x not in rest and not search.proposed[x.index]]
    has_lots = any(LOT in gauge_words(x.title.name) for x in others)
    names_lines = has_lots or any(len(set(x.cells)) == len(x.cells) for x in others)
    # Some values in a tally are rare, while every lot is large.
    has_rare = steps.any() and counts.min() <= 5
    is_tally = is_sorted(values) or (is_clear and not names_lines and has_rare)
    if is_plausible and is_tally and len(rest) <= how_many and (steps.any() or not names_lines):
        search.roles[series.index] = COUNT
    elif len(rest) == 1 and len(search.columns) == 2 and counts.min() == 1:
        search.ask(series, COUNT, "A count says how many units its line stands for.")
    elif is_plausible and steps.any() and not has_lots and (len(rest) == 1 or is_clear):
        search.warn(series, "how many units each line stands for", COUNT)


def find_counts(search: TallySearch) -> None:
    if search.has(FAILED_COUNT, SUSPENDED_VALUE):
        return
    counting = [x for x in search.free() if may_count(x) and x.title.unit in {"", "pcs", "-"}]
    titled = [x for x in counting if search.proposed[x.index] in {COUNT, MAYBE_COUNT}]
    titled = [x for x in titled if search.proposed[x.index] == COUNT] or titled
    if titled and not search.measured():  # a midpoint or a deviation is all that the table gives
        sorted_ones = (x for x in search.free() if x not in titled and is_sorted(x.present))
        for series in list(sorted_ones)[:1]:
            if search.proposed[series.index] == DERIVED or series.title.meaning == SUMMARY:
                search.answered = {**search.answered, series.index: VALUE}
    for series in titled:
        _weigh_titled_count(search, series, len(titled))
    untitled = [
        x for x in counting if not search.table.meanings[x.index] + search.proposed[x.index]
    ]
    for series in () if titled or search.has(COUNT) else untitled:
        _weigh_untitled_count(search, series, untitled)
