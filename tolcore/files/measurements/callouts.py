"""Cells that hold more than a number: `±0.05`, `+0.03/-0.01`, `18 ±0.05`, `17.9-18.1`, `≤0.05`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from tolcore.files.grid import Cell
from tolcore.files.measurements.cells import is_missing, is_number
from tolcore.files.vocabulary import LOWER, NOMINAL, PLUS, SIGNED_MINUS, UPPER
from tolcore.model.errors import InputError
from tolcore.model.notation import parse_tolerance
from tolcore.model.numbers import parse_number, plain, split_unit

_NUMBER = r"[+-]?\d*[.,]?\d+"
_DEVIATIONS = re.compile(r"(?:±|\+/?-|\+\d|\+[.,]|0 ?/|-[\d.,]+ ?/).*")
_WITH_NOMINAL = re.compile(
    rf"[Ø⌀øR]? ?({_NUMBER}) ?°? ?"  # the 0 before the stroke in `19.90/20.10` is no deviation
    r"((?:±|\+|(?<!\d)0 ?/|0 ?/ ?[-+]|(?<= )-[\d.,]+ ?/).*|(?<= )[A-Za-z]{1,2}\d{1,2})"
)
_TWO_LIMITS = re.compile(rf"({_NUMBER}) ?(?:-|\.{{2,3}}|…|~|/|to|bis) ?({_NUMBER})")
_AT_MOST = re.compile(rf"(?:≤|<=?|max\.?) ?({_NUMBER})|({_NUMBER}) ?max\.?", re.IGNORECASE)
_AT_LEAST = re.compile(rf"(?:≥|>=?|min\.?) ?({_NUMBER})|({_NUMBER}) ?min\.?", re.IGNORECASE)


def _number(text: str) -> float:
    return parse_number(text, decimal_comma=True)


def _parsed(text: str, nominal: float) -> dict[str, float]:
    for pattern, role in ((_AT_MOST, UPPER), (_AT_LEAST, LOWER)):
        if match := pattern.fullmatch(text):
            return {role: _number(match[1] or match[2])}
    text, given = text if text.endswith("%") else split_unit(text)[0], {}
    if match := _WITH_NOMINAL.fullmatch(text):
        nominal, text = _number(match[1]), match[2]
        given[NOMINAL] = nominal
    if given or _DEVIATIONS.fullmatch(text):
        lower, upper = parse_tolerance(text, nominal, "mm", decimal_comma=True)
        return given | {SIGNED_MINUS: lower, PLUS: upper}
    if (match := _TWO_LIMITS.fullmatch(text)) and re.search("[.,]", text):  # 2026-03 is a date
        lower, upper = sorted((_number(match[1]), _number(match[2])))
        return {LOWER: lower, UPPER: upper}
    return {}


@lru_cache(maxsize=4096)
def callout(cell: Cell, nominal: float = 1.0) -> dict[str, float]:
    """What the cell gives, by role; nothing for a plain number or a word."""
    if isinstance(cell, str) and len(cell) < 60:
        with suppress(InputError):
            return _parsed(" ".join(plain(cell).split()), nominal)
    return {}


def holds_callouts(cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells[:50] if not is_missing(cell)]
    count = sum(bool(callout(cell)) for cell in filled)
    return count > 0 and 2 * (count + sum(map(is_number, filled))) > len(filled)
