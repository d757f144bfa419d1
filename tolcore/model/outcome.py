"""What long or fallible work reports: how far it is, or why it has no result."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass

# Called with the share that is done. It may raise, to abandon the work.
Progress = Callable[[float], object]


def ignore(share: float) -> None:
    """The progress report of a caller who wants none."""


@dataclass(frozen=True)
class Unavailable:
    """What stands for the result of a method or a fit that does not apply.

    Attributes
    ----------
    why : The reason, as a sentence.

    Examples
    --------
    >>> from tolcore import fit
    >>> fit([1.0, 2.0]).fits["normal"]
    Unavailable(why='2 values are too few to fit. Measure at least 30.')
    """

    why: str


class Abandoned(BaseException):
    """Nobody waits for this result any more. Like an interrupt, it is no error to be handled."""


# Set by a caller who works in the background.
is_abandoned: ContextVar[Callable[[], bool]] = ContextVar("is_abandoned", default=lambda: False)


def stop_if_abandoned() -> None:
    if is_abandoned.get()():
        raise Abandoned
