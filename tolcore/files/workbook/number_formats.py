"""What a number format adds to a number: a unit, a percent sign or a minus. Never its rounding."""

from __future__ import annotations

import operator
import re
from functools import lru_cache
from typing import NamedTuple

from tolcore.files.grid import Cell, WithUnit
from tolcore.model.formatting import exact, with_unit
from tolcore.model.numbers import could_be_thousands
from tolcore.model.units import canonical_unit, is_known_unit

# Of the formats that a file need not spell out, only these add anything.
BUILT_IN = {9: "0%", 10: "0.00%"}

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general|e[+-])|.', re.DOTALL)
_DIGIT = re.compile(r"[0-9#?]|(?i:general)")
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?\d*\.?\d+)\]")
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARISONS |= {"=": operator.eq, "<>": operator.ne}


class Section(NamedTuple):
    """One part of a format, such as that for negative numbers."""

    condition: tuple[str, float] | None = None
    scale: float = 1.0
    unit: str = ""
    word: str = ""  # after the number, if it is no known unit
    has_minus: bool = False
    is_open_ended: bool = False  # as the life of a suspended unit is: `822+` or `>822`

    def shown(self, value: float) -> Cell:
        if self.has_minus:
            value = -abs(value)
        if self.is_open_ended:
            return f"{exact(value)}+"
        if not self.unit:
            return value
        text = exact(value * self.scale)
        if could_be_thousands(text, "."):  # so that decimal commas elsewhere cast no doubt on it
            text += "0"
        return f"{text}%" if self.unit == "%" else WithUnit(with_unit(text, self.unit))


def _literal(tokens: list[str]) -> str:
    pieces = []
    for token in tokens:
        if token.startswith("[$"):
            pieces.append(token[2:-1].partition("-")[0])
        elif token[0] in '"\\':
            pieces.append(token[1:-1] if token[0] == '"' else token[1:])
        elif token[0] not in "[_*,.":
            pieces.append(token)
    return "".join(pieces).strip().strip("()[]").strip()


def _section(tokens: list[str]) -> Section:
    stated = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    condition = (stated[1], float(stated[2])) if stated else None
    digits = [index for index, token in enumerate(tokens) if _DIGIT.fullmatch(token)]
    if not digits:
        return Section(condition)
    tail = tokens[digits[-1] + 1 :]
    before, after = _literal(tokens[: digits[0]]), _literal(tail).replace("''", '"')
    has_minus = before in {"-", "−", "–"}
    if "%" in tokens:
        return Section(condition, 100.0, "%", has_minus=has_minus)
    for text in (after, after.partition(" ")[0], before):
        if text == "%" or is_known_unit(text):
            scale = 1000.0 ** -tail.count(",")  # each comma after the digits divides
            return Section(condition, scale, canonical_unit(text), has_minus=has_minus)
    if after == "+" or before == ">":
        return Section(condition, is_open_ended=True)
    return Section(condition, word=after, has_minus=has_minus)


@lru_cache(maxsize=1024)
def _sections(code: str) -> tuple[Section, ...]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:255]):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return tuple(map(_section, parts[:3]))  # a fourth is for text


def adds_something(code: str) -> bool:
    sections = _sections(code)
    return sections[0].has_minus or any(x.unit or x.word or x.is_open_ended for x in sections)


def section_for(value: float, code: str) -> Section:
    """Without conditions, the sections are for positive numbers, negative ones and zero."""
    *first, last = _sections(code)
    usual = [(">=", 0.0)] if len(first) == 1 else [(">", 0.0), ("<", 0.0)]
    for section, otherwise in zip(first, usual, strict=False):
        sign, bound = section.condition or otherwise
        if _COMPARISONS[sign](value, bound):
            return section
    return last
