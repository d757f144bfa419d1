"""Directions that are not typed as signs: two words, a mark, or a sign in the name."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

from tolcore.files.entries import read_entry

_SIGN_IN_NAME = re.compile(r"[(\[]([-+−–])[)\]]")


def sums_by_word(words: Sequence[str], nominals: Sequence[float | None]) -> dict[str, float]:
    sums: dict[str, float] = defaultdict(float)
    for word, nominal in zip(words, nominals, strict=True):
        if nominal is not None:
            sums[word.casefold()] += abs(nominal)
    return sums


def closes_a_loop(sums: dict[str, float]) -> bool:
    """Whether the rows of one word nearly cancel those of the other, as around a gap."""
    if len(sums) != 2:
        return False
    small, large = sorted(sums.values())
    return 1e-9 * large < large - small < 0.06 * large


def signs_of_words(sums: dict[str, float]) -> dict[str, str]:
    """Nothing unless there are two, and not both are signs. The larger sum adds."""
    known = {word: read_entry(word).value for word in sums}
    if len(sums) != 2 or None not in known.values() or any(map(str.isdigit, "".join(sums))):
        return {}
    subtracts, adds = sorted(sums, key=lambda word: (known[word] or 0, sums[word]))
    return {adds: "+", subtracts: "-"}


def sign_in_name(name: str) -> str:
    match = _SIGN_IN_NAME.search(name)
    if not match:
        return ""
    return "+" if match[1] == "+" else "-"
