"""The measurements that the study keeps, and the widgets' way to change them."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from dashboard import session
from tolcore.draft.measurements import Measurements, StoredFile
from tolcore.examples import example_bytes

EXAMPLE = "Synthetic example"


@cache
def example_file() -> StoredFile:
    return StoredFile(name=EXAMPLE, content=example_bytes("measurements.csv"))


def shown() -> Measurements:
    """An example study shows the example's values. They enter it with the first change here."""
    space = session.workspace()
    kept = space.draft.measurements
    if space.stored_as.state == "example" and not kept.files:
        return kept.but(files=(example_file(),))
    return kept


def change(measurements: Measurements) -> None:
    space = session.workspace()
    space.replace(space.draft.but(measurements=measurements))


def bound(
    name: str, write: Callable[[Measurements, Any], Measurements], *, refresh: bool = False
) -> dict[str, Any]:
    return session.bound(
        name, lambda draft, value: draft.but(measurements=write(shown(), value)), refresh=refresh
    )
