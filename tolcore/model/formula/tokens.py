"""A formula's text as tokens, and the same text after dimensions were renamed."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

_SIGNS = str.maketrans("−–—×·⋅∙÷;", "---****/,")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|\[(?P<bracketed>(?:[^\]]|\]\])*)\]"
    r"|(?P<word>[^\W\d²³][^\W²³]*)"
    r"|(?P<sign>\*\*|\S)"
)
_NEXT_WORD = re.compile(r" +[^\W²³]+")
_BARE_NAME = re.compile(r"[^\W\d²³][^\W²³]*")


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "name", "function", "pi", "sign", "end"]
    text: str
    start: int
    end: int


def name_key(name: str) -> str:
    return " ".join(name.casefold().split())


def _end_of_name(text: str, start: int, end: int, known: Collection[str]) -> int:
    """Where the longest known name ends; names may hold spaces."""
    longest = end
    for _ in range(12):
        if not (word := _NEXT_WORD.match(text, end)):
            break
        end = word.end()
        longest = end if name_key(text[start:end]) in known else longest
    return longest


def tokens(text: str, known: Collection[str]) -> Iterator[Token]:
    """`known` holds the `name_key` of each dimension."""
    signs, position = text.translate(_SIGNS), 0
    while match := _TOKEN.search(signs, position):
        start, position = match.span()
        if match["bracketed"] is not None:
            yield Token("name", text[start + 1 : position - 1].replace("]]", "]"), start, position)
        elif match["word"]:
            position = _end_of_name(text, start, position, known)
            word = text[start:position]
            if text[position:].lstrip().startswith("("):
                yield Token("function", word, start, position)
            else:
                yield Token(
                    "pi" if word.casefold() in {"pi", "π"} else "name", word, start, position
                )
        else:
            kind: Literal["number", "sign"] = "number" if match["number"] else "sign"
            yield Token(kind, match[0].replace("**", "^"), start, position)
    yield Token("end", "", len(text), len(text))


def spelled(name: str) -> str:
    """A dimension's name as a formula must write it."""
    is_bare = _BARE_NAME.fullmatch(name) and name.casefold() not in {"pi", "π"}
    return name if is_bare else f"[{name.replace(']', ']]')}]"


def renamed(text: str, known: Collection[str], new_names: Mapping[str, str]) -> str:
    for token in reversed(list(tokens(text, known))):
        if token.kind == "name" and (name := new_names.get(name_key(token.text))):
            text = text[: token.start] + spelled(name) + text[token.end :]
    return text
