"""What is known about the cost of one dimension's tolerance."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass

from tolcore.model.errors import InputError, located, quoted, suggestion
from tolcore.model.numbers import checked

# The logarithm of a cost is `level − power·log(t) − rate·t`, for the half-width t.
Piece = tuple[float, float, float]

POWER, EXPONENTIAL = "power", "exponential"
# From a price, the half-width that it buys and the exponent k. Both have the same slope there.
CURVES: dict[str, Callable[[float, float, float], Piece]] = {
    POWER: lambda price, at, k: (math.log(price) + k * math.log(at), k, 0.0),
    EXPONENTIAL: lambda price, at, k: (math.log(price) + k, 0.0, k / at),
}
DEFAULT_EXPONENT = 0.5
MOST_QUOTES = 20


@dataclass(frozen=True)
class Quote:
    """A price at which one process holds a tolerance. A row's quotes replace its cost curve.

    Parameters
    ----------
    process : A name for it, such as "grinding".
    half_width : The ± value that it holds, in the row's unit.
    price : What it costs, for each part.

    Examples
    --------
    >>> Quote("grinding", 0.02, 3.5)
    Quote(process='grinding', half_width=0.02, price=3.5)
    """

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
    """What holding a row's tolerance costs, and how far an allocation may change it.

    All tolerances are ± values, in the row's unit.

    Parameters
    ----------
    price : The cost for each part at the tolerance `at`. If no row has a price or quotes, a
        rule-of-thumb index stands in for money.
    exponent : 1 % tighter costs this many % more. By default 0.5.
    curve : "power" or "exponential". Both have that slope at `at`.
    at : The tolerance that `price` buys. By default the row's own.
    quotes : The tolerances on offer, instead of a curve.
    min_tolerance, max_tolerance : The tightest that can be made, and the loosest that will do.
    fixed : Whether the tolerance must stay. By default only that of a measured row does.

    Examples
    --------
    >>> from tolcore import Dimension, Requirement, Study, allocate
    >>> plate = Dimension("Plate", 5, -0.1, 0.1, cost=Cost(2.0, exponent=1))
    >>> height = Requirement("Height", {"Plate": 1}, upper=5.05)
    >>> allocate(Study([plate], [height]))
    <Allocation of 1 dimension: cost 2 before, 4 after>
    """

    price: float | None = None
    _: KW_ONLY
    exponent: float | None = None
    curve: str = POWER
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

    @property
    def curve_reaches_zero(self) -> bool:
        """Whether the curve offers a tolerance of zero at a finite price, which no shop does."""
        return self.curve == EXPONENTIAL

    @property
    def has_tightest(self) -> bool:
        """Whether there is a tolerance that no price can tighten further."""
        return bool(self.min_tolerance or self.quotes) or self.curve_reaches_zero
