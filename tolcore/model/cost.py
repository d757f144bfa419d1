"""What is known about the cost of one dimension's tolerance."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass

from tolcore.model.errors import InputError, located, quoted, suggestion
from tolcore.model.numbers import checked

# The logarithm of a cost is `level − power·log(t) − rate·t`, for the half-width t.
Piece = tuple[float, float, float]

# From a price, the half-width that it buys and the exponent k. Both have the same slope there.
CURVES: dict[str, Callable[[float, float, float], Piece]] = {
    "power": lambda price, at, k: (math.log(price) + k * math.log(at), k, 0.0),
    "exponential": lambda price, at, k: (math.log(price) + k, 0.0, k / at),
}
DEFAULT_EXPONENT = 0.5
MOST_QUOTES = 20


@dataclass(frozen=True)
class Quote:
    process: str
    half_width: float
    price: float

    def __post_init__(self) -> None:
        if checked(self.half_width) <= 0 or checked(self.price) < 0:
            raise InputError(
                "A quote needs a tolerance above 0 and a price that is not negative.",
                "Type one such as: grinding ±0.02 3.50.",
                column="quotes",
            )


@dataclass(frozen=True)
class Cost:
    """`price` buys the half-width `at`, which defaults to the dimension's own.

    All tolerances are ± values. `fixed` defaults to true for measured rows only.
    """

    price: float | None = None
    _: KW_ONLY
    exponent: float | None = None
    curve: str = "power"
    at: float | None = None
    quotes: Sequence[Quote] = ()
    min_tolerance: float | None = None
    max_tolerance: float | None = None
    fixed: bool | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "quotes", tuple(self.quotes))
        for column, value, may_be_zero in (
            ("cost", self.price, True),
            ("cost_at", self.at, False),
            ("min_tolerance", self.min_tolerance, True),
            ("max_tolerance", self.max_tolerance, False),
        ):
            with located(column=column):
                if value is not None and (checked(value) < 0 or not (value or may_be_zero)):
                    raise InputError(f"{value:g} is too small.", "Type a value above 0.")
        if self.exponent is not None and not 0.01 <= self.exponent <= 10:
            raise InputError(
                f"An exponent of {self.exponent:g} is out of range.",
                "Type one from 0.01 to 10; 0.5 is usual.",
                column="cost_exponent",
            )
        if self.curve not in CURVES:
            raise InputError(
                f"{quoted(self.curve)} is not a cost curve.",
                f"{suggestion(self.curve, CURVES)}Choose from {', '.join(CURVES)}.",
                column="cost_curve",
            )
        if (self.min_tolerance or 0) > (self.max_tolerance or math.inf):
            raise InputError(
                "The tightest tolerance is wider than the loosest.",
                "Swap them.",
                column="min_tolerance",
            )
        if len(self.quotes) > MOST_QUOTES:
            raise InputError("There are too many quotes.", f"Keep {MOST_QUOTES}.", column="quotes")

    @property
    def is_money(self) -> bool:
        return self.price is not None or bool(self.quotes)
