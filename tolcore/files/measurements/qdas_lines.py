"""The lines of a Q-DAS file, sorted by the characteristic that they speak of."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from tolcore.files.sizes import check_cells, check_characteristics, check_values
from tolcore.model.errors import InputError

# Starts the line that `paired_files` puts between a description and its values.
SEAM = "\x1c"
VALUE, ATTRIBUTE, NUMBER, NAME = 1, 2, 2001, 2002
KIND, UNIT, NOMINAL = 2004, 2142, 2101
LOWER, UPPER, LOWER_DEVIATION, UPPER_DEVIATION = 2110, 2111, 2112, 2113
LOWER_KIND, UPPER_KIND = 2120, 2121

_KEY_LINE = re.compile(
    r"K([0-9]{4})(?:/([0-9]{1,6}))?(?:/([0-9]{1,9}))?(?:/[0-9]{1,9})*(?:[ \t](.*))?"
)
_BETWEEN_CHARACTERISTICS, _BETWEEN_FIELDS = "\x0f", "\x14"
# The keys of a packed value's fields, in their order.
_PACKED = (VALUE, ATTRIBUTE, 4, 5, 6, 7, 8, 10)
_HEADER, _EMPTY_PART, _PART_KEYS = 100, 999, (1001, 1002)
_DESCRIBING = {NUMBER, NAME, KIND, UNIT, NOMINAL, LOWER_KIND, UPPER_KIND}
_DESCRIBING |= {LOWER, UPPER, LOWER_DEVIATION, UPPER_DEVIATION}

Fields = dict[int, str]


@dataclass
class QdasCharacteristic:
    """One characteristic: its description, and its values with their line numbers."""

    index: int
    part: str
    about: Fields
    values: list[tuple[int, Fields]]


@dataclass
class _Open:
    """A characteristic that further lines may add to."""

    about: Fields = field(default_factory=dict)
    parts: list[Fields] | None = None
    values: dict[int, tuple[int, Fields]] = field(default_factory=dict)
    last: int = 0
    highest: int = 0
    offset: int = 0

    def add(self, number: int, line: int, fields: Fields) -> None:
        """`number` is the value index, or 0 for the next one."""
        if number and VALUE in self.values.get(self.offset + number, (0, {}))[1]:
            self.offset = self.highest  # an appended block counts from 1 again
        self.last = self.offset + number if number else self.highest + 1
        self.highest = max(self.highest, self.last)
        if self.last in self.values:
            fields = self.values[self.last][1] | fields
        self.values[self.last] = line, fields

    def amend(self, number: int, key: int, text: str) -> None:
        """`number` is the value index, or 0 for the last value."""
        place = self.offset + number if number else self.last
        self.values.setdefault(place, (0, {}))[1][key] = text

    def measured(self) -> list[tuple[int, Fields]]:
        return [entry for _, entry in sorted(self.values.items()) if VALUE in entry[1]]


def _part_name(parts: Iterable[Fields]) -> str:
    names = (dict.fromkeys(part[key] for key in _PART_KEYS if part.get(key)) for part in parts)
    return " or ".join(" ".join(name) for name in names if name)


class _Sorter:
    def __init__(self) -> None:
        self.finished: dict[object, QdasCharacteristic] = {}
        self.open: dict[int, _Open] = {}
        self.for_all: Fields = {}
        self.parts: dict[int, Fields] = {}
        # A characteristic belongs to the part above it. Of several in a row, it may be any.
        self.above: list[Fields] = []
        self.has_characteristics = False
        self.is_after_header = False
        self.details = 0

    def at(self, index: int) -> _Open:
        if index not in self.open:
            self.open[index] = _Open()
            check_characteristics(len(self.open))
        return self.open[index]

    def finish(self, index: int) -> None:
        """A description that is repeated word for word continues its values."""
        done = self.open.pop(index)
        part, about = _part_name(done.parts or self.parts.values()), self.for_all | done.about
        key = index, part, frozenset(about.items())
        self.finished.setdefault(
            key, QdasCharacteristic(index, part, about, [])
        ).values += done.measured()
        check_characteristics(len(self.finished))

    def finish_all(self) -> None:
        for index in sorted(self.open):
            self.finish(index)
        self.for_all, self.parts, self.above = {}, {}, []

    def name_part(self, index: int, key: int, text: str) -> None:
        known = self.parts.get(index)
        if known is None or known.get(key, text) != text:
            if self.has_characteristics:
                self.above, self.has_characteristics = [], False
            known = self.parts[index] = {}
            self.above.append(known)
            check_characteristics(max(len(self.above), len(self.parts)))
        known[key] = text

    def describe(self, index: int, key: int, text: str, line: int) -> None:
        if not index:
            self.for_all[key] = text
            return
        item = self.at(index)
        is_restated = key in item.about and (key in (NUMBER, NAME) or item.about[key] != text)
        if is_restated and item.parts and item.parts is not self.above:
            if not item.values:
                raise InputError(
                    f"Two parts have a characteristic {index}, so its values could be of either.",
                    "Export each part to a file of its own.",
                    row=f"Line {line}",
                )
            self.finish(index)
            item = self.at(index)
        item.about[key] = text
        item.parts = item.parts or self.above or None
        self.has_characteristics = True

    def amend(self, index: int, number: int, key: int, text: str) -> None:
        """Index 0 stands for all characteristics."""
        self.details += 1 if index else len(self.open)
        check_cells(self.details)
        for item in [self.at(index)] if index else self.open.values():
            item.amend(number, key, text)

    def keyed(self, key: int, index: int, number: int, text: str, line: int) -> None:
        if self.is_after_header and (key in _DESCRIBING or key in _PART_KEYS):
            self.start_description()
        if key == VALUE:
            self.at(index).add(number, line, {VALUE: text})
        elif key < _HEADER:
            self.amend(index, number, key, text)
        elif key in _DESCRIBING:
            self.describe(index, key, text.strip(), line)
        elif key in _PART_KEYS:
            self.name_part(index, key, text.strip())
        elif key == _EMPTY_PART:
            self.above = []
        elif key == _HEADER:
            self.is_after_header = True

    def start_description(self) -> None:
        """Some machines append a whole file, with its header, for each run."""
        if any(item.values for item in self.open.values()):
            self.finish_all()
        self.is_after_header = False

    def read(self, text: str, line: int) -> None:
        match = _KEY_LINE.fullmatch(text.strip(" \t"))
        if match is None:
            for index, packed in enumerate(text.split(_BETWEEN_CHARACTERISTICS), start=1):
                if packed.strip():
                    fields = zip(_PACKED, packed.split(_BETWEEN_FIELDS), strict=False)
                    self.at(index).add(0, line, dict(fields))
        elif match[2]:
            self.keyed(int(match[1]), int(match[2]), int(match[3] or 0), match[4] or "", line)
        else:
            entries = (match[4] or "").split(_BETWEEN_CHARACTERISTICS)
            for index, entry in enumerate(entries, start=1):
                self.keyed(int(match[1]), index, 0, entry, line)


def sorted_lines(text: str) -> list[QdasCharacteristic]:
    packed_lines = text.count("\n") - text.count("\nK") - text.count("\n\n")
    check_values(text.count(_BETWEEN_CHARACTERISTICS))
    check_values(text.count("\nK0001") + packed_lines - 1)
    sorter, line = _Sorter(), 0
    for content in text.split("\n"):
        line += 1
        if content.startswith(SEAM):
            line = 0  # so that a value's line is the one in its own file
        else:
            sorter.read(content, line)
    sorter.finish_all()
    return list(sorter.finished.values())
