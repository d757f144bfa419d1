"""Gauge studies: the same parts, measured again and again, usually by several operators.

PartValues, operators and trials each run either down a column, or across the titles of the values.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, permutations

import numpy as np

from tolcore.files.grid import cell_at, cell_text
from tolcore.files.measurements.by_row import candidates
from tolcore.files.measurements.cells import is_number
from tolcore.files.measurements.characteristics import TableReader
from tolcore.files.measurements.combining import at_positions, concatenated
from tolcore.files.measurements.names import groups_of
from tolcore.files.measurements.numbering import numbered
from tolcore.files.measurements.plan import Clues
from tolcore.files.measurements.vocabulary import (
    DRAWING,
    LABEL,
    OPERATOR,
    PART,
    REFERENCE,
    SAMPLE,
    SUBGROUP,
    SUMMARY,
    TRIAL,
    VALUE,
    gauge_words,
    meaning,
)
from tolcore.files.profile import Profile
from tolcore.files.text import Remark
from tolcore.files.vocabulary import CHARACTERISTIC, NAME, NOMINAL
from tolcore.model.errors import quoted
from tolcore.model.measured import Characteristic
from tolcore.model.shapes import Array

_MOST_LINES, _MOST_COLUMNS = 20_000, 120
_MOST_TRIALS = 10


@dataclass
class GaugeStudy:
    """Where a table has its parts and operators."""

    table: Clues  # with the roles that this settles, and merged cells filled in
    roles: dict[int, str]  # of the columns that name the part and the operator
    # For values side by side: the characteristic, the part and the operator that each column is
    # of. Those that its title does not give are blank.
    across: dict[int, tuple[str, str, str]] = field(default_factory=dict)
    is_guess: bool = False

    def _label(self, reader: TableReader, role: str) -> str:
        return next((reader.title(i)[0] for i, own in self.roles.items() if own == role), "")

    def _pooled(self, reader: TableReader, name: str) -> list[Characteristic]:
        labels, found = reader.labels(), []
        for group in groups_of(own for own, _, _ in self.across.values()):
            items = []
            for index in (list(self.across)[position] for position in group):
                item, (own, part, operator) = reader.column(index, labels), self.across[index]
                titled = {"Part": part, "Operator": operator, "Column": item.name}
                more = {k: np.full(len(item.values), x, object) for k, x in titled.items() if x}
                items.append(replace(item, labels={**item.labels, **more}))
            whole = concatenated(items)
            whole = replace(whole, name=" ".join(filter(None, (name, own))) or reader.unnamed)
            found.append(at_positions(whole, np.argsort(whole.lines, kind="stable")))
        return found

    def read_across(self, reader: TableReader) -> list[Characteristic]:
        body, found = reader.body, []
        for group in groups_of(map(reader.name_and_unit, body.rows)):
            rows, lines = [body.rows[p] for p in group], [body.lines[p] for p in group]
            name, unit = reader.name_and_unit(rows[0])
            own = replace(reader, body=replace(body, rows=rows, lines=lines))
            found += self._pooled(replace(own, unit=unit or reader.unit), name)
        return found

    def marked(self, item: Characteristic, reader: TableReader) -> Characteristic:
        """As a gauge study, if its parts were measured repeatedly."""
        part = self._label(reader, PART) or "Part"
        operator = self._label(reader, OPERATOR) or "Operator"
        if item.is_identifier or part not in item.labels:
            return item
        parts, operators = len(set(item.labels[part])), len(set(item.labels.get(operator, "-")))
        if len(item.values) < 1.5 * parts:
            reader.doubts.append(
                f"{quoted(item.name)} is not a gauge study: too few parts were measured again."
            )
            return item
        by = "one operator" if operators == 1 else f"{operators} operators"
        text = f"{quoted(item.name)} is a gauge study of {parts} parts, measured by {by}."
        reader.doubts.append(Remark(text))
        return replace(item, gauge_labels=(part, operator if operators > 1 else ""), subgroup="")


def _repeats(*factors: Sequence[Hashable]) -> int:
    """How often each combination occurs; 0 unless nearly all occur, and equally often."""
    cells = Counter(zip(*factors, strict=True))
    usual, count = Counter(cells.values()).most_common(1)[0]
    possible = int(np.prod([len(set(factor)) for factor in factors], dtype=float))
    return usual if count >= 0.75 * possible else 0


def _parts_differ(values: Array, parts: Sequence[Hashable], ratio: float = 1.5) -> bool:
    """Whether a part's readings agree far better than those of different parts."""
    lines = (values[group].ravel() for group in groups_of(parts))
    samples = [x for x in (x[~np.isnan(x)] for x in lines) if len(x) > 1]
    if len(samples) < 3:
        return False
    within = np.mean([x.var(ddof=1) for x in samples])
    return bool(np.var([x.mean() for x in samples], ddof=1) > ratio * within)


def _matrix(columns: Sequence[Profile]) -> Array:
    return np.array([series.array for series in columns]).T


def _is_summary(text: str) -> bool:
    """Such as `Range`, or `Part average`."""
    words = [text, *re.findall(r"[^\W\d_]{3,}", text[:40])]
    return not is_number(text) and any(len(x) > 1 and meaning(x) == SUMMARY for x in words)


def _stem(title: str) -> str:
    """A title without its trial: `Op A` from `Op A, trial 2`, and `B` from `B3`."""
    stem = re.sub(r"[\W_]*\d+\W*$", "", title)
    last = re.search(r"[\W_]*([^\W\d_]+)$", stem)
    if last and OPERATOR in gauge_words(last[1]):
        return title
    is_trial = last and (gauge_words(last[1]) == {TRIAL} or meaning(last[1]) == VALUE)
    return stem[: last.start()] if last and is_trial else stem


def _operators_above(table: Clues, columns: Sequence[Profile]) -> list[str]:
    """Where the trials start over, the line above the titles names the operators."""
    above = table.body.preamble[-1][1] if table.body.preamble else ()
    turns = list(accumulate(int(x.title.name == columns[0].title.name) for x in columns))
    names: dict[int, str] = {}
    for series, turn in zip(columns, turns, strict=True):
        names[turn] = names.get(turn) or cell_text(cell_at(above, series.index))
    are_named = all(names.values()) and len(set(names.values())) == len(names)
    return [names[turn] if are_named else str(turn) for turn in turns]


class _StudySearch:
    """Tries a table as a gauge study, with these columns for the part and the operator."""

    def __init__(self, table: Clues, part: int | None, operator: int | None) -> None:
        self.roles = {i: role for i, role in ((part, PART), (operator, OPERATOR)) if i is not None}
        self.is_chosen = bool({PART, OPERATOR} & set(table.answered_columns.values()))
        self.trial, body = _titled(table, {TRIAL}), table.body
        names = [i for i in table.text_columns if table.meanings[i] == CHARACTERISTIC]
        settled = dict.fromkeys(names, NAME)
        settled |= {i: SUMMARY for i in table.numeric if _is_summary(table.title(i))}
        settled |= {i: LABEL for i in table.numeric if gauge_words(table.title(i)) == {REFERENCE}}
        settled |= {} if self.trial is None else {self.trial: LABEL}
        settled |= dict(table.answered_columns) | dict.fromkeys(self.roles, LABEL)
        labels = [index for index, role in settled.items() if role == LABEL]
        lines: dict[int, str] = {}
        kept: list[int] = []
        rows = [[*row, *[""] * (body.width - len(row))] for row in body.rows]
        for position, (line, row) in enumerate(zip(body.lines, rows, strict=True)):
            texts = [cell_text(row[index]) for index in labels]
            is_part = table.answered_lines.get(line, VALUE) == VALUE
            is_part = is_part and not DRAWING & set(map(meaning, texts))
            if any(map(_is_summary, texts)) and line not in table.answered_lines:
                lines[line] = SUMMARY
            elif is_part and any(is_number(x) for i, x in enumerate(row) if i not in labels):
                for index in self.roles if kept else ():
                    row[index] = cell_text(row[index]) or rows[kept[-1]][index]
                kept.append(position)
        self.rows = [rows[position] for position in kept]
        if operator is not None and TRIAL in gauge_words(table.title(operator)):
            self.trial, name = operator, ""
            for row in self.rows:  # `A 1`, `2`, `3`, `B 1`
                row[operator] = name = _stem(cell_text(row[operator])) or name
        spellings: dict[str, str] = {}
        if operator is not None:  # `Ann`, `ann` and `Ann.` are one person
            for row in self.rows:
                name = cell_text(row[operator])
                row[operator] = spellings.setdefault(name.casefold().rstrip("."), name)
        self.table = replace(
            table,
            body=replace(body, rows=rows),
            answered_columns=settled,
            answered_lines={**table.answered_lines, **lines},
        )
        self.parts, self.operators = self.texts([part]), self.texts([operator])
        self.names = self.texts([index for index, role in settled.items() if role == NAME])
        self.has_part_title = part is not None and PART in gauge_words(table.title(part))
        self.columns = [self.table.column(x.index, self.rows) for x in candidates(self.table)]

    def texts(self, columns: Sequence[int | None]) -> list[tuple[str, ...]]:
        return [tuple(cell_text(cell_at(row, i)) for i in columns) for row in self.rows]

    def agree(self, columns: Sequence[Profile], ratio: float = 1.5) -> bool:
        """Whether these columns hold readings of the same parts. The first name decides."""
        own = groups_of(self.names)[0]
        return _parts_differ(_matrix(columns)[own], [self.parts[p] for p in own], ratio)

    def study(self, across: Sequence[tuple[str, str, str]] = ()) -> GaugeStudy:
        keys = [series.index for series in self.columns] if across else []
        answered = {**self.table.answered_columns, **dict.fromkeys(keys, VALUE)}
        table = replace(self.table, answered_columns=answered)
        return GaugeStudy(table, self.roles, dict(zip(keys, across, strict=True)))

    def with_parts_across(self) -> GaugeStudy | None:
        """As on AIAG's form: a column for each part, and a line for each operator and trial."""
        titles = [series.title.name for series in self.columns]
        are_parts = all(gauge_words(x) <= {PART, SAMPLE} or re.match(r"P\d", x) for x in titles)
        if len(titles) < 3 or not all(numbered(titles)) or not are_parts:
            return None
        repeats = _repeats(self.operators, self.names)
        differ = _parts_differ(_matrix(self.columns)[groups_of(self.names)[0]].T, titles)
        is_titled = self.trial is not None and (OPERATOR in self.roles.values() or differ)
        if self.is_chosen or (1 < repeats <= _MOST_TRIALS and (is_titled or differ)):
            return self.study([("", title, "") for title in titles])
        return None

    def with_operators_across(self, repeats: int) -> GaugeStudy | None:
        """Titles such as `A1, A2, B1, B2`; or `A, B, C` where the trials run down."""
        titles = [series.title.name for series in self.columns]
        stems = list(map(_stem, titles))
        if len(set(titles)) < len(titles):
            stems = _operators_above(self.table, self.columns)
        trials = set(Counter(stems).values())
        if len(set(stems)) < 2 or len(trials) > 1 or not all(stems):
            return None
        if {stem.casefold() for stem in stems} & set("xyz"):  # the axes of one part
            return None
        is_titled = all(gauge_words(title) & {OPERATOR, TRIAL} for title in titles)
        is_repeated = trials != {1} or (repeats > 1 and self.trial is not None)
        if (is_titled or is_repeated or self.is_chosen) and self.agree(self.columns):
            # `Top 1, Top 2, Bottom 1, Bottom 2` agree too.
            is_sure = is_titled or self.is_chosen or all(len(stem) == 1 for stem in stems)
            return replace(self.study([("", "", stem) for stem in stems]), is_guess=not is_sure)
        return None

    def with_trials_across(self) -> GaugeStudy | None:
        """Titles such as `Trial 1, Trial 2`, or `Bore 1, Bore 2, Depth 1, Depth 2`."""
        titles = [series.title.name for series in self.columns]
        stems = list(map(_stem, titles)) if all(numbered(titles)) else [""] * len(titles)
        groups = [[self.columns[p] for p in group] for group in groups_of(stems)]
        is_titled = all(TRIAL in gauge_words(title) for title in titles)
        may_be = is_titled or self.is_chosen or len(set(self.operators)) > 1
        is_sure = is_titled and (self.has_part_title or self.is_chosen)
        if len(titles) < 2 or not (is_sure or (may_be and all(map(self.agree, groups)))):
            return None
        return self.study([(stem if len(groups) > 1 else "", "", "") for stem in stems])

    def find(self) -> GaugeStudy | None:
        if not self.rows or not self.columns:
            return None
        if PART not in self.roles.values():
            return self.with_parts_across()
        repeats = _repeats(self.parts, self.operators, self.names)
        nominals = self.texts([i for i, x in enumerate(self.table.meanings) if x == NOMINAL])
        drawings = {(name, x) for name, x in zip(self.names, nominals, strict=True) if any(x)}
        is_sound = repeats and len(set(self.parts)) > 1 and len(drawings) <= len(set(self.names))
        if not is_sound and not self.is_chosen:
            return None
        has_operators = len(set(self.operators)) > 1
        if not has_operators and (found := self.with_operators_across(repeats)):
            return found
        if repeats <= 1 and (found := self.with_trials_across()):
            return found
        is_usual = self.has_part_title and 1 < repeats <= 3
        differ = any(self.agree([series], 1.5 if repeats > 1 else 8) for series in self.columns)
        trials = self.texts([self.trial])
        has_trials = repeats > 1 and _repeats(self.parts, self.operators, self.names, trials) == 1
        is_titled = has_trials and (self.has_part_title or differ)
        is_crossed = has_operators and repeats <= _MOST_TRIALS and (is_usual or differ)
        return self.study() if self.is_chosen or is_titled or is_crossed else None


def _titled(table: Clues, *kinds: set[str]) -> int | None:
    """The first column whose title has these words, and no number. Earlier kinds go first."""
    titles = {i: table.title(i) for i in range(table.body.width)}
    own_role = LABEL if kinds == ({TRIAL},) else None  # a trial has no other, so that confirms it
    free = {
        index: gauge_words(title)
        for index, title in titles.items()
        if table.answered_columns.get(index, own_role) == own_role and not re.search(r"\d", title)
    }
    return next((i for kind in kinds for i, words in free.items() if words == kind), None)


def _untitled(table: Clues) -> GaugeStudy | None:
    """Two crossed columns under unknown titles, beside readings that agree for one of them."""
    leading = [i for i in range(min(table.body.width, 3)) if i not in table.answered_columns]
    known = {i: gauge_words(table.title(i)) & {PART, SAMPLE, OPERATOR} for i in leading}
    free = [index for index in leading if known[index] or not table.meanings[index]]
    for part, operator in permutations(free, 2):
        if SAMPLE in known[operator]:
            continue
        parts, operators = table.texts(part), table.texts(operator)
        if not 1 < len(set(operators)) < len(set(parts)) or not _repeats(parts, operators):
            continue
        search = _StudySearch(table, part, operator)
        if (found := search.find()) and search.agree(search.columns):
            values = np.abs(_matrix(search.columns))
            is_repeated = found.across or _repeats(parts, operators) > 1
            if is_repeated and np.nanmin(values) > 0.8 * np.nanmax(values):
                return replace(found, is_guess=True)
    return None


def _with_untitled_operator(table: Clues) -> GaugeStudy | None:
    """On a form whose trials start over, a column of words may say for whom."""
    for index in table.text_columns[:3]:
        if index not in table.answered_columns and not table.meanings[index]:
            search = _StudySearch(table, None, index)
            trials = search.texts([search.trial])
            is_crossed = search.rows and _repeats(search.operators, trials) == 1
            if is_crossed and len(set(search.operators)) > 1 and (found := search.find()):
                return replace(found, is_guess=True)
    return None


def find_study(table: Clues) -> GaugeStudy | None:
    """None unless the same parts were measured repeatedly, or the user says so."""
    body, answered = table.body, table.answered_columns
    chosen = {role: index for index, role in answered.items()}
    is_large = len(body.rows) > _MOST_LINES or body.width > _MOST_COLUMNS
    if (is_large and PART not in chosen) or SUBGROUP in chosen or not table.sample:
        return None
    part = chosen.get(PART, _titled(table, {PART}, {SAMPLE}))
    operator = chosen.get(OPERATOR, _titled(table, {OPERATOR}, {OPERATOR, TRIAL}))
    found = None
    if part is not None or operator is not None or _titled(table, {TRIAL}) is not None:
        found = _StudySearch(table, part, operator).find()
    if found and operator is None and part is None:
        found = _with_untitled_operator(table) or found
    found = found or _untitled(table)
    if found and found.across and table.answered_layout not in (None, "block"):
        return None
    return found
