"""A requirement's intervals and a row's deviations as text."""

from tolcore.model.dimension import Dimension
from tolcore.model.formatting import to_scale, tolerance_text, with_unit
from tolcore.stack.chain import Chain
from tolcore.stack.results import MethodResult


def interval_text(chain: Chain, lower: float, upper: float) -> str:
    """An interval, with as many digits as it takes to tell its ends from the limits."""
    limits = [x for x in (chain.requirement.lower, chain.requirement.upper) if x is not None]

    def end(value: float) -> str:
        gaps = [abs(value - limit) for limit in limits if abs(value - limit) > chain.rounding_error]
        return to_scale(value, min([(upper - lower) / 2, *(1000 * gap for gap in gaps)]))

    return f"{end(lower)} to {end(upper)}"


def span_text(chain: Chain, result: MethodResult) -> str:
    return with_unit(interval_text(chain, result.lower, result.upper), chain.unit)


def deviations_text(row: Dimension) -> str:
    return with_unit(tolerance_text(row.lower, row.upper, 6), row.unit)
