"""What long or fallible work reports: how far it is, or why it has no result."""

from collections.abc import Callable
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
