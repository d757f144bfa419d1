"""What a cell looks like, before anyone knows what it is for."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from tolcore.draft.cells import parse_direction
from tolcore.model.callouts.parser import parse_callout
from tolcore.model.callouts.tokens import kind_of
from tolcore.model.errors import InputError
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
