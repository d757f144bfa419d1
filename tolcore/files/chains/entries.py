"""What a cell looks like, and a column of them, before anyone knows what they are for."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Literal

from tolcore.draft.cells import parse_direction
from tolcore.files.chains.titles import Title
from tolcore.model.callouts.parser import parse_callout
from tolcore.model.callouts.tokens import kind_of
from tolcore.model.errors import InputError, quoted
from tolcore.model.formatting import exact, tolerance_text
from tolcore.model.notation import is_iso_class, parse_tolerance, two_limits
from tolcore.model.numbers import parse_worked_number, plain, split_unit
from tolcore.model.units import is_known_unit

Look = Literal["blank", "sign", "number", "tolerance", "toleranced size", "text"]

_SIZE = r"(?:[Ø⌀ø∅]|S?R(?=\d+[.,±]))? ?([+-]?(?:\d+[ -])??(?:\d+/\d+|\d*[.,]?\d+)"
_TOLERANCE = r"(?: ?\(?((?:[±+-]|[A-Za-z]{1,3} ?\d).*?)| \(?(0.*?|[\d.,]+ ?%))\)?"
# Without a unit first, for the m in `20 m6` is no metre.
_IN_ONE_CELL = [
    re.compile(f"{_SIZE}{unit}){_TOLERANCE}") for unit in ("", r" ?(?:[^\W\d_]+\.?|[°\"″])")
]
_TIMES = re.compile(r"^[x×] ?(?=\d)|(?<=\d) ?[x×]$")
_DATE = re.compile(r"\d{4}([-/.])\d\d?\1\d\d?\b|\d\d?([-/.])\d\d?\2(?:19|20)\d\d\b")
_SMALL_UNITS = {"µm": 1e-3, "thou": 1e-3, "nm": 1e-6}


@dataclass(frozen=True)
class Entry:
    text: str
    look: Look
    value: float | None = None  # of a toleranced size, its nominal
    unit: str = ""

    @property
    def is_numeric(self) -> bool:
        return self.look in {"number", "tolerance", "toleranced size"}

    @property
    def decimals(self) -> int:
        return max(map(len, re.findall(r"[.,](\d+)", self.text)), default=0)


def without_times(text: str) -> str:
    return _TIMES.sub("", text)


def _number(text: str) -> tuple[float, str] | None:
    number, unit = split_unit(without_times(text))
    if unit not in {"", "%"} and not is_known_unit(unit):
        return None
    with suppress(InputError):
        return parse_worked_number(number.lstrip("Ø⌀ø∅"), decimal_comma=True), unit
    return None


def _is_tolerance(text: str) -> bool:
    if is_iso_class(text):
        return True
    with suppress(InputError):
        return bool(parse_tolerance(text, 1e9, split_unit(text)[1] or "mm", decimal_comma=True))
    return False


def split_size(text: str) -> tuple[str, str] | None:
    """`60±0.2`, `Ø20 H7` or `49.9-50.1` as a nominal and a tolerance."""
    text = " ".join(plain(text[:80]).split())
    if limits := two_limits(text.lstrip("Ø⌀ø∅ "), decimal_comma=True):
        low, high, unit = min(limits[:2]), max(limits[:2]), limits[2]
        if 0 < high - low < low / 2:
            half = round((high - low) / 2, 12)
            cells = exact((low + high) / 2), tolerance_text(-half, half)
            return f"{cells[0]} {unit}".strip(), f"{cells[1]} {unit}".strip()
    for pattern in _IN_ONE_CELL:
        if (match := pattern.fullmatch(text)) and (size := _number(match[1])):
            tolerance = match[2] or match[3]
            # `60 -0.1` is split too, so that the table can ask for the other side.
            side = _number(tolerance) if tolerance[0] in "+-" else None
            if _is_tolerance(tolerance) or (side and abs(side[0]) < abs(size[0]) / 10):
                return match[1], tolerance
    return None


@lru_cache(maxsize=8192)
def _read(text: str) -> Entry:
    if not re.search(r"\d|[¼½¾]", text):
        with suppress(InputError):
            return Entry(text, "sign", parse_direction(text))
        return Entry(text, "text" if text else "blank")
    if _DATE.match(text):
        return Entry(text, "text")
    if number := _number(text):
        return Entry(text, "number", *number)
    if re.match(r"[±+]|0 ?/|-[\d.,]+ ?/", text) and _is_tolerance(text):
        return Entry(text, "tolerance")
    if (cells := split_size(text)) and (size := _number(cells[0])):
        return Entry(text, "toleranced size", *size)
    # A1 and P2 are more often names than fits.
    is_label = re.fullmatch(r"[A-Za-z]+ ?[1-4]", text)
    return Entry(text, "tolerance" if _is_tolerance(text) and not is_label else "text")


def _is_callout(text: str) -> bool:
    """`Position 2` and `Shim 0.5` are more likely names."""
    if not kind_of(text) or re.fullmatch(r"[A-Za-z ]+\d+", text):
        return False
    with suppress(InputError):
        return "[" in text or bool(parse_callout(text, "mm"))
    return False


def read_entry(text: str) -> Entry:
    if _is_callout(text):
        return Entry(text[:80], "tolerance")
    return _read(plain(text[:81])) if len(text) <= 80 else Entry(text[:80], "text")


def mostly(findings: Iterable[bool]) -> bool:
    """At least half: result lines and bad cells may be among them."""
    found = list(findings)
    return any(found) and 2 * sum(found) >= len(found)


@dataclass(frozen=True, eq=False)
class Series:
    """A column's title, and its cells on the lines that are taken for dimensions."""

    index: int
    title: Title
    entries: Sequence[Entry]

    @property
    def label(self) -> str:
        return quoted(self.title.text) if self.title.text else f"column {self.index + 1}"

    @cached_property
    def filled(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.text]

    @cached_property
    def values(self) -> list[float | None]:
        """For each line. A dash among numbers stands for none."""
        return [entry.value if entry.is_numeric else None for entry in self.entries]

    @cached_property
    def numbers(self) -> list[float]:
        return [value for value in self.values if value is not None]

    @cached_property
    def is_numeric(self) -> bool:
        return mostly(entry.is_numeric for entry in self.filled if entry.look != "sign")

    @cached_property
    def is_signs(self) -> bool:
        """Signs, perhaps with a few factors among them; or only 1, -1 and 0."""
        values = {entry.value for entry in self.filled}
        if self.title.meaning == "direction" and values and values <= {1, -1, 0}:
            return True
        if self.has("sign") and any(entry.value == 1 for entry in self.filled):
            return mostly(entry.look == "sign" for entry in self.filled)
        if self.has("sign") and not self.numbers:
            return all(entry.look == "sign" for entry in self.filled)
        return self.is_numeric and {abs(number) for number in self.numbers} - {0} == {1}

    @cached_property
    def rounding(self) -> float:
        """How far its numbers may have been rounded. Small whole numbers are taken as exact."""
        decimals = max(entry.decimals for entry in self.filled)
        largest = max(map(abs, self.numbers))
        error = 0.51 * 10.0**-decimals + 1e-9 * largest
        return error if decimals >= 2 else min(error, 0.03 * largest)

    @cached_property
    def is_percent(self) -> bool:
        return self.title.unit == "%" or mostly(entry.unit == "%" for entry in self.filled)

    @cached_property
    def is_whole(self) -> bool:
        return all(number == int(number) for number in self.numbers)

    @cached_property
    def has_negatives(self) -> bool:
        return any(entry.value is not None and entry.value < 0 for entry in self.entries)

    @property
    def counts_up(self) -> bool:
        """As item numbers do: 1, 2, 3 or 10, 20, 30, or a longer list with gaps."""
        steps = {b - a for a, b in pairwise(self.numbers)}
        if not self.numbers or not self.is_whole or min(steps, default=1) <= 0:
            return False
        return len(self.numbers) >= 5 or (self.numbers[0] in {1, 10} and steps <= {self.numbers[0]})

    @cached_property
    def total_size(self) -> float:
        """How large its numbers are, with micrometres counted as such."""
        return sum(map(abs, self.numbers)) * _SMALL_UNITS.get(self.title.unit, 1)

    def adds_up_to(self, whole: float) -> bool:
        """As rounded shares of it do, without their signs, and perhaps above their total."""
        parts = [abs(number) for number in self.numbers]
        if len(parts) > 2 and parts[-1] == whole:
            parts.pop()
        return len(parts) > 1 and abs(sum(parts) - whole) <= whole * min(len(parts), 6) / 200

    def has(self, look: Look) -> bool:
        return any(entry.look == look for entry in self.entries)

    def beside(self, others: Sequence[float | None]) -> list[tuple[float, float]]:
        """Its value and the other one, on each line that has both."""
        pairs = zip(self.values, others, strict=True)
        return [(own, other) for own, other in pairs if own is not None and other is not None]

    def is_small_beside(self, sizes: Sequence[float | None]) -> bool:
        scale = 0.0 if self.is_percent else _SMALL_UNITS.get(self.title.unit, 1)
        found = [
            abs(own) * _SMALL_UNITS.get(entry.unit, scale) <= abs(size) / 4
            for entry, own, size in zip(self.entries, self.values, sizes, strict=True)
            if own is not None and size
        ]
        return mostly(found)

    def is_near(self, sizes: Sequence[float | None]) -> bool:
        return mostly(is_near(own, size) for own, size in self.beside(sizes) if size)


def is_near(value: float, size: float) -> bool:
    return abs(abs(value) - abs(size)) <= abs(size) / 4
