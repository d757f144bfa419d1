"""A fit and its measured values, as a row keeps them."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from tolcore.draft.base import Record
from tolcore.model.limits import LARGEST_NUMBER, MAX_UNITS, MAX_VALUES
from tolcore.model.measured import Characteristic, Tally

# What the distribution cell says while the row uses its fit.
MEASURED = "measured"
# The fields of a stored fit that grow with its values.
BULKY = ("values", "counts", "suspended", "edges")


def _packed(values: object) -> bytes:
    if isinstance(values, bytes):
        return values
    if not isinstance(values, list) or not set(map(type, values)) <= {float, int}:
        raise ValueError("measured values must be a list of numbers")
    if len(values) > 2 * MAX_VALUES or not all(abs(value) <= LARGEST_NUMBER for value in values):
        raise ValueError("there are too many measured values, or one is out of range")
    return np.array(values, dtype="<f8").tobytes()


def _unpacked(values: bytes) -> list[float]:
    return np.frombuffer(values, "<f8").tolist()


# Doubles in memory, and a list of numbers in JSON.
Values = Annotated[bytes, PlainValidator(_packed), PlainSerializer(_unpacked, when_used="json")]


class Exclusion(Record):
    line: int
    value: float


class StoredFit(Record):
    """A fit and the values behind it. `offset` is in the row's unit, all else in `unit`."""

    family: str
    parameters: dict[str, float]
    values: Values = Field(repr=False)
    # Empty, or as in a `Tally`: a count, a 1 if suspended, and two edges for each value.
    counts: Values = Field(default=b"", repr=False)
    suspended: Values = Field(default=b"", repr=False)
    edges: Values = Field(default=b"", repr=False)
    gauge_sd: float = Field(default=0.0, ge=0)  # that was taken out of the fit
    unit: str = ""
    excluded: tuple[Exclusion, ...] = ()
    source: str = ""
    lines: Values = Field(default=b"", repr=False)  # of the first values, to pair them with others
    chi_square: tuple[float, int] | None = None  # the statistic and its degrees of freedom
    test: str = ""  # the same in words, as files up to version 2 have it
    offset: float = 0.0
    spread: float = 1.0
    # Doubts from reading the values' file.
    warnings: tuple[str, ...] = ()
    # For a mixture: its label, its groups, and each value's group as A, B and so on.
    mixture_by: str = ""
    groups: tuple[str, ...] = ()
    members: str = Field(default="", repr=False)
    natural_zero: bool | None = None
    # The row's limits that came from the process for want of a drawing, while its cells say this.
    supplied: tuple[Literal["lower", "upper"], ...] = ()
    supplied_cells: tuple[str, str] = ("", "")

    @property
    def tally(self) -> Tally:
        return Tally(self.counts, self.suspended, self.edges)

    @property
    def bulk(self) -> list[bytes]:
        return [getattr(self, name) for name in BULKY]

    def characteristic(self, name: str) -> Characteristic:
        return replace(self.tally.unpacked(name, self.values), unit=self.unit, source=self.source)

    @model_validator(mode="after")
    def _tally_fits_the_values(self) -> StoredFit:
        size, counts = len(self.values), np.frombuffer(self.counts, "<f8")
        if size > 8 * MAX_VALUES:
            raise ValueError("there are too many measured values")
        if {len(self.counts), len(self.suspended), len(self.edges) / 2} - {0, size}:
            raise ValueError("counts, suspensions and edges must match the values")
        if np.any((counts < 1) | (counts % 1 > 0)) or counts.sum() > MAX_UNITS:
            raise ValueError(f"counts must be whole numbers, and at most {MAX_UNITS:,} together")
        edges = np.frombuffer(self.edges, "<f8")
        if np.any(edges[::2] > edges[1::2]):
            raise ValueError("a class must not end before it begins")
        return self
