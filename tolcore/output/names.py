"""Long names, shortened so that they can still be told apart."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence


def _around(name: str, position: int, length: int) -> str:
    """The name's start, and as much as fits from the word at `position` on."""
    head = length // 3
    room = length - head - 1
    start = max(name.rfind(" ", 0, position + 1) + 1, position - room // 2)
    if start <= head:
        return f"{name[: length - 1]}…"
    rest = name[start:] if len(name) - start <= room else f"{name[start : start + room - 1]}…"
    head = length - len(rest) - 1  # a short rest leaves more room for the start
    return f"{name[:head]}…{rest}" if head < start else name[:start] + rest


def _first_difference(names: Sequence[str]) -> int:
    first, last = min(names), max(names)
    return next((i for i, letter in enumerate(first) if letter != last[i]), len(first))


def _sharing(names: Sequence[str], labels: dict[str, str]) -> list[list[str]]:
    by_label = defaultdict(list)
    for name in names:
        by_label[labels[name]].append(name)
    return [group for group in by_label.values() if len(group) > 1]


def short_names(names: Sequence[str], length: int) -> list[str]:
    """About `length` characters each. Different names never get the same text."""
    distinct = list(dict.fromkeys(names))
    labels = {name: name if len(name) <= length else f"{name[: length - 1]}…" for name in distinct}
    for group in _sharing(distinct, labels):
        differs_at = _first_difference(group)
        labels |= {name: _around(name, differs_at, length) for name in group}
    for group in _sharing(distinct, labels):  # they differ in a second place too
        differs_at = _first_difference(group)
        labels |= {name: labels[name] + name[differs_at : differs_at + 8] for name in group}
    for group in _sharing(distinct, labels):
        labels |= {name: name for name in group}
    return [labels[name] for name in names]
