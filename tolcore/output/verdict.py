"""The answer for a requirement: a headline, its reasons, and one piece of advice."""

from __future__ import annotations

from dataclasses import dataclass

from tolcore.model.errors import quoted
from tolcore.model.formatting import (
    count_in_words,
    limits_text,
    percent,
    ppm_number,
    significant,
    to_scale,
)
from tolcore.model.outcome import Unavailable
from tolcore.output.basis import basis_text, names_where, outside_text, share_text
from tolcore.output.doubts import doubt_clause, doubt_sentence, measure_more_text
from tolcore.output.geometry.assumptions import condition_label
from tolcore.output.geometry.mechanisms import has_no_value
from tolcore.output.intervals import span_text
from tolcore.stack.capability import sigmas_of
from tolcore.stack.chain import Chain
from tolcore.stack.checks import breaks_its_drawing
from tolcore.stack.criterion import Criterion
from tolcore.stack.drift import left_over, states_a_shift
from tolcore.stack.evaluation import evaluate, range_method
from tolcore.stack.evaluator import Reason
from tolcore.stack.methods import (
    MEAN_SHIFT,
    METHODS,
    MONTE_CARLO,
    RSS,
    WORST_CASE,
    goes_by_slopes,
    in_sentence,
    true_worst_case,
)
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.results import MethodResult, Outcome
from tolcore.stack.verdict import Judgement, Status, is_unproved, judge, target_result

# Below this rate, inspecting the parts makes no difference worth a headline.
_NEGLIGIBLE_PPM = 1.0
_AGAINST_TARGET = {"pass": "Passes", "fail": "Fails", "unsure": "Unsure whether it passes"}
_HOW: dict[Reason, str] = {
    "normal_rows": "The rate is exact: a sum of normal rows is normal.",
    "other_shapes": "The rate is exact, by convolution: not all rows are normal.",
    "reaches": "The rate is exact, by convolution over the sizes that the callouts name.",
    "choice": "The rate is integrated over the gap that the fitter reads.",
    "tied_choice": "The rate is counted in samples: other rows are tied to the fitter's choice.",
    "correlated_shapes": "The rate is sampled: rows that are not normal are correlated.",
    "bends": "The rate is sampled from the full model, which is not a plain sum.",
}


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """Whether a requirement is met.

    Attributes
    ----------
    status : "pass", "statistical", "unsure", "fail", or "open" where there are no limits.
    headline, detail, advice : The answer, the figures behind it, and which method to go by.
    method : That method's key.
    ppm, ppm_is_bound, ppm_interval : The rate outside the limits in any condition, at the worst
        stated drift, as in a `MethodResult`.
    doubts : About its measurements and its model.
    left_out : A sentence for each thing that was stated or seen, and is not counted.
    evaluator : How the rate was worked out: "normal", "convolved", "shimmed" or "sampled".
    """

    status: Status
    headline: str
    detail: str
    advice: str
    method: str
    ppm: float | None
    ppm_is_bound: bool
    ppm_interval: tuple[float, float] | None
    doubts: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    evaluator: str | None = None

    def __repr__(self) -> str:
        return f"<Verdict {self.status!r}: {self.headline}>"

    @property
    def tone(self) -> Status:
        """Its colour and icon. A pass with doubts is not shown as a plain one."""
        return "unsure" if self.status == "pass" and self.doubts else self.status


def _allowed(chain: Chain) -> str:
    return f"allowed: {limits_text(chain.requirement.lower, chain.requirement.upper, chain.unit)}"


def _at_worst(chain: Chain, worst: Outcome) -> str:
    if isinstance(worst, Unavailable):
        return "without bound in the worst case"
    if worst.has_gaps:
        gap = "does not close" if chain.lowering.mechanism.solver else "undefined"
        return f"{span_text(chain, worst)} or {gap} in the worst case"
    if worst.is_proved:
        return f"{span_text(chain, worst)} in the worst case"
    if worst.passes:
        return f"{span_text(chain, worst)} in the worst case found, and proved to keep its limits"
    return f"{span_text(chain, worst)} in the worst case found, which is not proved"


def _by_method(chain: Chain, result: MethodResult, key: str) -> str:
    text = f"{span_text(chain, result)} by {in_sentence(key)}"
    if METHODS[key].needs_slopes and chain.is_formula:
        return f"{text} (linearised)"
    if goes_by_slopes(chain, key) and chain.lowering.has_reaches:
        return f"{text} (reaches at mid size)"
    return text


def _statistically(chain: Chain, found: Judgement) -> str:
    key, likely = range_method(chain), evaluate(chain).statistical
    assert isinstance(likely, MethodResult)
    if key != MEAN_SHIFT and "drifting" in found.assumed:
        return f"{_by_method(chain, likely, key)} with the stated shifts"
    return _by_method(chain, likely, key)


def rests_on_inspection(found: Judgement) -> bool:
    """Whether it passes in the worst case only because parts outside their limits are kept out."""
    by_worst_case = found.criterion is None or found.criterion.method == WORST_CASE
    is_notable = found.rate is not None and found.rate.ppm >= _NEGLIGIBLE_PPM
    return by_worst_case and found.worst_passes and is_notable


def _unclosed(found: Judgement) -> str:
    """The rate of assemblies whose loops do not close; blank if it is too small to show."""
    if found.chain.lowering.mechanism.solver is None:
        return ""
    share = found.evaluation.fitted_rate.undefined
    return share_text(share) if share.ppm >= 0.001 and not share.is_bound else ""


def _rate_sentence(chain: Chain, found: Judgement) -> str:
    assert found.rate is not None
    lead = "Without inspection, expect" if rests_on_inspection(found) else "Expect"
    count = len(found.evaluation.chains)
    where = f" in at least one of {count_in_words(count)} conditions" if count > 1 else ""
    text = f"{lead} {outside_text(found)}{where}, {basis_text(found)}."
    target, rate = found.criterion, found.rate
    if target and not target.method and not target.sigmas_per_unit and found.status == "fail":
        is_hidden = rate.ppm < 0.001 or ppm_number(rate.ppm) == ppm_number(target.ppm)
        if is_hidden:  # by the rounding
            text += f" More exactly, it is {significant(rate.ppm, 6)} ppm."
    sides = found.evaluation.fitted_rate
    if unclosed := _unclosed(found):
        text += f" That includes {unclosed} in which the mechanism does not close."
    elif rate.least > max(0.001, 2 * (sides.below.most + sides.above.most)):
        text += f" Most of that is assemblies for which {has_no_value(chain)}."
    if advice := measure_more_text(found.evaluation):
        text += f" {advice}"
    return text


def _without_target(chain: Chain, found: Judgement) -> tuple[str, str]:
    worst = true_worst_case(chain)
    name, at_worst = chain.requirement.name, _at_worst(chain, worst)
    if found.status == "pass":
        detail = f"{name} is {at_worst} ({_allowed(chain)})."
        return "Fits with inspected parts" if rests_on_inspection(found) else "Fits", detail
    detail = f"{name} is {_statistically(chain, found)}, and {at_worst} ({_allowed(chain)})."
    if found.status == "fail":
        return "Fits only if parts are inspected" if found.worst_passes else "Does not fit", detail
    if found.status == "unsure":
        return "Unsure whether it fits", detail
    if isinstance(worst, MethodResult) and is_unproved(worst):
        return "Fits statistically; the worst case is not proved", detail
    return "Fits statistically, not in the worst case", detail


def _against_method(chain: Chain, found: Judgement) -> str:
    name, result = chain.requirement.name, target_result(chain, found.method)
    if found.method == WORST_CASE:
        return f"{name} is {_at_worst(chain, result)} ({_allowed(chain)})."
    if isinstance(result, Unavailable):
        return f"That method does not apply to {name}. {result.why}"
    text = f"{name} is {_by_method(chain, result, found.method)} ({_allowed(chain)})."
    if found.decided_by or is_unproved(result):
        return text
    if found.status == "unsure" and found.method == MONTE_CARLO:
        return f"{text} That is within its sampling noise of the limits."
    if found.status == "unsure":
        return f"{text} But the result is too nonlinear, and Monte Carlo fails it."
    return text


def _reached_index(found: Judgement, criterion: Criterion) -> str:
    """With enough digits to tell it from the target. Blank if the rate is too small to say."""
    share = found.evaluation.share_for(criterion)
    if (sigmas := sigmas_of(share)) is None:
        return ""
    reached = sigmas / criterion.sigmas_per_unit
    gap = abs(reached - criterion.sigmas / criterion.sigmas_per_unit)
    number = to_scale(reached, max(0.001, min(1.0, 100 * gap)), 3)
    return f"{number}σ" if criterion.sigmas_per_unit == 1 else f"Cpk {number}"


def _with_target(chain: Chain, found: Judgement, criterion: Criterion) -> tuple[str, str]:
    headline = f"{_AGAINST_TARGET[found.status]} its target, {criterion.text}"
    if rests_on_inspection(found):
        headline += ", with inspected parts"
    if criterion.method:
        return headline, _against_method(chain, found)
    name = chain.requirement.name
    if criterion.sigmas_per_unit and (reached := _reached_index(found, criterion)):
        return headline, f"{name} reaches {reached} ({_allowed(chain)})."
    limits = limits_text(chain.requirement.lower, chain.requirement.upper, chain.unit)
    return headline, f"{name} must be {limits}."


def _answer(chain: Chain, found: Judgement) -> tuple[str, str]:
    """The headline and the detail."""
    if found.why_no_result:
        return "No result", found.why_no_result
    if found.status == "open":
        at_worst = _at_worst(chain, true_worst_case(chain))
        detail = f"{chain.requirement.name} is {at_worst} and {_statistically(chain, found)}."
        if unclosed := _unclosed(found):
            detail += f" In {unclosed} the mechanism does not close."
        return "No limits yet", detail
    if found.criterion:
        headline, detail = _with_target(chain, found, found.criterion)
    else:
        headline, detail = _without_target(chain, found)
    detail += f" {_rate_sentence(chain, found)}"
    if found.status != "fail" and (broken := names_where(chain, breaks_its_drawing)):
        detail += f" As measured, the drawing is not held by {broken}."
    return headline, detail


def _advice_with_target(chain: Chain, found: Judgement, criterion: Criterion) -> str:
    if not criterion.method:
        if found.status == "unsure" and (row := found.evaluation.least_known_row):
            return f"Measure more of {quoted(row.name)}, or gain some margin, before relying on it."
        if found.status == "unsure" and found.rate and found.rate.is_bound:
            return "The rate is only known to be under a bound. Set a target that this bound meets."
        if found.status == "unsure":
            return "The rate is too near the target to tell. Gain some margin before relying on it."
        return "Go by the rate in the verdict, which counts each row's own process."
    if found.status == "unsure":
        return "This method cannot settle the requirement. Give it a target in ppm instead."
    name = "the worst case" if criterion.method == WORST_CASE else criterion.text
    return f"Go by {name}: it is this requirement's target."


def _advice(chain: Chain, found: Judgement) -> str:
    if found.why_no_result:
        return "Keep the rows within the range for which the formula has a value."
    if found.decided_by and found.decided_by.code == "pairs":
        return "Say whether these rows are built as pairs: give them a ρ, or 0, as correlated rows."
    if found.decided_by:
        return "Gain more margin than the 3D chain may be off by, or use a formula."
    if found.criterion and found.status != "open":
        return _advice_with_target(chain, found, found.criterion)
    method = in_sentence(found.method)
    if found.method == WORST_CASE:
        return (
            "Go by the worst case: it passes, and assumes only that parts are within their limits."
        )
    if found.method == MEAN_SHIFT:
        return f"Go by {method}: the rows state how far their processes drift."
    if "drifting" in found.assumed:
        return f"Go by the verdict: it is {method} with the mean shifts that the rows state."
    if chain.lowering.has_reaches and not goes_by_slopes(chain, found.method):
        return f"Go by {method}: it lets each bonus and float vary with its size, unlike RSS."
    if not chain.is_formula and (is_curved(chain) or found.method != range_method(chain)):
        return "Go by the rate in the verdict: it uses the full model, which RSS cannot."
    if is_curved(chain):
        return f"Go by {method}: it evaluates the formula itself, which is strongly nonlinear here."
    if found.method != range_method(chain):
        return "Go by the rate in the verdict: the linearised formula is wrong in the tails."
    if found.method == RSS:
        return f"Go by {method}, as long as you may assume centred normal processes at ±3σ."
    correlations = "" if chain.correlation is None else " and the correlations"
    return f"Go by {method}: it uses each row's own process{correlations}."


def evaluator_text(found: Judgement) -> str:
    """How the rate was worked out, and why so."""
    return _HOW[found.evaluation.evaluator.reason] if found.rate else ""


def status_headline(found: Judgement) -> str:
    """The verdict's headline, without its condition and its doubts."""
    return _answer(found.chain, found)[0]


def failing_where(found: Judgement) -> str:
    """The condition that fails by itself, or all together. Blank if there is no need to say."""
    condition = found.chain.lowering.condition
    if condition is None or found.status not in ("fail", "unsure"):
        return ""
    if judge(found.chain).status == found.status:
        return f"at {condition_label(condition)}"
    return "over all its conditions"


def _worded(found: Judgement) -> Verdict:
    chain = found.chain
    headline, detail = _answer(chain, found)
    by_rate = found.rate and found.criterion and not found.criterion.method
    if (condition := chain.lowering.condition) and not (
        by_rate and len(found.evaluation.chains) > 1
    ):
        detail = f"At {condition_label(condition)}, {detail}"
    if where := failing_where(found):
        headline += f", {where}"
    if (unpaired := left_over(chain)) is not None:
        lead = "Up to " if any(map(states_a_shift, chain.sorted_rows)) else ""
        detail += f" {lead}{percent(unpaired)} of the sorted parts find no partner."
    if of_fits := [doubt_clause(x, chain) for x in found.doubts if x.code == "fit"]:
        detail += f" The measurements are in doubt: {'; '.join(of_fits[:3])}"
        detail += f"; and for {len(of_fits) - 3} more." if len(of_fits) > 3 else "."
        if found.status in ("pass", "statistical"):
            headline += "; the measurements are in doubt"
    if others := [x for x in found.doubts if x.code != "fit"]:
        headline += f"; {doubt_clause(others[0], chain)}"
    left_out = tuple(doubt_sentence(x, chain) for x in found.left_out)
    return Verdict(
        status=found.status,
        headline=headline,
        detail=" ".join([detail, *(doubt_sentence(x, chain) for x in others[:2]), *left_out]),
        advice=_advice(chain, found),
        method=found.method,
        ppm=found.rate.ppm if found.rate else None,
        ppm_is_bound=found.rate.is_bound if found.rate else False,
        ppm_interval=found.rate.interval if found.rate else None,
        doubts=tuple(doubt_clause(x, chain) for x in found.doubts),
        left_out=left_out,
        evaluator=found.evaluation.evaluator.kind if found.rate else None,
    )


def verdict_of(found: Judgement) -> Verdict:
    return found.chain.once(found, lambda: _worded(found))
