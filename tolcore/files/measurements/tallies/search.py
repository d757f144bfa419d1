"""What the rules for classes, statuses and counts know of a table, and what they have found."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tolcore.files.grid import header_key
from tolcore.files.measurements.cells import class_edges, is_number
from tolcore.files.measurements.numbering import counts_along
from tolcore.files.measurements.plan import Clues
from tolcore.files.measurements.tallies.words import (
    DERIVED,
    LIFE,
    MAYBE_COUNT,
    MEASURED_TOO,
    tally_meaning,
)
from tolcore.files.measurements.vocabulary import (
    COUNT,
    DRAWING,
    FAILED,
    FAILED_COUNT,
    LOWER_EDGE,
    MARKS_A_PART,
    SUMMARY,
    SUSPENDED,
    SUSPENDED_COUNT,
    TALLY,
    VALUE,
    meaning,
    roles_text,
)
from tolcore.files.profile import Profile
from tolcore.files.roles import line_label
from tolcore.files.vocabulary import NAME
from tolcore.model.errors import quoted
from tolcore.model.shapes import Array

_MOST_COLUMNS = 40
_CLOCK = "clock"
COUNTING = {COUNT, MAYBE_COUNT, FAILED_COUNT, SUSPENDED_COUNT}


def may_count(series: Profile) -> bool:
    """Mostly whole numbers, so that a bad count is refused, and no serial numbers."""
    numbers = series.present
    is_whole = (numbers == np.round(numbers)) & (numbers >= 0)
    is_serial = len(numbers) > 3 and np.all(np.diff(numbers) == 1)
    return bool(len(numbers) and is_whole.mean() > 0.6 and not is_serial)


def variation(values: Array) -> float:
    """Their standard deviation over their mean."""
    return float(values.std() / values.mean()) if len(values) and values.mean() > 0 else 0.0


def is_even(values: Array) -> bool:
    steps = np.diff(values)
    return len(values) > 3 and bool(
        np.mean(np.isclose(steps, np.median(steps)) & (steps != 0)) > 0.7
    )


def _proposed(series: Profile, *, has_sizes: bool) -> str:
    """What the title proposes, unless the numbers show a clock, a weight or a runout."""
    proposed, numbers = tally_meaning(series.title.text), series.present
    if not len(numbers):
        return proposed
    if proposed == LIFE:
        is_clock = has_sizes and is_even(numbers)
        return _CLOCK if is_clock else LIFE if variation(numbers) > 0.05 else ""
    is_whole = np.mean(numbers % 1 == 0) > 0.6
    if header_key(series.title.text) in MEASURED_TOO:
        return proposed if is_whole and numbers.max() <= 2 else ""
    return proposed if is_whole or proposed in {DERIVED, FAILED, SUSPENDED} else ""


def is_sorted(values: Array) -> bool:
    """Without repeats, though perhaps starting over for another group."""
    steps = np.diff(values)
    turns = min(np.count_nonzero(steps <= 0), np.count_nonzero(steps >= 0))
    return len(values) > 3 and bool(turns <= (len(values) - 4) // 6)


class TallySearch:
    """`roles` has the columns found so far, and `others` the roles that follow for the rest."""

    def __init__(self, table: Clues) -> None:
        self.table, self.answered = table, table.answered_columns
        rows = [x for x in table.sample if meaning(line_label(x)) not in DRAWING | {SUMMARY}]
        rows = [row for row in rows if any(is_number(x) or class_edges(x) for x in row[:40])]
        indices = range(min(table.body.width, _MOST_COLUMNS))
        self.columns = [table.column(index, rows) for index in indices]
        has_sizes = any(
            np.any(x.present % 1) for x in self.columns if not tally_meaning(x.title.text)
        )
        self.proposed = [_proposed(series, has_sizes=has_sizes) for series in self.columns]
        self.roles = {index: role for index, role in self.answered.items() if role in TALLY}
        self.others: dict[int, str] = {}
        self.open: list[int] = []
        self.hints: list[str] = []  # for the question
        self.doubts: dict[int, str] = {}  # by column

    def free(self) -> list[Profile]:
        taken = {*self.roles, *self.others, *self.answered}
        return [series for series in self.columns if series.index not in taken]

    def has(self, *roles: str) -> bool:
        return any(role in roles for role in self.roles.values())

    def is_life(self, series: Profile) -> bool:
        return self.proposed[series.index] == LIFE

    def is_measured(self, series: Profile) -> bool:
        index, numbers = series.index, series.present
        if self.roles.get(index) in {VALUE, LOWER_EDGE} or self.answered.get(index) == VALUE:
            return True
        if index in self.roles or index in self.answered or index not in self.table.numeric:
            return False
        if self.is_life(series) or not len(numbers):
            return bool(len(numbers))
        is_other = self.table.meanings[index] in {*DRAWING, *MARKS_A_PART, SUMMARY, NAME}
        is_counter = counts_along(numbers) and numbers[0] in (0, 1)
        return not (is_other or is_counter or self.proposed[index] or set(numbers) <= {0, 1})

    def measured(self, without: Sequence[Profile] = ()) -> list[Profile]:
        return [x for x in self.columns if x not in without and self.is_measured(x)]

    def ask(self, series: Profile, role: str, hint: str) -> None:
        self.roles[series.index] = role
        self.open.append(series.index)
        self.hints.append(hint)

    def warn(self, series: Profile, what: str, *roles: str) -> None:
        title = quoted(series.title.name or f"Column {series.index + 1}")
        self.doubts[series.index] = (
            f"{title} may say {what}, but was not read that way. If it does, set it to "
            f"{roles_text(*roles)}."
        )

    def clues(self, table: Clues) -> Clues:
        """Those of the plain table, with the roles that are settled by now."""
        answered = {i: role for i, role in self.answered.items() if role not in TALLY}
        return replace(table, answered_columns=answered | self.others, is_tally=bool(self.roles))
