"""The one-line answer for a requirement."""

from __future__ import annotations

from dataclasses import dataclass

from tolcore.model.formatting import limits_text, ppm_text
from tolcore.model.outcome import Unavailable
from tolcore.output.intervals import span_text
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.methods import METHODS, RSS, in_sentence
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.results import MethodResult
from tolcore.stack.verdict import Judgement, Status, judge, statistical_method


@dataclass(frozen=True, kw_only=True)
class Verdict:
    status: Status
    headline: str
    detail: str
    method: str
    advice: str


def _at_worst(chain: Chain, worst: MethodResult | Unavailable) -> str:
    if isinstance(worst, Unavailable):
        return "without bound in the worst case"
    if worst.overruled:
        return f"{span_text(chain, worst)} or undefined in the worst case"
    return f"{span_text(chain, worst)} in the worst case"


def _statistically(chain: Chain, likely: MethodResult) -> str:
    key = statistical_method(chain)
    text = f"{span_text(chain, likely)} by {in_sentence(key)}"
    if METHODS[key].needs_slopes and not chain.is_linear:
        return f"{text} (linearised)"
    return text


def _advice(chain: Chain, found: Judgement) -> str:
    if isinstance(found.likely, Unavailable):
        return "Keep the rows within the range for which the formula has a value."
    if found.status == "pass":
        return (
            "Go by the worst case: it passes, and assumes only that parts are within their limits."
        )
    if is_curved(chain):
        return (
            f"Go by {in_sentence(found.method)}: it evaluates the formula itself, which is far "
            "from straight here. If processes may drift, simulate mean shifts; if the fit is "
            "safety-critical, go by the true extremes."
        )
    reason = "every row is a centred normal process with limits at ±3σ"
    if found.method != RSS:
        correlations = "" if chain.correlation is None else " and the correlations"
        reason = f"it uses each row's own process{correlations}, and not all are ±3σ normal"
    return (
        f"Go by {in_sentence(found.method)}: {reason}. If processes may drift, go by mean shift; "
        "if the fit is safety-critical, by the worst case."
    )


def _answer(chain: Chain, found: Judgement) -> tuple[str, str]:
    """The headline and the detail."""
    requirement, likely = chain.requirement, found.likely
    if isinstance(likely, Unavailable):
        return "No result", likely.why
    at_worst, statistically = _at_worst(chain, found.worst), _statistically(chain, likely)
    if found.status == "open":
        return "No limits yet", f"{requirement.name} is {at_worst} and {statistically}."
    allowed = f"allowed: {limits_text(requirement.lower, requirement.upper, chain.unit)}"
    if found.status == "pass":
        return "Fits", f"{requirement.name} is {at_worst} ({allowed})."
    detail = (
        f"{requirement.name} is {statistically}, with {ppm_text(likely.ppm, likely.ppm_is_bound)} "
        f"outside, and {at_worst} ({allowed})."
    )
    if found.status == "statistical":
        return "Fits statistically, not in the worst case", detail
    return "Fits only if parts are inspected" if found.worst_passes else "Does not fit", detail


@per_chain
def verdict_of(chain: Chain) -> Verdict:
    found = judge(chain)
    headline, detail = _answer(chain, found)
    return Verdict(
        status=found.status,
        headline=headline,
        detail=detail,
        method=found.method,
        advice=_advice(chain, found),
    )
