"""The worst case after the fitter's choice."""

from __future__ import annotations

from collections.abc import Iterator

from tolcore.geometry.results import Shimming
from tolcore.stack.chain import Chain
from tolcore.stack.nonlinear.extremes import true_extremes
from tolcore.stack.results import MethodResult

Span = tuple[float, float]


def span_of(part: Chain) -> Span:
    """With every row within its limits. Where the extremes are not proved, their enclosure."""
    found = true_extremes(part)
    assert isinstance(found, MethodResult)  # a sum has no pole
    return (found.lower, found.upper) if found.is_proved or not found.enclosure else found.enclosure


def _spans_after_choosing(chain: Chain, shimming: Shimming) -> Iterator[Span]:
    """For each size: the readings that pick it, widened by the gauge, and cut to the gap's ends."""
    least, most = span_of(chain.part(shimming.gap))
    error = span_of(chain.part(shimming.error))[1]
    for index, size in enumerate(shimming.choice.values):
        first, last = shimming.readings_for(index)
        low, high = max(first - error, least), min(last + error, most)
        if low <= high + chain.rounding_error:
            yield low + shimming.effect * size, high + shimming.effect * size
    if shimming.choice.is_stepless:
        first, last = sorted(
            shimming.aim - shimming.slope * size for size in shimming.choice.values
        )
        for reading in (max(first, least - error), min(last, most + error)):
            if first <= reading <= last and least - error <= reading <= most + error:
                setting = shimming.effect * (shimming.aim - reading) / shimming.slope
                # The gauge errs in full only where the gap has room for it.
                low, high = max(reading - error, least), min(reading + error, most)
                yield low + setting, high + setting
        if max(first, least) <= min(last, most):
            yield shimming.aim - min(error, last - least), shimming.aim + min(error, most - first)


def worst_case_after_choosing(chain: Chain, shimming: Shimming) -> MethodResult:
    spans = list(_spans_after_choosing(chain, shimming))
    below, above = span_of(chain.part(shimming.afterwards))
    lower, upper = min(low for low, _ in spans) + below, max(high for _, high in spans) + above
    return MethodResult(
        lower=lower, upper=upper, mean=(lower + upper) / 2, margin=chain.margin(lower, upper)
    )
