"""A requirement over its conditions: the worst of them, and the temperatures at which it holds."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache

from tolcore.geometry.interference import interferences
from tolcore.geometry.temperature import REFERENCE_CELSIUS, Condition
from tolcore.model.study import Requirement, Study
from tolcore.stack.chain import Chain
from tolcore.stack.criterion import parse_target
from tolcore.stack.results import MethodResult
from tolcore.stack.verdict import judge, status_against, target_result

_WORST_FIRST = ("fail", "unsure", "statistical", "pass", "open")
# Expansions are no constants beyond these.
COLDEST, HOTTEST = -200, 400
_TOO_FEW_PPM_TO_RANK = 0.001


def _standing(chain: Chain) -> tuple[int, float, int, float]:
    """The less, the worse."""
    found = judge(chain)
    goes_by_a_method = found.criterion is not None and bool(found.criterion.method)
    result = target_result(chain, found.method) if goes_by_a_method else found.worst
    margin = (result.margin or 0.0) if isinstance(result, MethodResult) else -math.inf
    ppm = 0.0
    if found.rate and not found.rate.is_bound and not goes_by_a_method:
        ppm = found.rate.ppm if found.rate.ppm >= _TOO_FEW_PPM_TO_RANK else 0.0
    return _WORST_FIRST.index(found.status), -ppm, -_tight_floats(chain), margin


def governing(chains: Sequence[Chain]) -> Chain:
    """The worst. Of equal ones, as without limits, the last; that is the one at 20 °C."""
    return chains[0] if len(chains) == 1 else min(reversed(chains), key=_standing)


def _holds(chain: Chain) -> bool:
    if criterion := parse_target(chain.requirement.target):
        return status_against(chain, criterion) == "pass"
    return judge(chain).status in ("pass", "statistical")


def _tight_floats(chain: Chain) -> int:
    return len(list(interferences(chain.lowering)))


def _last_that_holds(holds: Callable[[int], bool], start: int, end: int) -> int:
    if holds(end):
        return end
    while abs(end - start) > 1:
        middle = (start + end) // 2
        start, end = (middle, end) if holds(middle) else (start, middle)
    return start


def temperature_range(study: Study, requirement: Requirement) -> tuple[int, int] | None:
    """In whole °C, with all rows at one temperature. None if none is found at which it holds."""

    @cache
    def chain_at(celsius: int) -> Chain:
        return Chain.of(study, requirement, Condition("", celsius))

    tight_at_20 = _tight_floats(chain_at(int(REFERENCE_CELSIUS)))

    def holds(celsius: int) -> bool:
        return _tight_floats(chain_at(celsius)) <= tight_at_20 and _holds(chain_at(celsius))

    def room(celsius: int) -> float:
        centre = chain_at(celsius).process_mean
        return chain_at(celsius).margin(centre, centre) or 0.0

    start = int(REFERENCE_CELSIUS)
    if not holds(start):
        start = max(range(COLDEST, HOTTEST + 1, 10), key=room)
        start = max(range(max(COLDEST, start - 9), min(HOTTEST, start + 9) + 1), key=room)
        if not holds(start):
            return None
    return _last_that_holds(holds, start, COLDEST), _last_that_holds(holds, start, HOTTEST)
