"""Where a method's assumptions do not hold for a chain."""

from __future__ import annotations

from tolcore.model.dimension import Dimension
from tolcore.model.shapes import NORMAL
from tolcore.model.units import is_length
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.methods import CONVOLUTION, INFLATED_RSS, METHODS, run_method
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.rate import rate_of
from tolcore.stack.results import MethodResult

_TOO_FEW_PPM_TO_SHOW = 0.001
_TAIL_SLACK = 1.1


def is_not_normal(row: Dimension) -> bool:
    return row.deviation.sd > 0 and row.deviation.shape is not NORMAL


def differs_from_rss(row: Dimension) -> bool:
    return row.has_own_spread or is_not_normal(row) or (row.half_width > 0 and (row.cpk or 1) != 1)


def is_skewed(row: Dimension) -> bool:
    return row.deviation.sd > 0 and abs(row.deviation.shape.skewness) > 0.3


def doubtful_signs(chain: Chain) -> list[tuple[Dimension, float]]:
    """Rows, each with its coefficient, whose minus sign may be meant twice."""
    if chain.requirement.formula:
        return []
    return [
        (row, coefficient)
        for row, coefficient in ((row, chain.directions.get(row.id, 0)) for row in chain.typed_rows)
        if row.nominal < 0 and (coefficient < 0 or row.lower != -row.upper)
    ]


def whole_factors(chain: Chain) -> list[tuple[Dimension, int]]:
    """Varying rows with a factor such as 10, which may be meant as a number of parts."""
    factors = (
        (row, abs(chain.requirement.coefficients.get(row.id, 0))) for row in chain.typed_rows
    )
    return [(row, int(x)) for row, x in factors if x >= 2 and x == int(x) and row.deviation.sd]


def has_oversized_tolerance(row: Dimension) -> bool:
    """Whether a length's deviations look as if they were meant in a smaller unit, such as µm."""
    if row.nominal == 0 or (row.unit and not is_length(row.unit)):
        return False
    reach = max(abs(row.lower), abs(row.upper))
    are_whole = row.lower == round(row.lower) and row.upper == round(row.upper)
    is_large_for_a_fit = row.unit == "mm" and are_whole and reach >= max(5, abs(row.nominal) / 8)
    return reach >= abs(row.nominal) or is_large_for_a_fit


def share_outside_drawing(row: Dimension) -> float:
    return row.deviation.plus(row.midpoint).outside(row.minimum, row.maximum)


def breaks_its_drawing(row: Dimension) -> bool:
    """Whether a row's own process puts more parts outside its limits than ±3σ would."""
    return row.has_own_spread and share_outside_drawing(row) > 0.003


def wider_than_worst_case(chain: Chain) -> list[str]:
    """The keys of the closed forms that are."""
    worst = float(chain.worst_terms.sum())
    if chain.lowering.has_reaches:
        return []  # its worst case is no ± value about the same centre
    return [
        key
        for key, method in METHODS.items()
        if method.is_closed_form
        and isinstance(result := run_method(chain, key), MethodResult)
        and result.half_width > worst * (1 + 1e-9) + chain.rounding_error
    ]


@per_chain
def slopes_hold_in_the_tail(chain: Chain) -> bool:
    """Whether the linearised rate is the formula's own. A kink may lie far out."""
    if chain.is_linear or not chain.requirement.has_limits:
        return not is_curved(chain)
    results = (run_method(chain, key) for key in (CONVOLUTION, INFLATED_RSS))
    linear = next((result for result in results if isinstance(result, MethodResult)), None)
    if linear is None or linear.ppm is None or is_curved(chain):
        return False
    true = rate_of(chain).total
    if max(linear.ppm, true.ppm) < _TOO_FEW_PPM_TO_SHOW:
        return True
    return true.least / _TAIL_SLACK <= linear.ppm <= true.most * _TAIL_SLACK


def offset_to_centre(chain: Chain, centre: float) -> float:
    """How far to move the result to centre it in its limits; 0 if that is hardly worth it."""
    lower, upper = chain.requirement.lower, chain.requirement.upper
    if lower is None or upper is None or chain.why_not_linear:
        return 0.0
    offset = (lower + upper) / 2 - centre
    return offset if abs(offset) > max(0.01 * (upper - lower), chain.rounding_error) else 0.0
