"""Which columns count the values, say whether they are failures, or bound their classes.

These are found before the layout, which is then told from the other columns alone.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tolcore.files.measurements.plan import Clues
from tolcore.files.measurements.tallies.class_roles import find_classes, find_edges
from tolcore.files.measurements.tallies.count_roles import find_counts
from tolcore.files.measurements.tallies.outcome_roles import find_outcomes
from tolcore.files.measurements.tallies.search import (
    COUNTING,
    TallySearch,
    is_sorted,
    variation,
)
from tolcore.files.measurements.tallies.status_roles import find_status
from tolcore.files.measurements.tallies.words import (
    DERIVED,
    LIFE,
    MAYBE_COUNT,
    STATUS,
    tally_meaning,
)
from tolcore.files.measurements.vocabulary import (
    COUNT,
    COUNT_OF,
    FAILED_COUNT,
    LABEL,
    LOWER_EDGE,
    SUMMARY,
    SUSPENDED_VALUE,
    TALLY,
    UPPER_EDGE,
    VALUE,
)


def _warn_of_marks(search: TallySearch) -> None:
    """Some programs mark a suspended unit with a star or a minus. Others mean something else."""
    for series in search.columns:
        is_value = search.answered.get(series.index, VALUE) == VALUE and series.given.all()
        if is_value and tally_meaning(series.title.text) == LIFE:
            has_minus = series.array.min() < 0 and variation(np.abs(series.array)) > 0.05
            has_star = any("*" in str(cell) for cell in series.cells)
            if has_star or (has_minus and np.abs(series.array).min() >= 1):
                search.doubts[series.index] = (
                    f"If {'*' if has_star else 'a minus'} in {series.label} marks suspended "
                    "units, write + after those values instead."
                )


def _warn_of_shares(search: TallySearch) -> None:
    """Percentages or running totals beside sorted values, with no counts to go by."""
    measured = search.measured()
    if search.roles or len(measured) != 1 or not is_sorted(measured[0].present):
        return
    for series in search.free():
        if search.proposed[series.index] == DERIVED and series.given.all():
            search.doubts[series.index] = (
                f"Each line was read as one unit, whatever {series.label} says. If the lines stand "
                "for several, give the number on each in a column titled Count."
            )


def _settle_the_rest(search: TallySearch) -> None:
    is_counted = search.has(COUNT, FAILED_COUNT)
    for series in search.free():
        proposed = search.proposed[series.index]
        if proposed in COUNTING | {DERIVED} and series.given.any():
            search.others[series.index] = SUMMARY
            if proposed in COUNTING - {MAYBE_COUNT} and not is_counted:
                search.warn(series, "how many units each line stands for", COUNT)
        elif proposed in {STATUS, *COUNT_OF}:
            search.others[series.index] = LABEL
    measured = search.measured()
    lives = [x for x in measured if search.is_life(x) or len(measured) == 1]
    search.others |= {x.index: VALUE for x in lives if x.index not in search.roles}
    edges = [i for i, role in search.roles.items() if role in {LOWER_EDGE, UPPER_EDGE}]
    values = [i for i, role in search.roles.items() if role in {VALUE, SUSPENDED_VALUE}]
    search.others |= dict.fromkeys([*values, *sorted(edges)[:1]], VALUE)


def _searched(table: Clues) -> TallySearch:
    search = TallySearch(table)
    if table.answered_layout != "transposed" and len(search.columns[0].cells) > 1:
        for rule in (
            _warn_of_marks,
            find_classes,
            find_edges,
            find_outcomes,
            find_status,
            find_counts,
            _warn_of_shares,
        ):
            rule(search)
    if search.roles:
        _settle_the_rest(search)
    return search


def find_tally(table: Clues) -> TallySearch:
    """An answer that only confirms one edge, say, must not keep the other from being found."""
    answered = table.answered_columns
    plain = _searched(replace(table, answered_columns={}))
    found = plain.others | plain.roles
    agree = all(found.get(i, LABEL if x in TALLY else x) == x for i, x in answered.items())
    if answered and not (agree and plain.roles and not plain.open and not plain.doubts):
        return _searched(table)
    plain.answered = {**plain.answered, **answered}
    return plain
