"""A fit and its measured values, as a row keeps them."""

from __future__ import annotations

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator

from tolcore.draft.base import Record
from tolcore.model.limits import LARGEST_NUMBER, MAX_VALUES

# What the distribution cell says while the row uses its fit.
MEASURED = "measured"


def _packed(values: object) -> bytes:
    if isinstance(values, bytes):
        return values
    if not isinstance(values, list) or not set(map(type, values)) <= {float, int}:
        raise ValueError("measured values must be a list of numbers")
    if len(values) > MAX_VALUES or not all(abs(value) <= LARGEST_NUMBER for value in values):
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
    unit: str = ""
    excluded: tuple[Exclusion, ...] = ()
    source: str = ""
    test: str = ""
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
