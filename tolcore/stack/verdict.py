"""The one-line answer for a requirement, and the method to go by."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from tolcore.model.formatting import limits_text, ppm_text, to_scale, with_unit
from tolcore.model.outcome import Unavailable
from tolcore.stack.chain import Chain
from tolcore.stack.checks import differs_from_rss
from tolcore.stack.methods import in_sentence
from tolcore.stack.results import MethodResult

Status = Literal["pass", "statistical", "fail", "open"]
Lookup = Callable[[str], MethodResult | Unavailable]


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """`statistical` passes by the statistical method but not in the worst case; `open` has no
    limits yet."""

    status: Status
    headline: str
    detail: str
    method: str
    advice: str


def interval_text(chain: Chain, lower: float, upper: float) -> str:
    """An interval, with as many digits as it takes to tell its ends from the limits."""
    limits = [x for x in (chain.requirement.lower, chain.requirement.upper) if x is not None]

    def end(value: float) -> str:
        gaps = [abs(value - limit) for limit in limits if abs(value - limit) > chain.dust]
        return to_scale(value, min([(upper - lower) / 2, *(1000 * gap for gap in gaps)]))

    return f"{end(lower)} to {end(upper)}"


def statistical_method(chain: Chain) -> tuple[str, str]:
    """The statistical method whose assumptions this chain meets, and the reason."""
    if any(differs_from_rss(row) for row in chain.rows):
        return "convolution", "it uses each row's own process, and not all are ±3σ normal"
    return "rss", "every row is a centred normal process with limits at ±3σ"


def judge(chain: Chain, result_of: Lookup) -> Verdict:
    requirement = chain.requirement
    key, reason = statistical_method(chain)
    worst, likely = result_of("worst_case"), result_of(key)
    assert isinstance(worst, MethodResult)
    assert isinstance(likely, MethodResult)

    def span(result: MethodResult) -> str:
        return with_unit(interval_text(chain, result.lower, result.upper), chain.unit)

    at_worst = f"{span(worst)} in the worst case"
    statistically = f"{span(likely)} by {in_sentence(key)}"
    advice = (
        f"Go by {in_sentence(key)}: {reason}. If processes may drift, go by mean shift; "
        "if the fit is safety-critical, by the worst case."
    )
    if not requirement.has_limits:
        detail = f"{requirement.name} is {at_worst} and {statistically}."
        return Verdict(
            status="open", headline="No limits yet", detail=detail, method=key, advice=advice
        )

    allowed = f"allowed: {limits_text(requirement.lower, requirement.upper, chain.unit)}"
    if worst.passes and likely.passes:
        return Verdict(
            status="pass",
            headline="Fits",
            detail=f"{requirement.name} is {at_worst} ({allowed}).",
            method="worst_case",
            advice="Go by the worst case: it passes, and assumes only that parts are within "
            "their limits.",
        )
    detail = (
        f"{requirement.name} is {statistically}, with {ppm_text(likely.ppm, likely.ppm_is_bound)} "
        f"outside, and {at_worst} ({allowed})."
    )
    if likely.passes:
        headline = "Fits statistically, not in the worst case"
        return Verdict(
            status="statistical", headline=headline, detail=detail, method=key, advice=advice
        )
    headline = "Fits only if parts are inspected" if worst.passes else "Does not fit"
    return Verdict(status="fail", headline=headline, detail=detail, method=key, advice=advice)
