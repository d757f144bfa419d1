"""What the numbers alone say about a row or a column that stands beside the measured values."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tolcore.files.grid import Cell
from tolcore.files.measurements.callouts import callout
from tolcore.files.measurements.cells import is_missing, is_number
from tolcore.model.shapes import Array


def decimals(values: Array) -> Array:
    """How many decimal places each number needs, up to 9."""
    places = np.full(values.shape, 9.0)
    for count in range(8, -1, -1):
        is_whole = np.abs(np.round(values, count) - values) <= 1e-12 + 4e-16 * np.abs(values)
        places[is_whole] = count
    return np.where(np.isnan(values), np.nan, places)


def median(values: Array, axis: int | None = None) -> Array:
    """Without the missing values; NaN if there are no others."""
    if values.size and not np.isnan(values).any():  # five times as fast
        ordered = np.sort(values, axis=axis)
        along, length = axis or 0, ordered.shape[axis or 0]
        return np.asarray(ordered.take([(length - 1) // 2, length // 2], along).sum(along) / 2)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        return np.asarray(np.nanmedian(values, axis=axis))


def mostly(holds: np.ndarray, among: np.ndarray, share: float = 0.8) -> bool:
    return bool(among.any() and holds[among].mean() >= share)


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


@dataclass(frozen=True, eq=False)
class Series:
    """A row or a column, with one cell for each characteristic."""

    key: int  # its line number or its index
    title: str
    cells: Sequence[Cell]
    numbers: Array  # NaN where a cell is no number

    @property
    def given(self) -> np.ndarray:
        return ~np.isnan(self.numbers)

    @property
    def holds_callouts(self) -> bool:
        filled = [cell for cell in self.cells[:50] if not is_missing(cell)]
        count = sum(bool(callout(cell)) for cell in filled)
        return count > 0 and 2 * (count + sum(map(is_number, filled))) > len(filled)


class Parts:
    """The measured values: a line for each characteristic, and a column for each part."""

    def __init__(self, values: Array) -> None:
        self.values = values
        self.centre = median(values, 1)
        self.count = np.count_nonzero(~np.isnan(values), axis=1)
        places = np.fmax.reduce(decimals(values[:, :500]), axis=1)
        if values.shape[1] < 5:  # a few values may end in 0 by chance
            places = np.fmax(places, np.ceil(median(places)))
        self.places, self.step = places, 10.0**-places
        self.spread = np.fmax(1.5 * median(np.abs(values - self.centre[:, None]), 1), self.step)

    def is_near(self, series: Series) -> bool:
        """Near enough to be a part, a nominal or a limit."""
        reach = np.fmax(0.2 * np.abs(self.centre), 30 * self.spread)
        return mostly(np.abs(series.numbers - self.centre) <= reach, series.given, 0.6)

    def is_among(self, series: Series) -> bool:
        """Near enough to be one more part."""
        if self.values.shape[1] < 3:
            return self.is_near(series)
        return mostly(np.abs(series.numbers - self.centre) <= 8 * self.spread, series.given, 0.6)

    def is_rounder(self, series: Series) -> bool:
        return mostly(decimals(series.numbers) < self.places, series.given, 0.6)

    def is_finer(self, series: Series) -> bool:
        return mostly(decimals(series.numbers) > self.places, series.given, 0.5)

    @cached_property
    def _summaries(self) -> list[Array]:
        count, values = np.fmax(self.count, 1), self.values
        mean = np.nansum(values, axis=1) / count
        squares = np.nansum((values - mean[:, None]) ** 2, axis=1)
        sd = np.sqrt(squares / np.fmax(count - 1, 1))
        low, high = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
        places = [mean, self.centre, low, high, mean - 3 * sd, mean + 3 * sd]
        spreads = [sd, np.sqrt(squares / count), sd**2, 3 * sd, 6 * sd, high - low]
        return [*places, *spreads, 1.0 * self.count, mean * count]

    def is_summarised_by(self, series: Series) -> bool:
        """Whether it is the mean, σ, range or the like of every characteristic, as printed."""
        if self.values.shape[1] < 2:
            return False
        own = decimals(series.numbers)
        printed = np.fmax(own, np.fmax(np.nanmax(own, initial=0), self.places - 1))
        slack = 0.6 * 10.0**-printed + 1e-9 * np.abs(series.numbers)
        # A summary may come from values with more digits than the file shows.
        slack = np.fmax(slack, np.fmin(0.3 * self.step, self.spread / 20))
        given = series.given & (self.count > 1)
        return any(mostly(np.abs(series.numbers - x) <= slack, given, 0.9) for x in self._summaries)
