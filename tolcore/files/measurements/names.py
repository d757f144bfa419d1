"""Which columns name a characteristic: as many as it takes to give each one nominal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from tolcore.files.measurements.numbering import numbered
from tolcore.files.measurements.part_values import PartValues, decimals, median
from tolcore.files.measurements.plan import Clues, Plan
from tolcore.files.measurements.vocabulary import DRAWING, LABEL, MARKS_A_PART, VALUE, roles_text
from tolcore.files.roles import IGNORED
from tolcore.files.vocabulary import CHARACTERISTIC, NAME, NOMINAL
from tolcore.model.errors import quoted
from tolcore.model.shapes import Array

_AXES = set("XYZDRA")


def groups_of(keys: Iterable[object]) -> list[list[int]]:
    groups = defaultdict(list)
    for position, key in enumerate(keys):
        groups[key].append(position)
    return list(groups.values())


def separation(values: Array, groups: Sequence[Sequence[int]]) -> float:
    """How many times their own spread the groups lie apart; 0 if that cannot be told."""
    samples = [x[~np.isnan(x)] for x in (values[list(group)] for group in groups)]
    samples = [x for x in samples if len(x) > 1]
    if len(samples) < 2 or 2 * sum(map(len, samples)) < np.count_nonzero(~np.isnan(values)):
        return 0.0
    freedom = sum(len(x) - 1 for x in samples)
    within = np.sqrt(sum(float(x.var() * len(x)) for x in samples) / freedom)
    step = 10.0 ** -np.nanmax(decimals(values))
    # With few values the spread may be small by chance.
    return float(np.ptp([x.mean() for x in samples]) / max(within, step / 2) / (1 + 2 / freedom))


def numbering_of_sizes(table: Clues, values: Array) -> int | None:
    """A column of whole numbers that tells unlike sizes apart. Cavities would differ far less."""
    for index in table.numeric[:12]:
        numbers = table.column(index).array
        if np.any(numbers != np.round(numbers)) or table.meanings[index] in DRAWING:
            continue
        if table.answered_columns.get(index, NAME) != NAME:
            continue
        groups = groups_of(numbers.tolist())
        is_unlike = np.ptp(np.nan_to_num(values)) > 0.2 * median(np.abs(values))
        if is_unlike and 3 * len(groups) <= len(values) and separation(values, groups) > 30:
            return index
    return None


class _NameSearch:
    """Tries columns as names, by how they divide the lines into characteristics."""

    def __init__(self, table: Clues, plan: Plan, parts: PartValues) -> None:
        self.table, self.plan, self.centre = table, plan, parts.centre
        self.has_value = ~np.isnan(parts.centre)

    def keys(self, columns: Sequence[int]) -> list[tuple[str, ...]]:
        texts = [self.table.texts(index) for index in columns]
        return list(zip(*texts, strict=True)) if texts else [()] * len(self.centre)

    def groups(self, columns: Sequence[int]) -> list[list[int]]:
        found = ([p for p in group if self.has_value[p]] for group in groups_of(self.keys(columns)))
        return [group for group in found if group]

    def divides(self, names: Sequence[int], index: int) -> bool:
        """Whether this column tells apart lines that these names do not."""
        return len(self.groups([*names, index])) > len(self.groups(names))

    def extra_drawings(self, names: Sequence[int], roles: Iterable[str]) -> int:
        """How many more drawings than one the characteristics have."""
        drawings = self.keys(self.plan.columns_that_are(*roles))
        return sum(len({drawings[p] for p in group}) - 1 for group in self.groups(names))

    def tells_drawings_apart(
        self, names: Sequence[int], index: int, roles: Collection[str]
    ) -> bool:
        return self.extra_drawings([*names, index], roles) < self.extra_drawings(names, roles)

    def splits_values(self, names: Sequence[int], index: int) -> float:
        texts = self.table.texts(index)
        found = [
            separation(self.centre[group], groups_of(texts[p] for p in group))
            for group in self.groups(names)
        ]
        return max(found, default=0.0)

    def is_name(self, names: Sequence[int], index: int) -> bool:
        proposed, texts = self.table.meanings[index], self.table.texts(index)
        if proposed == "axis" and set(texts) - {""}:
            return self.divides(names, index) or self.table.title(index).casefold().startswith("ax")
        if proposed in MARKS_A_PART or not self.divides(names, index):
            return False
        if {"X", "Y"} <= set(texts) <= _AXES | {""}:
            return True
        if self.tells_drawings_apart(names, index, [NOMINAL]):
            return True
        is_serial = 2 * sum(numbered(list(set(texts)))) > len(set(texts))
        if not is_serial and self.tells_drawings_apart(names, index, DRAWING):
            return index < self.plan.columns.index(VALUE)  # a verdict stands after the value
        return self.splits_values(names, index) > 6 and index < self.plan.columns.index(VALUE)

    def has_headings(self, index: int) -> bool:
        named = np.array(list(map(bool, self.table.texts(index))))
        return int(np.count_nonzero(named & ~self.has_value)) > 1

    def likely_names(self, candidates: list[int], *, has_numeric_names: bool) -> list[int]:
        """Without the columns of words that say something other than what was measured."""
        likely = candidates
        if self.extra_drawings([], DRAWING):  # then a word that all lines share names none of them
            meanings = self.table.meanings
            likely = [i for i in candidates if meanings[i] or len(self.groups([i])) > 1] or likely
        value = self.plan.columns.index(VALUE)
        if has_numeric_names and not any(index < value for index in likely):
            return []  # words after the values are a gauge or a verdict
        return likely

    def with_further_names(self, names: Sequence[int], candidates: Sequence[int]) -> list[int]:
        """Such as the axis after a feature. Those nearest to the first name are tried first."""
        found = list(names)
        for index in sorted(candidates, key=lambda index: abs(index - names[0])):
            if index not in found and self.is_name(found, index):
                found.append(index)
        return found

    def first_name(self, candidates: Sequence[int]) -> int:
        """By its title; or else the column that best tells the values apart."""
        meanings = self.table.meanings
        for wanted in (CHARACTERISTIC, NAME):
            if titled := [index for index in candidates if meanings[index] == wanted]:
                return titled[0]
        untitled = [i for i in candidates if meanings[i] not in MARKS_A_PART] or candidates
        if self.plan.layout == "transposed":
            return untitled[0]

        def scatter(index: int) -> float:
            groups = self.groups([index])
            if len(groups) == self.has_value.sum() and len(untitled) > 1:
                return float("inf")  # a serial number, unless nothing else names the lines
            return float(median(np.array([np.ptp(self.centre[group]) for group in groups])))

        return min(untitled, key=scatter)


def _balloon_numbers(table: Clues, plan: Plan, parts: PartValues) -> list[int]:
    """The column, if any, whose numbers name the characteristics, as balloons on a drawing do."""
    index = numbering_of_sizes(table, parts.centre) if plan.layout == "long" else None
    drawings = set(zip(*(table.texts(i) for i in plan.columns_that_are(*DRAWING)), strict=True))
    has_a_line_each = plan.layout == "transposed" or 2 * len(drawings) > len(table.sample) > 1
    if index is None and has_a_line_each and all(x.isdigit() for x in table.texts(0)):
        index = 0
    if index is None or index in table.answered_columns:
        return []
    return [index] if plan.columns[index] in {LABEL, IGNORED} else []


def _unanswered_labels(table: Clues, plan: Plan, columns: Sequence[int]) -> list[int]:
    """Those of these columns that are still free to become a name."""
    return [i for i in columns if plan.columns[i] == LABEL and i not in table.answered_columns]


def _numeric_names(table: Clues, plan: Plan, parts: PartValues) -> list[int]:
    """Columns of numbers that could name the characteristics; first those whose title says so."""
    labels = _unanswered_labels(table, plan, table.numeric)
    titled = [index for index in labels if table.meanings[index] in {CHARACTERISTIC, NAME}]
    return titled + _balloon_numbers(table, plan, parts)


def _warn_of_pooling(search: _NameSearch, names: Sequence[int], index: int) -> None:
    """A column of words beside the name, under an unknown title, may be the rest of that name."""
    table = search.table
    if table.meanings[index] or not search.divides(names, index):
        return
    if not any(numbered(list(set(table.texts(index))))):
        search.plan.doubts.append(
            f"Values that differ in {quoted(table.title(index))} were pooled. If it names "
            f"what was measured, set that column to {roles_text(NAME)}."
        )


def name_columns(table: Clues, plan: Plan, parts: PartValues) -> None:
    """Gives the role `name` to a first column, and to those that tell like names apart."""
    search = _NameSearch(table, plan, parts)
    candidates = _unanswered_labels(table, plan, table.text_columns)
    names = plan.columns_that_are(NAME)
    if not names:
        numeric = _numeric_names(table, plan, parts)
        candidates = search.likely_names(candidates, has_numeric_names=bool(numeric))
        names = [search.first_name(candidates)] if candidates else numeric[:1]
    if not names:
        return
    # Where headings stand between the lines, they tell like names apart.
    has_headings = plan.layout == "transposed" and search.has_headings(names[0])
    if not has_headings:
        names = search.with_further_names(names, candidates)
    for index in names:
        plan.columns[index] = NAME
    if plan.layout == "long" and (beside := max(names) + 1) in candidates:
        _warn_of_pooling(search, names, beside)
