"""The one-line answer for a requirement, and the method to go by."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from tolcore.model.formatting import limits_text, ppm_text, to_scale, with_unit
from tolcore.model.outcome import Unavailable
from tolcore.output.notes import differs_from_rss
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.methods import in_sentence, run_method, true_worst_case
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.prediction import rate_method
from tolcore.stack.results import MethodResult

Status = Literal["pass", "statistical", "fail", "open"]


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
        gaps = [abs(value - limit) for limit in limits if abs(value - limit) > chain.rounding_error]
        return to_scale(value, min([(upper - lower) / 2, *(1000 * gap for gap in gaps)]))

    return f"{end(lower)} to {end(upper)}"


def statistical_method(chain: Chain) -> tuple[str, str]:
    """The statistical method whose assumptions this chain meets, and the reason."""
    if is_curved(chain):
        return "monte_carlo", "it evaluates the formula itself, which is far from straight here"
    if any(differs_from_rss(row) for row in chain.rows):
        correlations = "" if chain.correlation is None else " and the correlations"
        reason = f"it uses each row's own process{correlations}, and not all are ±3σ normal"
        return rate_method(chain), reason
    return "rss", "every row is a centred normal process with limits at ±3σ"


def statistical_result(chain: Chain) -> MethodResult | None:
    result = run_method(chain, statistical_method(chain)[0])
    return result if isinstance(result, MethodResult) else None


@per_chain
def judge(chain: Chain) -> Verdict:
    requirement = chain.requirement
    key, reason = statistical_method(chain)
    worst, likely = true_worst_case(chain), run_method(chain, key)
    if isinstance(likely, Unavailable):
        advice = "Keep the rows within the range for which the formula has a value."
        return Verdict(
            status="fail", headline="No result", detail=likely.why, method=key, advice=advice
        )

    def span(result: MethodResult) -> str:
        return with_unit(interval_text(chain, result.lower, result.upper), chain.unit)

    worst_passes = isinstance(worst, MethodResult) and worst.passes
    at_worst = "without bound" if isinstance(worst, Unavailable) else span(worst)
    at_worst += " or undefined" * (isinstance(worst, MethodResult) and worst.overruled)
    at_worst += " in the worst case"
    statistically = f"{span(likely)} by {in_sentence(key)}"
    statistically += " (linearised)" * bool(chain.nonlinear and key != "monte_carlo")
    advice = f"Go by {in_sentence(key)}: {reason}. " + (
        "If processes may drift, simulate mean shifts; if the fit is safety-critical, go by the "
        "true extremes."
        if is_curved(chain)
        else "If processes may drift, go by mean shift; if the fit is safety-critical, by the "
        "worst case."
    )
    if not requirement.has_limits:
        detail = f"{requirement.name} is {at_worst} and {statistically}."
        return Verdict(
            status="open", headline="No limits yet", detail=detail, method=key, advice=advice
        )

    allowed = f"allowed: {limits_text(requirement.lower, requirement.upper, chain.unit)}"
    if worst_passes and likely.passes:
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
    headline = "Fits only if parts are inspected" if worst_passes else "Does not fit"
    return Verdict(status="fail", headline=headline, detail=detail, method=key, advice=advice)
