"""The cost of each row as a function of its half-width: in money, or else as an index."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from tolcore.model.cost import CURVES, DEFAULT_EXPONENT, POWER, Piece, Quote
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, quoted
from tolcore.model.units import conversion, is_length

# Half-width in mm, and the relative cost of machining to it.
RULE_OF_THUMB = ((0.005, 8.5), (0.02, 2.5), (0.05, 1.4), (0.1, 1.0))
RULE_SIZE = 25  # the size in mm that the rule is taken to be for
FLAT, BY_SIZE = "flat", "size"
INDICES = {BY_SIZE: "Allows for size", FLAT: "The same for every size"}


@dataclass(frozen=True)
class Curve:
    """The largest of its pieces, or else the cheapest of its quotes that is tight enough."""

    pieces: tuple[Piece, ...] = ()
    quotes: tuple[Quote, ...] = ()

    def times(self, quantity: int) -> Curve:
        if quantity == 1:
            return self
        pieces = tuple((a + math.log(quantity), k, rate) for a, k, rate in self.pieces)
        return Curve(pieces, tuple(replace(x, price=quantity * x.price) for x in self.quotes))

    def quote_for(self, half_width: float) -> Quote | None:
        holding = (quote for quote in self.quotes if quote.half_width <= half_width * (1 + 1e-9))
        return min(holding, key=lambda quote: (quote.price, -quote.half_width), default=None)

    def __call__(self, half_width: float) -> float | None:
        if self.pieces and half_width > 0:
            log_t = math.log(half_width)
            return math.exp(max(a - k * log_t - rate * half_width for a, k, rate in self.pieces))
        quote = self.quote_for(half_width)
        return quote.price if quote else None


def _tolerance_unit(size: float) -> float:
    """ISO 286's measure of how hard a size in mm is to hold."""
    size = max(size, 1)
    return 0.45 * size ** (1 / 3) + 0.001 * size


def index_unit(row: Dimension, index: str) -> float:
    """The tolerance, in the row's unit, that is as hard to hold as 1 mm of the rule of thumb."""
    if index == FLAT:
        return conversion("mm", row.unit)
    size = abs(row.nominal) * conversion(row.unit, "mm")
    return conversion("mm", row.unit) * _tolerance_unit(size) / _tolerance_unit(RULE_SIZE)


def _rule_of_thumb(factor: float) -> Curve:
    """Straight between the points on log-log paper, and straight on beyond them."""
    return Curve(
        tuple(
            CURVES[POWER](dear, tight * factor, math.log(dear / cheap) / math.log(loose / tight))
            for (tight, dear), (loose, cheap) in pairwise(RULE_OF_THUMB)
        )
    )


def _through(row: Dimension, price: float) -> Curve:
    cost = row.cost
    at = cost.at or row.half_width
    return Curve((CURVES[cost.curve](price, at, cost.exponent or DEFAULT_EXPONENT),))


def _index_curve(row: Dimension, index: str) -> Curve:
    if row.half_width == 0:
        return Curve()
    if not is_length(row.unit):
        return _through(row, 1.0)
    rule = _rule_of_thumb(index_unit(row, index))
    if row.cost.exponent is None and row.cost.curve == POWER:
        return rule
    return _through(row, rule(row.cost.at or row.half_width) or 1.0)


def _money_curve(row: Dimension) -> Curve:
    cost, at = row.cost, row.cost.at or row.half_width
    if cost.quotes:
        if cost.price is not None and at:
            return Curve(quotes=(Quote("as today", at, cost.price), *cost.quotes))
        return Curve(quotes=tuple(cost.quotes))
    return _through(row, cost.price) if cost.price and at else Curve()


class Pricing:
    """Money if any row that may change has a price, else the index. Never a sum of both."""

    def __init__(self, rows: Sequence[Dimension], index: str = FLAT) -> None:
        if index not in INDICES:
            raise InputError(f"{quoted(index)} is not a cost index.", "Choose flat or size.")
        self.rows, self.index = rows, index
        movable = [row for row in rows if not row.is_fixed]
        self.is_index = not any(row.cost.is_money for row in movable or rows)
        self.curves = [
            (_index_curve(row, index) if self.is_index else _money_curve(row)).times(row.quantity)
            for row in rows
        ]

    def has_curve(self, index: int) -> bool:
        return bool(self.curves[index].pieces or self.curves[index].quotes)

    def of_row(self, index: int, half_width: float) -> float | None:
        row = self.rows[index]
        if self.has_curve(index):
            return self.curves[index](half_width)
        if self.is_index or row.cost.price is None or half_width != row.half_width:
            return None
        return row.quantity * row.cost.price

    def total(self, half_widths: Sequence[float]) -> float | None:
        """Over the rows that have a cost; None if that would leave out a change."""
        total = 0.0
        for index, (row, half_width) in enumerate(zip(self.rows, half_widths, strict=True)):
            cost = self.of_row(index, half_width)
            if cost is None and (self.has_curve(index) or half_width != row.half_width):
                return None
            total += cost or 0.0
        return total
