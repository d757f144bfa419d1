"""A callout's text as tokens, and the same text with other names or with its unit spelled out."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from tolcore.model.callouts import kinds
from tolcore.model.formula.tokens import name_key

_SPELLINGS = {
    kinds.POSITION: "position|true position|pos|⌖|⊕|⨁",
    kinds.COAXIAL: "coaxial|coaxiality|concentricity|concentric|symmetry|◎|⌯",
    kinds.RUNOUT: "runout|run-out|run out|total runout|circular runout|↗|⌰",
    kinds.PROFILE: "profile|surface profile|line profile|⌓|⌒",
    kinds.ORIENTATION: "orientation|parallelism|perpendicularity|angularity|∥|⫽|//|⟂|⊥|∠",
    kinds.FLATNESS: "flatness|⏥|▱",
    kinds.DATUM: "datum|datum shift",
    kinds.FLOAT: "float",
    kinds.SHIMS: "shims|shim",
    kinds.ADJUST: "adjust|adjustment",
    kinds.UNKNOWN: "unknown",
    kinds.PLANE: "plane",
    kinds.AXIS: "axis",
}
KINDS = {word: kind for kind, words in _SPELLINGS.items() for word in words.split("|")}
_LEAD = re.compile(
    rf"[\s|']*({'|'.join(sorted(KINDS, key=len, reverse=True))})(?:(?<![a-z])|(?![a-z]))\ufe0f?",
    re.IGNORECASE,
)
_TOKEN = re.compile(
    r"\[(?P<name>(?:[^\]]|\]\])*)\]"
    r"|(?P<sign>±|\+ ?/? ?[-−])"
    r"|(?P<number>[-−+]?(?:\d+/\d+|(?:\d+(?:[.,]\d+)?|[.,]\d+)(?:[eE][-+]?\d+)?)"
    r"(?P<unit> ?(?:mm|[µμu]m|cm|inch|in|thou|\"|″)(?!(?!x ?\d)[a-z]))?)"
    r"|(?P<skipped>[Ø⌀ø∅φΦ|;:\ufe0f]|,(?=\s)|\bdia\b\.?)"
    r"|(?P<word>\([A-Za-z]\)|[A-Z]-[A-Z]\b|[A-Za-z]+|\S)"
)
_WORDS = {
    **dict.fromkeys(["ⓜ", "(m)", "mmr", "mmb"], "mmc"),
    **dict.fromkeys(["ⓛ", "(l)", "lmr"], "lmc"),
    **dict.fromkeys(["ⓢ", "(s)"], "rfs"),
    **dict.fromkeys(["ⓤ", "(u)"], "u"),
    **dict.fromkeys(["slot", "bore", "pocket", "gap", "internal"], "hole"),
    **dict.fromkeys(["tab", "shaft", "boss", "wall", "external"], "pin"),
    **dict.fromkeys(["−", "–"], "-"),
    **dict.fromkeys(["×", "*"], "x"),
    **dict.fromkeys(["parallelism", "∥"], "parallel"),
    "step": "by",
}


@dataclass(frozen=True)
class Token:
    kind: Literal["name", "number", "word"]
    text: str  # a word is in its one spelling, and in lower case
    typed: str
    start: int
    end: int
    has_unit: bool = False


def kind_of(text: str) -> str:
    """Blank if the text does not start as a callout does."""
    lead = _LEAD.match(text)
    return KINDS.get(lead[1].lower(), "") if lead else ""


def tokens(text: str) -> Iterator[Token]:
    """Those after the word or symbol for its kind."""
    lead = _LEAD.match(text)
    for match in _TOKEN.finditer(text, lead.end()) if lead else ():
        place = match[0], *match.span()
        if match["name"] is not None:
            yield Token("name", match["name"].replace("]]", "]").strip(), *place)
        elif match["number"]:
            yield Token("number", match[0], *place, has_unit=bool(match["unit"]))
        elif match["sign"]:
            yield Token("word", "±", *place)
        elif match["word"]:
            yield Token("word", _WORDS.get(match[0].lower(), match[0].lower()), *place)


def bracketed(name: str) -> str:
    return f"[{name.replace(']', ']]')}]"


def with_names(text: str, new_names: Mapping[str, str]) -> str:
    """`new_names` are by the `name_key` of the old."""
    for token in reversed(list(tokens(text))):
        if token.kind == "name" and (name := new_names.get(name_key(token.text))):
            text = text[: token.start] + bracketed(name) + text[token.end :]
    return text


def with_units(text: str, unit: str) -> str:
    """With the unit after each number that has none."""
    for token in reversed(list(tokens(text))):
        if token.kind == "number" and not token.has_unit:
            rest = text[token.end :]
            text = f"{text[: token.end]} {unit}{' ' if rest[:1].isalpha() else ''}{rest}"
    return text
