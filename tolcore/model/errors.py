"""The one error type for bad input."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used: what is wrong, where, and what to type instead.

    Parameters
    ----------
    problem, remedy : A sentence each.
    row, column : The place, if it is known.

    Attributes
    ----------
    problems : This error, and any others that the same pass over the input found.

    Examples
    --------
    >>> print(InputError("It is missing.", "Type one.", row="Row 2", column="nominal"))
    Row 2, nominal: It is missing. Type one.
    """

    def __init__(
        self, problem: str, remedy: str = "", *, row: str | None = None, column: str | None = None
    ) -> None:
        super().__init__(problem)
        self.problem = problem
        self.remedy = remedy
        self.row = row
        self.column = column
        self.problems: tuple[InputError, ...] = (self,)

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.row, self.column) if part)
        text = f"{place}: {self.problem}" if place else self.problem
        return f"{text} {self.remedy}".strip()


@contextmanager
def located(
    row: str | None = None, column: str | None = None, *, collect: list[InputError] | None = None
) -> Iterator[None]:
    """Add a place to errors raised inside; with `collect`, note them there and carry on."""
    try:
        yield
    except InputError as error:
        for problem in error.problems:
            problem.row = problem.row or row
            problem.column = problem.column or column
        if collect is None:
            raise
        collect.extend(error.problems)


def raise_all(problems: Sequence[InputError]) -> None:
    if problems:
        problems[0].problems = tuple(problems)
        raise problems[0]


def quoted(text: str) -> str:
    """A user's text, cut to a length fit for a message."""
    return f"“{text if len(text) <= 40 else text[:39] + '…'}”"


def row_place(name: str) -> str:
    """How a message names a row of a study. The table finds the bad cell by this text."""
    return f"Row {quoted(name)}"


def listing(names: Iterable[str], most: int = 5) -> str:
    items = list(names)
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def suggestion(word: str, known: Iterable[str]) -> str:
    """'Did you mean …? ', or nothing if no known word is close."""
    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold()[:100], by_folded, n=1, cutoff=0.5)
    return f"Did you mean {quoted(by_folded[close[0]])}? " if close else ""
