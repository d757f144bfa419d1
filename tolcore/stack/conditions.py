"""The temperatures at which a requirement holds."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from tolcore.geometry.interference import interferences
from tolcore.geometry.temperature import REFERENCE_CELSIUS, Condition
from tolcore.model.study import Requirement, Study
from tolcore.stack.chain import Chain
from tolcore.stack.criterion import parse_target
from tolcore.stack.verdict import judge, status_against

# Expansions are no constants beyond these.
COLDEST, HOTTEST = -200, 400


def _holds(chain: Chain) -> bool:
    if criterion := parse_target(chain.requirement.target):
        return status_against(criterion, chain) == "pass"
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
