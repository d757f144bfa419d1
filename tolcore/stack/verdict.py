"""Whether a requirement is met, and the method to go by."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from tolcore.model.outcome import Unavailable
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.checks import (
    breaks_its_drawing,
    differs_from_rss,
    is_not_normal,
    slopes_hold_in_the_tail,
)
from tolcore.stack.criterion import Criterion, parse_target
from tolcore.stack.drift import drifted_chains, stated_rate, states_a_shift, worse_side
from tolcore.stack.exact.reaches import sum_with_reaches
from tolcore.stack.measured.interval import verdict_rate
from tolcore.stack.methods import (
    CONVOLUTION,
    MEAN_SHIFT,
    MONTE_CARLO,
    RSS,
    WORST_CASE,
    is_linearised,
    run_method,
    true_worst_case,
)
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.prediction import rate_method
from tolcore.stack.rare.share import Share
from tolcore.stack.rate import rate_of
from tolcore.stack.results import MethodResult

# Only with a target: `unsure`. Only without: `statistical`, which passes by the statistical method
# but not in the worst case. `open` has no limits.
Status = Literal["pass", "statistical", "unsure", "fail", "open"]
Outcome = MethodResult | Unavailable

# A rate that touches its target passes, and this much is rounding.
_TOUCHING, _TOUCHING_ON_A_GRID = 1 + 1e-7, 1 + 1e-4
# An interval from the slopes cannot pass where the true rate is this far over its coverage.
_BEYOND_COVERAGE = 1.1
# Under this rate, enough assemblies have a value for any method.
_MOST_FAIL_PPM = 500_000


@dataclass(frozen=True, kw_only=True)
class Judgement:
    """A target that is a rate needs neither interval, so they are worked out when asked for."""

    chain: Chain
    status: Status
    method: str  # the one to go by
    criterion: Criterion | None
    rate: Share | None  # None without limits

    @property
    def worst(self) -> Outcome:
        return true_worst_case(self.chain)

    @property
    def likely(self) -> Outcome:
        """By `statistical_method`, with the stated shifts."""
        return statistical_result(self.chain)

    @property
    def why_no_result(self) -> str:
        """Blank if there is one."""
        chain, by_rate = self.chain, self.criterion and not self.criterion.method
        if by_rate and chain.requirement.has_limits and rate_of(chain).total.most < _MOST_FAIL_PPM:
            return ""
        return self.likely.why if isinstance(self.likely, Unavailable) else ""

    @property
    def worst_passes(self) -> bool:
        return isinstance(self.worst, MethodResult) and bool(self.worst.passes)


def is_curved_with_shifts(chain: Chain) -> bool:
    """A drift may carry the parts to where a formula bends."""
    return not chain.is_linear and any(map(is_curved, drifted_chains(chain)))


def statistical_method(chain: Chain) -> str:
    """The statistical method whose assumptions this chain meets."""
    if sum_with_reaches(chain) and all(map(sum_with_reaches, drifted_chains(chain))):
        return CONVOLUTION
    if is_curved_with_shifts(chain):
        return MONTE_CARLO
    if not any(map(states_a_shift, chain.rows)):
        return rate_method(chain) if any(map(differs_from_rss, chain.rows)) else RSS
    # That method gives its default shift to the rows that state none, and takes all as normal.
    is_stated = (
        row.mean_shift is not None or not share or not row.half_width
        for row, share in zip(chain.rows, chain.shift_shares, strict=True)
    )
    is_its_model = all(is_stated) and not any(map(is_not_normal, chain.rows))
    return MEAN_SHIFT if is_its_model else rate_method(chain)


@per_chain
def statistical_result(chain: Chain) -> Outcome:
    method = statistical_method(chain)
    if method == MEAN_SHIFT:
        return run_method(chain, method)
    results = []
    for item in drifted_chains(chain):
        if isinstance(result := run_method(item, method), Unavailable):
            return result
        results.append(result)
    lower, upper = min(x.lower for x in results), max(x.upper for x in results)
    worst = min(results, key=lambda result: (bool(result.passes), result.margin or 0))
    return replace(worst, lower=lower, upper=upper)


def target_result(chain: Chain, method: str) -> Outcome:
    return true_worst_case(chain) if method == WORST_CASE else run_method(chain, method)


def is_unproved(result: MethodResult) -> bool:
    """No value that breaks the limits was found, but one is not ruled out."""
    is_inside = (result.margin or 0) >= 0 and not result.has_gaps
    return is_inside and not result.passes and not result.is_proved


def may_be_misled(chain: Chain, method: str) -> bool:
    """If so, a target by this method also needs `statistical_result` where the formula curves."""
    return method != WORST_CASE and is_linearised(chain, method)


def _against_method(chain: Chain, method: str) -> Status:
    result = target_result(chain, method)
    if isinstance(result, Unavailable):
        return "fail" if method in (WORST_CASE, MONTE_CARLO) else "unsure"
    if method == MONTE_CARLO:
        truly_passes = worse_side(rate_of(chain)).ppm <= 1e6 * chain.settings.tail * _TOUCHING
        if truly_passes != result.passes:
            return "unsure"  # sampling noise decided it
    if not result.passes:
        return "unsure" if is_unproved(result) else "fail"
    if may_be_misled(chain, method) and is_curved_with_shifts(chain):
        simulated = statistical_result(chain)
        if isinstance(simulated, Unavailable) or not simulated.passes:
            return "unsure"
    return "pass"


def deciding_share(chain: Chain, criterion: Criterion) -> Share:
    rate = verdict_rate(chain)
    return worse_side(rate) if criterion.sigmas_per_unit else rate.total


def _cannot_fail(chain: Chain) -> bool:
    """Whether no process leaves its drawing, and the worst case passes."""
    rows = (row for item in drifted_chains(chain) for row in item.rows)
    worst = true_worst_case(chain)
    stay_inside = all(max(map(abs, x.deviation.support)) <= x.half_width * _TOUCHING for x in rows)
    is_measured = chain.has_measured_rows  # so its ends are not known
    return (
        stay_inside and not is_measured and isinstance(worst, MethodResult) and bool(worst.passes)
    )


def status_against(chain: Chain, criterion: Criterion) -> Status:
    if criterion.method:
        return _against_method(chain, criterion.method)
    share = deciding_share(chain, criterion)
    is_convolved = any(map(is_not_normal, chain.rows))
    allowed = criterion.ppm * (_TOUCHING_ON_A_GRID if is_convolved else _TOUCHING)
    if share.most <= allowed or (share.is_bound and _cannot_fail(chain)):
        return "pass"
    return "fail" if share.least > allowed else "unsure"


@per_chain
def judge(chain: Chain) -> Judgement:
    found = Judgement(
        chain=chain,
        status="fail",
        method=statistical_method(chain),
        criterion=parse_target(chain.requirement.target),
        rate=None,
    )
    if found.why_no_result:
        return found
    if not chain.requirement.has_limits:
        return replace(found, status="open")
    found = replace(found, rate=verdict_rate(chain).total)
    if not sum_with_reaches(chain) and not slopes_hold_in_the_tail(chain):
        found = replace(found, method=MONTE_CARLO)
    if criterion := found.criterion:
        status = status_against(chain, criterion)
        return replace(found, status=status, method=criterion.method or found.method)
    if isinstance(found.likely, MethodResult) and not found.likely.passes:
        return found
    if stated_rate(chain).total.least > _BEYOND_COVERAGE * 1e6 * (1 - chain.settings.coverage):
        return found
    if not found.worst_passes:
        return replace(found, status="statistical")
    is_a_bound = not any(map(breaks_its_drawing, chain.rows))
    return replace(found, status="pass", method=WORST_CASE if is_a_bound else found.method)
