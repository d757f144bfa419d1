"""What the cells of a column are like, before anyone knows what the column is for."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from tolcore.files.entries import Entry, Look, read_entry
from tolcore.files.grid import Cell, cell_text
from tolcore.files.titles import Title
from tolcore.model.errors import quoted
from tolcore.model.shapes import Array
from tolcore.model.units import is_known_unit

_SMALL_UNITS = {"µm": 1e-3, "thou": 1e-3, "nm": 1e-6}


def mostly(findings: Iterable[bool] | np.ndarray, share: float = 0.5) -> bool:
    """At least this share, and not none: result lines and bad cells may be among them."""
    found = findings if isinstance(findings, np.ndarray) else list(findings)
    return len(found) > 0 and bool(np.count_nonzero(found) / len(found) >= share)


@dataclass(frozen=True, eq=False)
class Profile:
    """A column, or a line that runs across the characteristics."""

    index: int  # of a column, from 0; or a line's number
    title: Title
    cells: Sequence[Cell]
    array: Array  # a number for each cell, and NaN where it has none

    @classmethod
    def of_entries(cls, index: int, title: Title, cells: Sequence[Cell]) -> Profile:
        """With the numbers that `read_entry` finds, such as 60 in `60±0.2`. A dash is none."""
        entries = (read_entry(cell_text(cell)) for cell in cells)
        numbers = [entry.value if entry.is_numeric else None for entry in entries]
        return cls(index, title, cells, np.array(numbers, dtype=float))

    @property
    def label(self) -> str:
        return quoted(self.title.text) if self.title.text else f"column {self.index + 1}"

    @cached_property
    def entries(self) -> list[Entry]:
        return [read_entry(cell_text(cell)) for cell in self.cells]

    @cached_property
    def filled(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.text]

    @cached_property
    def values(self) -> list[float | None]:
        """As `array`, with None for NaN."""
        return [None if math.isnan(value) else value for value in self.array.tolist()]

    @cached_property
    def given(self) -> np.ndarray:
        """Which cells have a number."""
        return ~np.isnan(self.array)

    @cached_property
    def present(self) -> Array:
        """As `array`, without the cells that have no number."""
        return self.array[self.given]

    @cached_property
    def numbers(self) -> list[float]:
        """As `present`, in a list."""
        return list(self.present.tolist())

    @cached_property
    def variety(self) -> int:
        """How many different numbers it has."""
        return len(set(self.numbers))

    @cached_property
    def is_unique(self) -> bool:
        """Whether every cell is filled, and none repeats another, as names must be."""
        return len({cell_text(cell) for cell in self.cells} - {""}) == len(self.cells)

    @property
    def holds_units(self) -> bool:
        texts = set(map(cell_text, self.cells)) - {""}
        return bool(texts) and all(map(is_known_unit, texts))

    @cached_property
    def is_numeric(self) -> bool:
        return mostly(entry.is_numeric for entry in self.filled if entry.look != "sign")

    @cached_property
    def is_signs(self) -> bool:
        """Signs, perhaps with a few factors among them; or only 1, -1 and 0."""
        values = {entry.value for entry in self.filled}
        if self.title.meaning == "direction" and values and values <= {1, -1, 0}:
            return True
        if self.has("sign") and any(entry.value == 1 for entry in self.filled):
            return mostly(entry.look == "sign" for entry in self.filled)
        if self.has("sign") and not self.numbers:
            return all(entry.look == "sign" for entry in self.filled)
        return self.is_numeric and {abs(number) for number in self.numbers} - {0} == {1}

    @cached_property
    def rounding(self) -> float:
        """How far its numbers may have been rounded. Small whole numbers are taken as exact."""
        decimals = max(entry.decimals for entry in self.filled)
        largest = max(map(abs, self.numbers))
        error = 0.51 * 10.0**-decimals + 1e-9 * largest
        return error if decimals >= 2 else min(error, 0.03 * largest)

    @cached_property
    def is_percent(self) -> bool:
        return self.title.unit == "%" or mostly(entry.unit == "%" for entry in self.filled)

    @cached_property
    def is_whole(self) -> bool:
        return all(number == int(number) for number in self.numbers)

    @cached_property
    def has_negatives(self) -> bool:
        return any(entry.value is not None and entry.value < 0 for entry in self.entries)

    @property
    def counts_up(self) -> bool:
        """As item numbers do: 1, 2, 3 or 10, 20, 30, or a longer list with gaps."""
        steps = {b - a for a, b in pairwise(self.numbers)}
        if not self.numbers or not self.is_whole or min(steps, default=1) <= 0:
            return False
        return len(self.numbers) >= 5 or (self.numbers[0] in {1, 10} and steps <= {self.numbers[0]})

    @cached_property
    def total_size(self) -> float:
        """How large its numbers are, with micrometres counted as such."""
        return sum(map(abs, self.numbers)) * _SMALL_UNITS.get(self.title.unit, 1)

    def adds_up_to(self, whole: float) -> bool:
        """As rounded shares of it do, without their signs, and perhaps above their total."""
        parts = [abs(number) for number in self.numbers]
        if len(parts) > 2 and parts[-1] == whole:
            parts.pop()
        return len(parts) > 1 and abs(sum(parts) - whole) <= whole * min(len(parts), 6) / 200

    def has(self, look: Look) -> bool:
        return any(entry.look == look for entry in self.entries)

    def beside(self, others: Sequence[float | None]) -> list[tuple[float, float]]:
        """Its value and the other one, on each line that has both."""
        pairs = zip(self.values, others, strict=True)
        return [(own, other) for own, other in pairs if own is not None and other is not None]

    def is_small_beside(self, sizes: Sequence[float | None]) -> bool:
        scale = 0.0 if self.is_percent else _SMALL_UNITS.get(self.title.unit, 1)
        found = [
            abs(own) * _SMALL_UNITS.get(entry.unit, scale) <= abs(size) / 4
            for entry, own, size in zip(self.entries, self.values, sizes, strict=True)
            if own is not None and size
        ]
        return mostly(found)

    def is_near(self, sizes: Sequence[float | None]) -> bool:
        return mostly(is_near(own, size) for own, size in self.beside(sizes) if size)


def is_near(value: float, size: float) -> bool:
    return abs(abs(value) - abs(size)) <= abs(size) / 4
