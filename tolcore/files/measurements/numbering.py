"""Titles and numbers that only count along, as serial numbers and dates do."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from tolcore.model.shapes import Array


def pattern(text: str) -> str:
    """What `P-017` and `P-204` have in common."""
    return re.sub(r"\d+", "#", " ".join(text.casefold().split()))


def numbered(texts: Sequence[str]) -> list[bool]:
    """Which of these titles or labels count along with another, as parts do."""
    patterns = list(map(pattern, texts))
    counts = Counter(patterns)
    return ["#" in item and counts[item] > 1 for item in patterns]


def looks_like_numbering(values: Array, role: str, is_alone: bool) -> bool:
    values = values[~np.isnan(values)]
    if role == "date":
        return True
    if not len(values) or np.any(values != np.round(values)):
        # Spreadsheet dates with a time of day: days since 1900, only ever rising.
        is_recent = len(values) > 7 and 36_000 < values[0] < values[-1] < values[0] + 3000 < 63_000
        return is_recent and bool(np.all(np.diff(values) >= 0))
    if role in {"identifier", "subgroup", "name"}:
        return True
    changes = np.diff(values)
    is_date = np.all((values > 19_000_000) & (values < 21_001_231) & (values % 100 <= 31))
    rises = len(values) > 3 and values[-1] > values[0] and np.all(changes >= 0)
    if is_date or not rises or is_alone:
        return bool(is_date or (rises and np.all(changes == 1)))
    # Sorted values rise too, but in wide and uneven steps.
    steps, span = changes[changes > 0], values[-1] - values[0]
    is_even = len(steps) > 2 and np.mean(steps == np.median(steps)) > 0.6
    is_serial = span <= 3 * len(values) or (values[0] > 10_000 and span < 0.02 * values[0])
    return bool(is_even or is_serial)


def counts_along(values: Array) -> bool:
    """Whether they go 1, 2, 3, perhaps with repeats, and perhaps starting over."""
    values = values[~np.isnan(values)]
    if len(values) < 2 or np.any(values != np.round(values)):
        return False
    changes = np.diff(values)
    starts_over = values[1:] == values[0]
    return bool(np.any(changes == 1) and np.all((changes == 0) | (changes == 1) | starts_over))
