"""Columns such as `Failures` and `Suspensions`: the lives themselves, or counts at each life."""

from __future__ import annotations

from collections.abc import Sequence

from tolcore.files.measurements.tallies.search import (
    COUNTING,
    TallySearch,
    may_count,
)
from tolcore.files.measurements.tallies.words import (
    WEAK,
    code_meaning,
    code_of,
    tally_meaning,
    words_of,
)
from tolcore.files.measurements.vocabulary import (
    COUNT,
    COUNT_OF,
    FAILED,
    FAILED_COUNT,
    LOWER_EDGE,
    SUSPENDED,
    SUSPENDED_COUNT,
    SUSPENDED_VALUE,
    VALUE,
)
from tolcore.files.profile import Profile


def _titled(search: TallySearch, role: str) -> list[Profile]:
    has_lives = any(map(search.is_life, search.columns))
    keys = {x.title.key for x in search.columns if has_lives and may_count(x)}

    def says(series: Profile) -> bool:
        words = words_of(series.title.name) if search.is_life(series) else ()
        is_proposed = search.proposed[series.index] in {role, COUNT_OF[role]}
        is_lettered = {"f", "s"} <= keys and series.title.key == role[0]
        return is_proposed or is_lettered or role in map(tally_meaning, words)

    return [x for x in search.free() if x.index in search.table.numeric and says(x)]


def _take_as_lives(
    search: TallySearch, failed: Sequence[Profile], suspended: Sequence[Profile]
) -> None:
    """Each may have its counts in the next column."""
    for columns, role in ((failed, VALUE), (suspended, SUSPENDED_VALUE)):
        for series in columns:
            is_count = search.proposed[series.index] in COUNTING and series is not columns[0]
            own = COUNT if is_count else role
            (search.others if own == VALUE else search.roles)[series.index] = own


def _weigh_lone_failures(search: TallySearch, series: Profile) -> None:
    """Counts at each life, unless they are codes. Beside a status, they count all units."""
    are_codes = series.present.max() <= 1 or series.title.key == "event"
    if are_codes and search.proposed[series.index] != FAILED_COUNT:
        return
    words = {code_meaning(code_of(x)) for other in search.free() for x in other.cells[:300]}
    has_status = search.has(FAILED, SUSPENDED) or (FAILED in words and words & {SUSPENDED, WEAK})
    if has_status and series.given.all() and series.present.min() >= 1:
        search.roles[series.index] = COUNT
        return
    search.roles[series.index] = FAILED_COUNT
    if not search.has(SUSPENDED_COUNT):
        search.doubts[series.index] = (
            f"{series.label} was read as the number that failed at each value. "
            "If other units did not fail, count them in a column titled Suspended."
        )


def find_outcomes(search: TallySearch) -> None:
    failed = _titled(search, FAILED)
    suspended = [series for series in _titled(search, SUSPENDED) if series not in failed]
    if not suspended and not search.has(SUSPENDED_VALUE):  # `Time to failure` is any life then
        failed = [series for series in failed if not search.is_life(series)]
    both = failed + suspended
    rest = search.measured(without=both)
    are_counts = bool(rest) and all(may_count(x) and not search.is_life(x) for x in both)
    are_lives = search.has(LOWER_EDGE, VALUE) or (len(rest) == 1 and search.is_life(rest[0]))
    if (failed or search.has(FAILED_COUNT)) and suspended and are_counts:
        search.roles |= {x.index: FAILED_COUNT for x in failed}
        search.roles |= {x.index: SUSPENDED_COUNT for x in suspended}
    elif failed and suspended and not any(set(x.present) <= {0, 1} for x in both):
        _take_as_lives(search, failed, suspended)
    elif len(failed) == 1 and are_counts and are_lives:
        _weigh_lone_failures(search, failed[0])
