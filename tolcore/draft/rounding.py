"""Converted numbers with few digits, which give the typed ones back when converted again."""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import Decimal

from tolcore.model.formatting import exact


def negligible_beside(tolerance_in_mm: float) -> float:
    """At most about a ten-thousandth of it.

    A power of ten, so that it is the same on the way back, when the tolerance is rounded too.
    """
    return 10.0 ** (math.floor(math.log10(1.05 * tolerance_in_mm)) - 4)


def shortest_conversion(
    value: float, factor: float, negligible: float, holds: Callable[[float], bool] = lambda _: True
) -> float:
    """The number with the fewest decimals that `holds`, and is negligibly far from the product.

    It also stays within the last digit of `value`, so no typed digit is lost. The way back may then
    move by as much as this way did, and so finds `value` again.
    """
    product = factor * value
    last_digit = 10.0 ** min(0, int(Decimal(exact(value)).as_tuple().exponent))
    allowed = max(min(negligible, factor * last_digit / 2), abs(product) * 1e-14)
    candidates = (round(product, decimals) for decimals in range(30))
    return next((x for x in candidates if abs(x - product) <= allowed and holds(x)), product)
