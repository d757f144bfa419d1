"""What a column's title says. It only proposes: the numbers below it have the last word."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

from tolcore.files.grid import header_key, split_header
from tolcore.files.vocabulary import HINTS, OF_CHAINS
from tolcore.model.materials import degree_of_unit
from tolcore.model.numbers import plain
from tolcore.model.units import canonical_unit, is_known_unit

_OTHER_UNITS = {"мм": "mm", "мкм": "µm", "см": "cm", "дюйм": "in"} | dict.fromkeys(
    ["po", "pouce", "pouces", "pulg", "pulgadas", "pollici", "pol"], "in"
)
_BOTH_SIGNS = re.compile(r"\+ ?/? ?-|- ?/ ?\+")
_PERCENT = re.compile(r"%|％|\b(?:per ?cent|pct|prozent)\b", re.IGNORECASE)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_WORD = re.compile(r"[^\W\d_]+|[#°\"″]")


@dataclass(frozen=True)
class Title:
    text: str = ""
    key: str = ""
    unit: str = ""
    meaning: str = ""  # the role that the manual gives to this title
    may_mean: str = ""  # a role that its numbers must bear out
    hints: frozenset[str] = frozenset()
    in_brackets: str = ""  # if that is no unit or sign
    degree: str = ""  # of an expansion: “K” or “°F”

    @cached_property
    def name(self) -> str:
        """Without a unit at its end."""
        return split_header(self.text)[0]

    @property
    def is_exact(self) -> bool:
        return bool(self.meaning) and self.key == header_key(self.meaning)

    def says(self, *hints: str) -> bool:
        return not {self.meaning, self.may_mean, *self.hints}.isdisjoint(hints)


def _hints(name: str) -> frozenset[str]:
    words = [header_key(word) for word in _WORD.findall(name)]
    found = {hint for hint, pattern in HINTS.items() if any(map(pattern.fullmatch, words))}
    signs = re.sub(r"(?<=\w)-(?=\w)|(?<=\w) - (?=\w)", "", name)
    if "±" in signs:
        found.add("±")
    elif ("+" in signs) != ("-" in signs):
        found.add("plus" if "+" in signs else "minus")
    return frozenset(found)


def _without_unit(text: str) -> tuple[str, str]:
    """As `split_header`, but the unit may stand anywhere, beside a sign, or be a percentage."""
    if _PERCENT.search(text):
        return re.sub(r"\bin\b", "", _PERCENT.sub("", text)), "%"
    name, unit = split_header(text)
    if bare := unit.strip("±+- "):
        return name + unit.replace(bare, ""), _OTHER_UNITS.get(bare, canonical_unit(bare))
    for match in list(_WORD.finditer(text))[::-1]:
        word = _OTHER_UNITS.get(match[0].casefold(), match[0])
        is_bracketed = any(word in inside.split() for inside in _bracketed(text))
        if is_known_unit(word) and (is_bracketed or match[0] not in {"in", "In", "IN", "m", "V"}):
            return text[: match.start()] + text[match.end() :], canonical_unit(word)
    return text, ""


def _bracketed(text: str) -> list[str]:
    return [inside.strip("±+-. ") for inside in _BRACKETS.findall(text)]


def _of_expansion(text: str) -> Title | None:
    """One such as “CTE (µin/in/°F)”, in whose unit no word is a length or an angle."""
    for word in _WORD.finditer(text):
        key = header_key(text[: word.end()])
        if OF_CHAINS.sure.get(key) == "alpha" and (degree := degree_of_unit(text[word.end() :])):
            return Title(text, key, meaning="alpha", degree=degree)
    return None


@lru_cache(maxsize=1024)
def chain_title(text: str) -> Title:
    text = text[:200]
    if title := _of_expansion(text):
        return title
    name, unit = _without_unit(_BOTH_SIGNS.sub("±", plain(text)))
    key, words = header_key(name), OF_CHAINS
    meaning = words.sure.get(key) or words.sure.get(header_key(split_header(text)[0]), "")
    brackets = "".join(_bracketed(name))
    return Title(text, key, unit, meaning, words.unsure.get(key, ""), _hints(name), brackets)
