"""The one error type for bad input."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Protocol


class InputError(ValueError):
    """Input that cannot be used: what is wrong, where, and what to type instead.

    Parameters
    ----------
    problem, remedy : A sentence each.
    row, column : The place as the message names it, if it is known.
    row_id : The id of the dimension at fault, if the place is one.

    Attributes
    ----------
    requirement_id : Of a typed direction: the id of the requirement whose cell it is.
    problems : This error, and any others that the same pass over the input found.

    Examples
    --------
    >>> print(InputError("It is missing.", "Type one.", row="Row 2", column="nominal"))
    Row 2, nominal: It is missing. Type one.
    """

    def __init__(
        self,
        problem: str,
        remedy: str = "",
        *,
        row: str | None = None,
        column: str | None = None,
        row_id: str | None = None,
    ) -> None:
        super().__init__(problem)
        self.problem = problem
        self.remedy = remedy
        self.row = row
        self.column = column
        self.row_id = row_id
        self.requirement_id: str | None = None
        self.problems: tuple[InputError, ...] = (self,)

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.row, self.column) if part)
        text = f"{place}: {self.problem}" if place else self.problem
        return f"{text} {self.remedy}".strip()


class OutOfRangeError(InputError):
    """It is a number, but too large or too small to work with."""


class UnitError(InputError):
    """It is a quantity, but in a unit that does not convert to the one asked for."""


@contextmanager
def located(
    row: str | None = None,
    column: str | None = None,
    *,
    row_id: str | None = None,
    collect: list[InputError] | None = None,
) -> Iterator[None]:
    """Add a place to errors raised inside; with `collect`, note them there and carry on."""
    try:
        yield
    except InputError as error:
        for problem in error.problems:
            if not problem.row:
                problem.row, problem.row_id = row, row_id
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


class _Row(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def id(self) -> str: ...


def in_row(
    row: _Row, column: str | None = None, *, collect: list[InputError] | None = None
) -> AbstractContextManager[None]:
    """As `located`, for a row of a study."""
    return located(f"Row {quoted(row.name)}", column, row_id=row.id, collect=collect)


def without_flags(text: str) -> str:
    """For the browser. A message names its flags in brackets that begin "on the command line"."""
    return re.sub(r" \(on the command line, [^()]*\)", "", text)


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
