"""The judge: whether a requirement is met, as data. `tolcore.output.verdict` words it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from tolcore.geometry.interference import interferences
from tolcore.model.outcome import Unavailable
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.checks import breaks_its_drawing, slopes_hold_in_the_tail
from tolcore.stack.criterion import Criterion, parse_target
from tolcore.stack.doubts import (
    Assumption,
    Doubt,
    assumptions,
    fit_doubts,
    if_built_as_pairs,
    model_doubts,
    uncounted,
)
from tolcore.stack.drift import drifted_chains
from tolcore.stack.evaluation import Evaluation, evaluate, is_curved_with_shifts, range_method
from tolcore.stack.evaluator import evaluator_of
from tolcore.stack.methods import (
    MONTE_CARLO,
    WORST_CASE,
    is_linearised,
    run_method,
    true_worst_case,
)
from tolcore.stack.rare.share import Share
from tolcore.stack.rate import rate_of
from tolcore.stack.results import MethodResult, Outcome
from tolcore.stack.together import extreme_conditions

# Only without a target: `statistical`, which passes by the statistical range but not in the worst
# case. `open` has no limits.
Status = Literal["pass", "statistical", "unsure", "fail", "open"]
WORST_FIRST: tuple[Status, ...] = ("fail", "unsure", "statistical", "pass", "open")

# A rate that touches its target passes, and this much is rounding.
_TOUCHING, _TOUCHING_ON_A_GRID = 1 + 1e-7, 1 + 1e-4
# An interval from the slopes cannot pass where the true rate is this far over its coverage.
_BEYOND_COVERAGE = 1.1
# Under this rate, enough assemblies have a value for any method.
_MOST_FAIL_PPM = 500_000
_TOO_FEW_PPM_TO_RANK = 0.001


@dataclass(frozen=True, kw_only=True, eq=False)
class Judgement:
    """A target that is a rate needs no range, so the `evaluation` gives those when asked."""

    evaluation: Evaluation
    chain: Chain  # in the worst condition
    criterion: Criterion | None
    status: Status
    method: str  # the one to go by
    rate: Share | None = None  # None without limits
    why_no_result: str = ""
    assumed: Mapping[Assumption, int] = field(default_factory=dict)
    left_out: tuple[Doubt, ...] = ()  # stated or seen, and not counted
    doubts: tuple[Doubt, ...] = ()
    decided_by: Doubt | None = None  # one of those, without which the status would be better

    @property
    def worst_passes(self) -> bool:
        return _passes(self.evaluation.worst_case)


def _passes(result: Outcome) -> bool:
    return isinstance(result, MethodResult) and bool(result.passes)


def worst_status(statuses: Iterable[Status]) -> Status:
    return min(statuses, key=WORST_FIRST.index)


def target_result(chain: Chain, method: str) -> Outcome:
    return true_worst_case(chain) if method == WORST_CASE else run_method(chain, method)


def is_unproved(result: MethodResult) -> bool:
    """No value that breaks the limits was found, but one is not ruled out."""
    is_inside = (result.margin or 0) >= 0 and not result.has_gaps
    return is_inside and not result.passes and not result.is_proved


def may_be_misled(chain: Chain, criterion: Criterion) -> bool:
    """If so, its method also needs the statistical range to pass where the formula curves."""
    is_checked = criterion.method not in ("", WORST_CASE) and not criterion.trusts_slopes
    return is_checked and is_linearised(chain, criterion.method)


def _against_method(chain: Chain, criterion: Criterion) -> Status:
    method = criterion.method
    result = target_result(chain, method)
    if isinstance(result, Unavailable):
        return "fail" if method in (WORST_CASE, MONTE_CARLO) else "unsure"
    if method == MONTE_CARLO:
        truly_passes = rate_of(chain).worse_side.ppm <= 1e6 * chain.settings.tail * _TOUCHING
        if truly_passes != result.passes:
            return "unsure"  # sampling noise decided it
    if not result.passes:
        return "unsure" if is_unproved(result) else "fail"
    is_misled = may_be_misled(chain, criterion) and is_curved_with_shifts(chain)
    return "unsure" if is_misled and not _passes(evaluate(chain).statistical) else "pass"


def _cannot_fail(chain: Chain) -> bool:
    """Whether no process leaves its drawing, and the worst case passes."""
    rows = (row for item in drifted_chains(chain) for row in item.rows)
    stay_inside = all(max(map(abs, x.deviation.support)) <= x.half_width * _TOUCHING for x in rows)
    # The ends of a measured process are not known.
    return stay_inside and not chain.has_measured_rows and _passes(true_worst_case(chain))


def _against_rate(found: Evaluation, criterion: Criterion) -> Status:
    share, is_exact = found.share_for(criterion), found.evaluator.kind == "normal"
    allowed = criterion.ppm * (_TOUCHING if is_exact else _TOUCHING_ON_A_GRID)
    if share.most <= allowed or (share.is_bound and all(map(_cannot_fail, found.chains))):
        return "pass"
    return "fail" if share.least > allowed else "unsure"


def _without_target(found: Evaluation) -> Status:
    most = _BEYOND_COVERAGE * 1e6 * (1 - found.chains[0].settings.coverage)
    likely = found.statistical
    if isinstance(likely, MethodResult) and is_unproved(likely):
        return "unsure"
    if not _passes(likely) or found.fitted_rate.total.least > most:
        return "fail"
    return "pass" if _passes(found.worst_case) else "statistical"


def _as_modelled(chains: Sequence[Chain], criterion: Criterion | None) -> Status:
    if criterion is None:
        return _without_target(evaluate(*chains))
    if criterion.method:
        return worst_status(_against_method(chain, criterion) for chain in chains)
    return _against_rate(evaluate(*chains), criterion)


def _decided(chains: Sequence[Chain], criterion: Criterion | None) -> tuple[Status, Doubt | None]:
    """Nothing passes by a margin that the model's own error, or an open question, could take."""
    status = _as_modelled(chains, criterion)
    error = chains[-1].model_error
    if error and criterion and not criterion.method:  # a method's result allows for it already
        drawn_in = [chain.with_limits_out_by(-error) for chain in chains]
        if status != "fail" and _as_modelled(drawn_in, criterion) != status:
            return "unsure", Doubt("large_turns", (), error)
    by_statistics = criterion.method != WORST_CASE if criterion else status == "statistical"
    if by_statistics and status != "fail" and (pairs := if_built_as_pairs(chains)):
        doubt, as_pairs = pairs
        if _as_modelled(as_pairs, criterion) != status:
            return "unsure", doubt
    return status, None


def status_against(criterion: Criterion, *chains: Chain) -> Status:
    """For the chains of one requirement, which need not have this target."""
    return _decided(chains, criterion)[0]


def _why_no_result(chain: Chain, criterion: Criterion | None) -> str:
    by_rate = criterion and not criterion.method and chain.requirement.has_limits
    if not chain.is_formula or (by_rate and rate_of(chain).total.most < _MOST_FAIL_PPM):
        return ""
    likely = evaluate(chain).statistical
    return likely.why if isinstance(likely, Unavailable) else ""


def _method_to_go_by(chain: Chain, criterion: Criterion | None, status: Status) -> str:
    if criterion and criterion.method:
        return criterion.method
    if not criterion and status == "pass" and not any(map(breaks_its_drawing, chain.rows)):
        return WORST_CASE
    is_exact = evaluator_of(chain).reason == "reaches" or slopes_hold_in_the_tail(chain)
    return range_method(chain) if is_exact else MONTE_CARLO


@per_chain
def _standing(chain: Chain) -> tuple[int, float, int]:
    """Of one condition alone. The less, the worse."""
    criterion = parse_target(chain.requirement.target)
    tight_floats = len(list(interferences(chain.lowering)))
    if _why_no_result(chain, criterion):
        return -1, 0, 0
    if not chain.requirement.has_limits:
        return len(WORST_FIRST), 0, -tight_floats
    rate, ppm = evaluate(chain).rate.total, 0.0
    if not rate.is_bound and not (criterion and criterion.method):
        ppm = rate.ppm if rate.ppm >= _TOO_FEW_PPM_TO_RANK else 0.0
    return WORST_FIRST.index(_as_modelled([chain], criterion)), -ppm, -tight_floats


def _margin(chain: Chain) -> float:
    criterion = parse_target(chain.requirement.target)
    result = target_result(chain, (criterion.method if criterion else "") or WORST_CASE)
    return (result.margin or 0.0) if isinstance(result, MethodResult) else -math.inf


def governing(chains: Sequence[Chain]) -> Chain:
    """The worst condition. Of equal ones, as without limits, the last; that is the one at 20 °C."""
    if len(chains := extreme_conditions(chains) or chains) == 1:
        return chains[0]
    worst = min(map(_standing, chains))
    tied = [chain for chain in reversed(chains) if _standing(chain) == worst]
    return min(tied, key=_margin) if len(tied) > 1 else tied[0]


def _judged(chains: tuple[Chain, ...]) -> Judgement:
    chain, found = governing(chains), evaluate(*chains)
    criterion = parse_target(chain.requirement.target)
    why_no_result, decisive = _why_no_result(chain, criterion), None
    is_judged = chain.requirement.has_limits and not why_no_result
    status: Status = "fail" if why_no_result else "open"
    if is_judged:
        status, decisive = _decided(chains, criterion)
    doubts = [*filter(None, [decisive]), *fit_doubts(chain), *model_doubts(chains)]
    left_out = list(uncounted(chain, criterion))
    if is_judged and (pairs := if_built_as_pairs(chains)) and pairs[0] != decisive:
        left_out.append(pairs[0])
    return Judgement(
        evaluation=found,
        chain=chain,
        criterion=criterion,
        status=status,
        method=_method_to_go_by(chain, criterion, status) if is_judged else range_method(chain),
        rate=found.rate.total if is_judged else None,
        why_no_result=why_no_result,
        assumed=assumptions(chain),
        left_out=tuple(left_out),
        doubts=tuple(dict.fromkeys(doubts)),
        decided_by=decisive,
    )


def judge(*chains: Chain) -> Judgement:
    """For the chains of one requirement: one for each condition that is to count."""
    return chains[0].once((judge, chains), lambda: _judged(chains))
