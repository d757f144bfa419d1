"""The table of stack methods. A new method is one function and one entry here."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from tolcore.model.outcome import Unavailable
from tolcore.stack.chain import Chain
from tolcore.stack.closed import forms as closed
from tolcore.stack.exact.convolution import convolution
from tolcore.stack.exact.reaches import sum_with_reaches
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.nonlinear.extremes import true_extremes
from tolcore.stack.results import MethodResult, NotApplicable, Outcome
from tolcore.stack.shimmed.worst_case import worst_case_after_choosing
from tolcore.stack.simulated.monte_carlo import monte_carlo


@dataclass(frozen=True)
class Method:
    label: str
    assumes: str
    compute: Callable[[Chain], closed.Terms | MethodResult]
    is_closed_form: bool = True
    # Compare and the report show it without being asked for all methods.
    is_common: bool = False
    # Without slopes, only a method that evaluates the formula itself applies.
    needs_slopes: bool = True
    counts_drift: bool = False
    # The label keeps its capital inside a sentence.
    is_proper_name: bool = False
    # Takes the place of `_computed`, for a method that treats some chains in a way of its own.
    run: Callable[[Chain, Method], MethodResult | Unavailable] | None = None


def _computed(chain: Chain, method: Method) -> MethodResult | Unavailable:
    if chain.why_not_linear and method.needs_slopes:
        return Unavailable(chain.why_not_linear)
    try:
        outcome = method.compute(chain)
    except NotApplicable as reason:
        return Unavailable(str(reason))
    return closed.evaluate(chain, outcome) if isinstance(outcome, closed.Terms) else outcome


def _run_worst_case(chain: Chain, method: Method) -> MethodResult | Unavailable:
    """Only a typed formula goes by its slopes, and passes only if its true extremes do too."""
    if shimming := chain.lowering.shimming:
        return worst_case_after_choosing(chain, shimming)
    if not chain.is_linear and not chain.is_formula:
        return true_extremes(chain)
    result = _computed(chain, method)
    if chain.is_linear or isinstance(result, Unavailable) or not result.passes:
        return result
    true = true_extremes(chain)
    return replace(result, overruled=isinstance(true, Unavailable) or not true.passes)


def _run_convolution(chain: Chain, method: Method) -> MethodResult | Unavailable:
    if sum_with_reaches(chain):
        return convolution(chain)
    if not chain.why_not_linear and chain.lowering.has_reaches and is_curved(chain):
        return Unavailable("It needs independent rows, and a reach depends on its size.")
    return _computed(chain, method)


# The methods that other modules single out.
WORST_CASE = "worst_case"
RSS = "rss"
BENDER = "bender"
INFLATED_RSS = "inflated_rss"
MEAN_SHIFT = "mean_shift"
CONVOLUTION = "convolution"
MONTE_CARLO = "monte_carlo"


METHODS = {
    WORST_CASE: Method(
        "Worst case",
        "Only that parts are within their limits.",
        closed.worst_case,
        is_common=True,
        run=_run_worst_case,
    ),
    RSS: Method(
        "RSS",
        "Centred normal parts with limits at ±3σ, whatever the rows say.",
        closed.rss,
        is_proper_name=True,
        is_common=True,
    ),
    BENDER: Method(
        "Bender",
        "Parts spread wider than quoted: RSS times a factor.",
        closed.bender,
        is_proper_name=True,
        is_common=True,
    ),
    INFLATED_RSS: Method(
        "Inflated RSS", "Each row's own process, and a near-normal sum.", closed.inflated_rss
    ),
    MEAN_SHIFT: Method(
        "Mean shift",
        "Process means drift, all the worst way, and each Cpk is held.",
        closed.mean_shift,
        counts_drift=True,
        is_common=True,
    ),
    "mean_shift_reduced": Method(
        "Mean shift, one tail",
        "As mean shift, counting only the tail that matters.",
        closed.mean_shift_reduced,
        counts_drift=True,
    ),
    "mean_shift_rss": Method(
        "Mean shift, random",
        "Drifts are random and independent, but permanent.",
        closed.mean_shift_rss,
        counts_drift=True,
    ),
    "mean_shift_tradeoff": Method(
        "Mean shift, trade-off",
        "Uniform random drifts, and a centred process may spread wider.",
        closed.mean_shift_tradeoff,
        counts_drift=True,
    ),
    "six_sigma": Method(
        "Six sigma", "Capable processes (a blank Cpk counts as 1.33), at ±4.5σ.", closed.six_sigma
    ),
    CONVOLUTION: Method(
        "Exact convolution",
        "Each row's stated distribution; rows that add.",
        convolution,
        is_closed_form=False,
        is_common=True,
        run=_run_convolution,
    ),
    MONTE_CARLO: Method(
        "Monte Carlo",
        "Only each row's stated distribution; has sampling noise.",
        monte_carlo,
        needs_slopes=False,
        is_proper_name=True,
        is_closed_form=False,
        is_common=True,
    ),
}


WORST_CASE_LABEL = METHODS[WORST_CASE].label


def in_sentence(key: str) -> str:
    """The method's label, as it stands inside a sentence."""
    method = METHODS[key]
    return method.label if method.is_proper_name else method.label[0].lower() + method.label[1:]


def goes_by_slopes(chain: Chain, key: str) -> bool:
    """Whether the method takes this chain's slopes for the chain itself."""
    return METHODS[key].needs_slopes and not (key == CONVOLUTION and sum_with_reaches(chain))


def is_linearised(chain: Chain, key: str) -> bool:
    """Whether the method's result only approximates the chain's."""
    return not chain.is_linear and goes_by_slopes(chain, key)


def _beyond_model_error(chain: Chain, result: Outcome) -> Outcome:
    if (
        isinstance(result, MethodResult)
        and result.passes
        and (result.margin or 0) < chain.model_error
    ):
        return replace(result, overruled=True, is_proved=False)
    return result


def run_method(chain: Chain, key: str) -> MethodResult | Unavailable:
    method = METHODS[key]
    run = method.run or _computed
    return chain.once(key, lambda: _beyond_model_error(chain, run(chain, method)))


def true_worst_case(chain: Chain) -> MethodResult | Unavailable:
    if chain.is_formula:
        return _beyond_model_error(chain, true_extremes(chain))
    return run_method(chain, WORST_CASE)
