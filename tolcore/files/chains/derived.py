"""Recognising a column that was worked out from the others, and so adds nothing to them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from tolcore.files.profile import Profile

# From a ± value to a width, a σ or a variance, and from one unit to another.
_USUAL = (1, 2, 4, 1.5, 3**0.5, 3, 6, 9, 12, 36, 25.4, 100, 1000)


@dataclass(frozen=True)
class Operand:
    """A dimension in numbers, in the chain's unit."""

    nominal: float
    lower: float
    upper: float
    factor: float = 1.0

    @property
    def half_width(self) -> float:
        return (self.upper - self.lower) / 2

    @property
    def middle(self) -> float:
        return self.nominal + (self.lower + self.upper) / 2


def _is_multiple(column: Profile, source: Sequence[float | None], factor: float) -> bool:
    """But for rounding and signs."""
    is_shown = False
    for own, other in zip(column.values, source, strict=True):
        if own is not None and other is not None:
            if abs(abs(own) - abs(other) * factor) > (column.rounding if other else 0):
                return False
            is_shown |= bool(other)
    return is_shown


def _is_share(column: Profile, source: Sequence[float | None]) -> bool:
    total = sum(abs(value or 0) for value in source)
    return total > 0 and any(_is_multiple(column, source, whole / total) for whole in (1, 100))


def is_square_or_share(column: Profile, other: Profile) -> bool:
    if column is other or not column.numbers or column.numbers == other.numbers:
        return False
    if column.has_negatives or column.title.says("plus", "minus", "high", "low", "±"):
        return False
    squares = [None if value is None else value**2 for value in other.values]
    # One value alone may round to a square by chance.
    is_exact = all(math.isclose(a, b) for a, b in column.beside(squares))
    if _is_multiple(column, squares, 1) and (is_exact or column.variety > 1):
        return True
    return len(column.numbers) > 1 and (
        _is_share(column, squares) or _is_share(column, other.values)
    )


def without_squares_and_shares(columns: Sequence[Profile]) -> list[Profile]:
    """Leaves out those that an RSS sheet works out from another of them."""
    return [c for c in columns if not any(is_square_or_share(c, other) for other in columns)]


def _sources(terms: Sequence[Operand | None]) -> Iterator[list[float | None]]:
    """What a spreadsheet works out for each line, and the running totals of that."""

    def figures(term: Operand) -> list[float]:
        sizes = [term.nominal, term.middle, term.nominal + term.lower, term.nominal + term.upper]
        plain = [*sizes, term.half_width, term.lower, term.upper, (term.lower + term.upper) / 2]
        effect = term.factor * term.half_width
        ends = [term.factor * term.middle + side * abs(effect) for side in (-1, 1)]
        relative = term.half_width / term.nominal if term.nominal else 0.0
        weighted = [term.factor * value for value in plain]
        return [*plain, *weighted, *ends, term.half_width**2, effect**2, abs(effect), relative]

    lines = [figures(term) if term else None for term in terms]
    for index in range(len(figures(Operand(0, 0, 0)))):
        yield [line[index] if line else None for line in lines]
        yield list(accumulate(line[index] if line else 0.0 for line in lines))
    squares = accumulate((term.factor * term.half_width) ** 2 if term else 0.0 for term in terms)
    yield [math.sqrt(total) for total in squares]


class Derivations:
    def __init__(self, terms: Sequence[Operand | None]) -> None:
        self.sources = list({tuple(source): None for source in _sources(terms) if any(source)})

    def explain(self, column: Profile) -> bool:
        if not column.numbers:
            return False
        return any(self._follows(column, source) for source in self.sources)

    @staticmethod
    def _follows(column: Profile, source: Sequence[float | None]) -> bool:
        own, other = max(column.beside(source), key=lambda pair: abs(pair[0]), default=(0, 0))
        if not own or not other:
            return False
        ratio = abs(own / other)
        factors = [k for usual in _USUAL for k in (usual, 1 / usual) if 0.5 < k / ratio < 2]
        # Three different values in one ratio are no accident, whatever the ratio.
        if len(set(map(abs, column.numbers))) > 2 and not column.is_whole:
            factors.append(ratio)
        return any(_is_multiple(column, source, k) for k in factors) or _is_share(column, source)
