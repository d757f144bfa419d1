"""What long or fallible work reports: how far it is, or why it has no result."""

from collections.abc import Callable
from dataclasses import dataclass

# Called with the share that is done. It may raise, to abandon the work.
Progress = Callable[[float], object]


def ignore(share: float) -> None:
    """The progress report of a caller who wants none."""


@dataclass(frozen=True)
class Unavailable:
    """A method or a fit that does not apply, and why."""

    why: str
