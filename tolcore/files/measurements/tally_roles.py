"""Which columns count the values, say whether they are failures, or bound their classes.

These are found before the layout, which is then told from the other columns alone.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tolcore.files.grid import cell_at, cell_text, header_key, split_header
from tolcore.files.measurements.cells import class_edges, is_missing, is_number
from tolcore.files.measurements.numbering import counts_along
from tolcore.files.measurements.plan import Clues
from tolcore.files.measurements.tallies import code_of, legend, owner_of, read_codes
from tolcore.files.measurements.vocabulary import (
    COUNT,
    COUNT_OF,
    DERIVED,
    DRAWING,
    FAILED,
    FAILED_COUNT,
    LABEL,
    LEFT,
    LIFE,
    LOT,
    LOWER_EDGE,
    MARKS_A_PART,
    MAYBE_COUNT,
    MEASURED_TOO,
    NAMES_A_CAUSE,
    NAMES_CENSORING,
    NO,
    NO_END,
    PASSED,
    STATUS,
    SUMMARY,
    SUSPENDED,
    SUSPENDED_COUNT,
    SUSPENDED_VALUE,
    TALLY,
    UPPER_EDGE,
    VALUE,
    WEAK,
    YES,
    code_meaning,
    edge_meaning,
    gauge_words,
    meaning,
    tally_meaning,
)
from tolcore.files.profile import Profile
from tolcore.files.roles import line_label
from tolcore.files.vocabulary import NAME
from tolcore.model.errors import quoted
from tolcore.model.shapes import Array

_MOST_COLUMNS = 40
_MOST_CODES = 30
_CLOCK = "clock"
_SURE, _LIKELY, _POSSIBLE = range(3)  # which give a role, a question and a warning
_COUNTING = {COUNT, MAYBE_COUNT, FAILED_COUNT, SUSPENDED_COUNT}


def _may_count(series: Profile) -> bool:
    """Mostly whole numbers, so that a bad count is refused, and no serial numbers."""
    numbers = series.present
    is_whole = (numbers == np.round(numbers)) & (numbers >= 0)
    is_serial = len(numbers) > 3 and np.all(np.diff(numbers) == 1)
    return bool(len(numbers) and is_whole.mean() > 0.6 and not is_serial)


def _variation(values: Array) -> float:
    """Their standard deviation over their mean."""
    return float(values.std() / values.mean()) if len(values) and values.mean() > 0 else 0.0


def _is_even(values: Array) -> bool:
    steps = np.diff(values)
    return len(values) > 3 and bool(
        np.mean(np.isclose(steps, np.median(steps)) & (steps != 0)) > 0.7
    )


def _proposed(title: str, series: Profile, *, has_sizes: bool) -> str:
    """What the title proposes, unless the numbers show a clock, a weight or a runout."""
    proposed, numbers = tally_meaning(title), series.present
    if not len(numbers):
        return proposed
    if proposed == LIFE:
        is_clock = has_sizes and _is_even(numbers)
        return _CLOCK if is_clock else LIFE if _variation(numbers) > 0.05 else ""
    is_whole = np.mean(numbers % 1 == 0) > 0.6
    if header_key(title) in MEASURED_TOO:
        return proposed if is_whole and numbers.max() <= 2 else ""
    return proposed if is_whole or proposed in {DERIVED, FAILED, SUSPENDED} else ""


def _is_sorted(values: Array) -> bool:
    """Without repeats, though perhaps starting over for another group."""
    steps = np.diff(values)
    turns = min(np.count_nonzero(steps <= 0), np.count_nonzero(steps >= 0))
    return len(values) > 3 and bool(turns <= (len(values) - 4) // 6)


def _is_histogram(values: Array, counts: Array) -> bool:
    """Values in even steps, whose counts rise from few and fall again."""
    is_table = len(values) == len(counts) > 4 and _is_sorted(values) and _is_even(values)
    return is_table and bool(3 * max(counts[0], counts[-1]) <= counts.max())


class TallyFinder:
    """After `find`, `roles` has those columns, and `others` the roles that follow for the rest."""

    def __init__(self, table: Clues) -> None:
        self.table, self.answered = table, table.answered_columns
        rows = [x for x in table.sample if meaning(line_label(x)) not in DRAWING | {SUMMARY}]
        rows = [row for row in rows if any(is_number(x) or class_edges(x) for x in row[:40])]
        indices = range(min(table.body.width, _MOST_COLUMNS))
        self.titles = [cell_text(cell_at(table.body.header, index)) for index in indices]
        self.columns = [table.column(index, rows) for index in indices]
        pairs = list(zip(self.titles, self.columns, strict=True))
        has_sizes = any(np.any(x.present % 1) and not tally_meaning(title) for title, x in pairs)
        self.proposed = [_proposed(title, x, has_sizes=has_sizes) for title, x in pairs]
        self.roles = {index: role for index, role in self.answered.items() if role in TALLY}
        self.others: dict[int, str] = {}
        self.open: list[int] = []
        self.hints: list[str] = []  # for the question
        self.doubts: list[str] = []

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

    def warn(self, series: Profile, what: str, roles: str) -> None:
        title = quoted(series.title.name or f"Column {series.index + 1}")
        self.doubts.append(f"If {title} says {what}, give it the role {roles}. It was not so used.")

    def find_classes(self) -> None:
        """Cells such as `5-10`, `<5` or `120+`, unless they are the drawing of other values."""
        for series in self.columns:
            index, filled = series.index, [cell for cell in series.cells if not is_missing(cell)]
            is_chosen = self.answered.get(index) == VALUE
            is_other = self.table.meanings[index] in DRAWING | {"identifier", "date"}
            if not is_chosen and (
                index in self.answered or (is_other and not self.is_life(series))
            ):
                continue
            marked = [cell_text(cell) for cell in filled if class_edges(cell)]
            if self.is_life(series) and series.given.all() and any("*" in str(x) for x in filled):
                self.doubts.append(
                    f"If * in {quoted(series.title.name)} marks suspended units, write + there."
                )
            if not marked or len(marked) + series.given.sum() < 0.8 * len(filled):
                continue
            counting = [x for x in self.free() if x is not series and _may_count(x)]
            is_counted = self.has(COUNT) or any(
                self.proposed[x.index] in _COUNTING for x in counting
            )
            rivals = self.measured(without=[series])
            if 2 * series.given.sum() > len(filled) or any(x.endswith("+") for x in marked):
                is_plus = all(x[-1] == "+" for x in marked) and _variation(series.present) > 0.02
                is_class = is_counted or self.is_life(series) or is_plus
            else:
                is_table = len(set(marked)) == len(filled) > 3 and len(self.columns) == 2
                is_table = is_table and not gauge_words(series.title.name) - {
                    ""
                }  # parts 1-10, 11-20
                is_bare = is_table and all(x in counting and not x.title.meaning for x in rivals)
                is_class = is_chosen or is_bare or not rivals
            if is_class and (series.given.any() or not DRAWING & set(self.table.meanings)):
                self.roles[index] = VALUE

    def find_edges(self) -> None:
        """Two columns that are titled so, or whose classes meet, where nothing else is measured."""
        if self.has(LOWER_EDGE, UPPER_EDGE):
            return
        free = [x for x in self.free() if x.given.any()]
        for lower, upper in pairwise(free):
            start, end = lower.array, np.where(upper.array == -1, np.nan, upper.array)
            rest = [x for x in self.columns if x not in (lower, upper)]
            is_counted = any(self.proposed[x.index] in _COUNTING | {FAILED, STATUS} for x in rest)
            meet = len(start) > 3 and np.array_equal(start[1:], end[:-1])
            sides = [edge_meaning(self.titles[x.index]) for x in (lower, upper)]
            rivals = self.measured(without=[lower, upper])
            if meet:
                is_pair = is_counted or (len(rivals) == 1 and _may_count(rivals[0]))
            else:
                is_open = bool(np.isnan(end).any()) and (self.is_life(lower) or 0 in start)
                varies = _is_sorted(lower.present) or _variation(lower.present) > 0.2
                is_pair = sides == [LOWER_EDGE, UPPER_EDGE] and varies and not rivals
                is_pair = is_pair and (is_counted or is_open or self.has(COUNT))
            if is_pair and np.mean(start > end) < 0.2:
                self.roles |= {lower.index: LOWER_EDGE, upper.index: UPPER_EDGE}
                return
        for series in free[:1]:  # a spreadsheet's histogram names each class by its end
            if code_of(series.cells[-1]) in NO_END:
                self.roles[series.index] = UPPER_EDGE

    def find_columns_of_each_outcome(self) -> None:
        """`Failures` and `Suspensions` hold the lives themselves, or count those at each life."""

        def titled(role: str) -> list[Profile]:
            return [
                x
                for x in self.free()
                if x.index in self.table.numeric
                and (
                    self.proposed[x.index] in {role, COUNT_OF[role]}
                    or (self.is_life(x) and role in map(tally_meaning, _words(x.title.name)))
                )
            ]

        failed, suspended = titled(FAILED), titled(SUSPENDED)
        suspended = [series for series in suspended if series not in failed]
        both = failed + suspended
        rest = self.measured(without=both)
        are_counts = bool(rest) and all(_may_count(x) and not self.is_life(x) for x in both)
        if (failed or self.has(FAILED_COUNT)) and suspended and are_counts:
            self.roles |= {x.index: FAILED_COUNT for x in failed}
            self.roles |= {x.index: SUSPENDED_COUNT for x in suspended}
        elif failed and suspended and not any(set(x.present) <= {0, 1} for x in both):
            self.others |= {x.index: VALUE for x in failed}
            self.roles |= {x.index: SUSPENDED_VALUE for x in suspended}
        elif len(failed) == 1 and are_counts and self.is_life_test(rest):
            (series,) = failed
            are_codes = header_key(series.title.name) == "event"
            if (series.present.max() > 1 and not are_codes) or self.proposed[
                series.index
            ] == FAILED_COUNT:
                self.roles[series.index] = FAILED_COUNT
                if not self.has(SUSPENDED_COUNT):
                    self.doubts.append(
                        f"{series.label} was read as the number that failed at each value. "
                        "If other units did not fail, count them in a column titled Suspended."
                    )

    def is_life_test(self, measured: Sequence[Profile]) -> bool:
        """Whether lives are all that was measured."""
        return self.has(LOWER_EDGE, VALUE) or (len(measured) == 1 and self.is_life(measured[0]))

    def find_status(self) -> None:
        measured = self.measured()
        lives = list(filter(self.is_life, measured)) or measured
        if not lives or self.has(FAILED_COUNT, SUSPENDED_VALUE):
            return
        by_key = {series.index: series for series in lives}
        given = [index for index, role in self.roles.items() if role in COUNT_OF]
        settled = {owner_of(index, min(given), list(by_key)) for index in given}
        found: list[tuple[int, Profile, str, int]] = []
        for series in self.free():
            codes = list(map(code_of, series.cells))
            is_coded = (
                len(set(codes)) <= _MOST_CODES and self.proposed[series.index] not in _COUNTING
            )
            if is_coded and series not in lives and any(codes) and np.all(series.present % 1 == 0):
                first = min([series.index, *(x.index for _, x, _, _ in found)])
                owner = owner_of(series.index, first, list(by_key))
                if guess := self.status_of(series, codes, by_key[owner]):
                    found.append((guess[0], series, guess[1], owner))
        for doubt, series, role, owner in sorted(found, key=lambda entry: entry[0]):
            if owner in settled:
                continue
            settled.add(owner)
            if doubt == _SURE:
                self.roles[series.index] = role
            elif doubt == _LIKELY:
                read = read_codes(set(map(code_of, series.cells)), role)
                self.ask(
                    series,
                    role,
                    f"With the role {role}, {legend(read, self.titles[series.index] or 'it')} "
                    "Give it the role label if it does not say which units failed.",
                )
            else:
                self.warn(series, "which units had not failed", "failed or suspended")

    def status_of(self, series: Profile, codes: list[str], life: Profile) -> tuple[int, str] | None:
        """How sure it is that this column tells failures from suspensions, and its role."""
        titled, distinct = self.proposed[series.index], set(codes) - {""}
        words = set(map(code_meaning, distinct))
        role = SUSPENDED if titled == SUSPENDED else FAILED
        is_flag = words <= {YES, NO} or distinct == {"t", "f"}
        is_named = role == SUSPENDED and is_flag and NAMES_CENSORING.search(series.title.name)
        if SUSPENDED in words or is_named:
            return _SURE, role
        read = read_codes(set(codes), role)
        is_failed = np.array([read.get(code) != SUSPENDED for code in codes])
        failed, others = life.array[life.given & is_failed], life.array[life.given & ~is_failed]
        is_titled_life = self.is_life(life) or life.index in self.roles
        if self.table.meanings[series.index] in MARKS_A_PART:
            return None
        if not is_titled_life and _is_inspection(failed, others):
            return None
        is_life = is_titled_life or _variation(life.present) > 0.08 or len(failed) > len(others) > 0
        is_status = titled in {STATUS, FAILED, SUSPENDED}
        if is_life and not is_flag and WEAK in words:
            is_plain = FAILED in words and (words <= {FAILED, WEAK, LEFT} or "i" in distinct)
            if is_plain or is_status:
                return _SURE if FAILED in words or "s" in distinct else _LIKELY, role
        if is_life and is_flag and titled in COUNT_OF:
            return _SURE, role
        if is_titled_life and is_status and words <= {FAILED, LEFT} and all(codes):
            return _SURE, role
        are_causes = NAMES_A_CAUSE.search(series.title.name) and words == {""} and all(codes)
        if not len(failed) or not len(others) or are_causes:
            return None
        is_alone = len(self.measured(without=[series])) == 1
        if is_titled_life and len(set(codes)) == 2:
            if _ended_the_test(others, failed) and not set(read) - distinct:
                return _SURE if is_status or PASSED in words else _LIKELY, role
            if _ended_the_test(failed, others):
                return _LIKELY, SUSPENDED
        if PASSED in words:  # a failed inspection is no life test
            is_likely = FAILED in words and _variation(life.present) > 0.25
            return (_LIKELY if is_likely else _POSSIBLE, role) if is_titled_life else None
        # Form errors spread as widely as lives, but are small numbers.
        is_likely = is_titled_life or (_variation(failed) > 0.25 and failed.max() > 100)
        if is_status and (is_likely or is_flag):
            return _LIKELY if is_likely else _POSSIBLE, role
        if is_flag and is_alone:
            return _LIKELY if is_likely and series.given.all() else _POSSIBLE, role
        return None

    def find_counts(self) -> None:
        if self.has(FAILED_COUNT, SUSPENDED_VALUE):
            return
        units = [split_header(title)[1] for title in self.titles]
        counting = [x for x in self.free() if _may_count(x) and units[x.index] in {"", "pcs", "-"}]
        titled = [x for x in counting if self.proposed[x.index] in {COUNT, MAYBE_COUNT}]
        titled = [x for x in titled if self.proposed[x.index] == COUNT] or titled
        if titled and not self.measured():  # a midpoint or a deviation is all that the table gives
            sorted_ones = (x for x in self.free() if x not in titled and _is_sorted(x.present))
            for series in list(sorted_ones)[:1]:
                if self.proposed[series.index] == DERIVED or series.title.meaning == SUMMARY:
                    self.answered = {**self.answered, series.index: VALUE}
        for series in titled:
            self.weigh_titled_count(series, len(titled))
        untitled = [
            x for x in counting if not self.table.meanings[x.index] + self.proposed[x.index]
        ]
        for series in () if titled or self.has(COUNT) else untitled:
            self.weigh_untitled_count(series, untitled)

    def weigh_untitled_count(self, series: Profile, untitled: Sequence[Profile]) -> None:
        counts = series.present
        rest = self.measured(without=untitled) or self.measured(without=[series])
        if len(rest) != 1:
            return
        is_small = counts.min() <= 5 and counts.max() > 1 and not counts_along(counts)
        # Unlike the numbers of rigs, counts skip many.
        is_likely = is_small and self.has(FAILED, SUSPENDED) and counts.max() > 2 * len(set(counts))
        has_classes = self.has(LOWER_EDGE, UPPER_EDGE) or not rest[0].given.any()
        if is_likely or has_classes or _is_histogram(rest[0].present, counts):
            self.ask(series, COUNT, "A count says how many units its line stands for.")
        elif is_small and len(self.measured(without=[series])) == 1:
            self.warn(series, "how many units each line stands for", COUNT)

    def weigh_titled_count(self, series: Profile, how_many: int) -> None:
        """Lots have a quantity too, subgroups a size, and parts a weight or a frequency."""
        rest, counts = self.measured(), series.present
        is_clear, steps = self.proposed[series.index] == COUNT, np.diff(counts)
        is_plausible = is_clear or counts.min() <= 1 or 3 * counts.min() <= counts.max()
        if self.has(*TALLY - {COUNT}, VALUE):
            if is_plausible or self.has(LOWER_EDGE, UPPER_EDGE, VALUE):
                self.roles[series.index] = COUNT
            return
        is_serial = not is_clear and (counts_along(counts) or np.all(steps > 0))
        if not rest or is_serial or not (steps.any() or is_clear):
            return
        values = rest[0].present
        if _is_even(values) and _variation(counts) > 0.1 and steps.max() > 0:
            is_plausible = True
        others = [x for x in self.columns if x not in rest and not self.proposed[x.index]]
        has_lots = any(LOT in gauge_words(x.title.name) for x in others)
        names_lines = has_lots or any(len(set(x.cells)) == len(x.cells) for x in others)
        is_tally = _is_sorted(values) or (is_clear and not names_lines and steps.any())
        if is_plausible and is_tally and len(rest) <= how_many and (steps.any() or not names_lines):
            self.roles[series.index] = COUNT
        elif len(rest) == 1 and len(self.columns) == 2 and counts.min() == 1:
            self.ask(series, COUNT, "A count says how many units its line stands for.")
        elif is_plausible and steps.any() and not has_lots and (len(rest) == 1 or is_clear):
            self.warn(series, "how many units each line stands for", COUNT)

    def find(self) -> TallyFinder:
        if self.table.answered_layout != "transposed" and len(self.columns[0].cells) > 1:
            self.find_classes()
            self.find_edges()
            self.find_columns_of_each_outcome()
            self.find_status()
            self.find_counts()
        if self.roles:
            for series in self.free():
                if self.proposed[series.index] in _COUNTING | {DERIVED} and series.given.any():
                    self.others[series.index] = SUMMARY
                elif self.proposed[series.index] in {STATUS, *COUNT_OF}:
                    self.others[series.index] = LABEL
            measured = self.measured()
            lives = [x for x in measured if self.is_life(x) or len(measured) == 1]
            self.others |= {x.index: VALUE for x in lives if x.index not in self.roles}
            edges = [i for i, role in self.roles.items() if role in {LOWER_EDGE, UPPER_EDGE}]
            values = [i for i, role in self.roles.items() if role in {VALUE, SUSPENDED_VALUE}]
            self.others |= dict.fromkeys([*values, *sorted(edges)[:1]], VALUE)
        return self

    def evidence(self, table: Clues) -> Clues:
        """That of the plain table, with the roles that are settled by now."""
        answered = {i: role for i, role in self.answered.items() if role not in TALLY}
        return replace(table, answered_columns=answered | self.others)


def _words(title: str) -> list[str]:
    return title.replace("_", " ").replace(".", " ").split()


def _is_inspection(failed: Array, others: Array) -> bool:
    """Whether limits part the two, as they part good sizes from bad ones."""
    if not len(failed) or not len(others):
        return not len(failed)
    if _ended_the_test(others, failed):
        return False
    if _variation(np.append(failed, others)) > 0.08:  # a form error, unless it is a large number
        return bool(others.max() < failed.min() or failed.max() < min(others.min(), 1))
    pairs = (failed, others), (others, failed)
    return any(len(a) > len(b) and not np.any((a.min() < b) & (b < a.max())) for a, b in pairs)


def _ended_the_test(suspended: Array, failed: Array) -> bool:
    """Whether several units share the one longest life."""
    return len(suspended) > 1 and bool(suspended.min() == suspended.max() >= failed.max())
