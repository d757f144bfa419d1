"""A mechanism's result and its tolerance band, as one input moves through its travel."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.study import Requirement, Study
from tolcore.stack.chain import Chain
from tolcore.stack.nonlinear.extremes import true_extremes
from tolcore.stack.results import MethodResult

POSITIONS = 73  # every 5° of a full turn
_FULL_TURN = {"°": 360.0, "rad": 2 * np.pi}


@dataclass(frozen=True)
class Position:
    value: float  # of the input's nominal
    centre: float
    lower: float  # of the worst case
    upper: float
    margin: float | None

    @property
    def half_width(self) -> float:
        return (self.upper - self.lower) / 2


@dataclass(frozen=True)
class Motion:
    row: Dimension
    travel: tuple[float, float]
    positions: tuple[Position, ...]  # those that the mechanism reaches from where it stands

    @property
    def widest(self) -> Position:
        return max(self.positions, key=lambda position: position.half_width)

    @property
    def tightest(self) -> Position | None:
        """The one with the least margin.

        None without limits; and where the result itself leaves them over most of the travel,
        since they are then meant for one position.
        """
        limited = [position for position in self.positions if position.margin is not None]
        inside = [x for x in limited if (x.margin or 0.0) + x.half_width >= 0]
        if 2 * len(inside) <= len(limited):
            return None
        return min(limited, key=lambda position: position.margin or 0.0)

    @property
    def is_whole(self) -> bool:
        return len(self.positions) == POSITIONS


def inputs_of(chain: Chain) -> list[Dimension]:
    """The rows that may be swept, with angles first."""
    rows = (row for row in chain.typed_rows if not row.callout and not row.has_own_spread)
    return sorted((row for row in rows if not row.is_named), key=lambda x: x.unit not in _FULL_TURN)


def usual_travel(row: Dimension) -> tuple[float, float]:
    if turn := _FULL_TURN.get(row.unit):
        middle = round(36 * row.nominal / turn) * turn / 36
        return middle - turn / 2, middle + turn / 2
    reach = 0.2 * abs(row.nominal) or 10 * row.half_width or 1.0
    return row.nominal - reach, row.nominal + reach


def _branch(chain: Chain) -> float:
    solver = chain.lowering.mechanism.solver
    return solver.branch if solver else 0.0


def _moved(study: Study, last: Chain, row: Dimension, value: float) -> Chain | None:
    """With the last solution as the guess, so that it stays on its branch."""
    stop_if_abandoned()
    nominals = {x.id: solved for x, solved in last.lowering.mechanism.unknowns.items()}
    nominals[row.id] = value
    try:
        rows = [
            replace(x, nominal=nominals.get(x.id, x.nominal))
            for x in study.used_by(last.requirement)
        ]
        chain = Chain.of(Study(rows, [last.requirement]), last.requirement)
    except InputError:
        return None
    return chain if _branch(chain) == _branch(last) else None


def _position(chain: Chain, value: float) -> Position | None:
    if not chain.why_not_linear:
        reach = float(chain.worst_terms.sum())
        lower, upper = chain.centre - reach, chain.centre + reach
    elif isinstance(found := true_extremes(chain), MethodResult):
        lower, upper = found.lower, found.upper
    else:
        return None
    return Position(value, chain.centre, lower, upper, chain.margin(lower, upper))


def _walk(study: Study, start: Chain, row: Dimension, values: list[float]) -> Iterator[Position]:
    """Outwards from the row's own nominal, until the mechanism goes no further."""
    chain: Chain | None = start
    approach = np.linspace(row.nominal, values[0], 12)[1:-1].tolist() if values else []
    for number, value in enumerate([*approach, *values]):
        if chain is None or (chain := _moved(study, chain, row, value)) is None:
            return
        if number >= len(approach) and (position := _position(chain, value)):
            yield position


def motion_of(
    study: Study, requirement: Requirement, row: Dimension, travel: tuple[float, float]
) -> Motion:
    """At 20 °C. The band is the worst case by the slopes at each position, where there are any."""
    if not travel[0] < travel[1]:
        raise InputError("The travel is empty.", "Make “To” larger than “From”.")
    start, values = Chain.of(study, requirement), np.linspace(*travel, POSITIONS).tolist()
    below = _walk(study, start, row, [x for x in reversed(values) if x < row.nominal])
    above = _walk(study, start, row, [x for x in values if x >= row.nominal])
    if not (positions := (*reversed(list(below)), *above)):
        raise InputError(
            "The mechanism does not reach this travel from where it stands.",
            "Choose a travel around the row's nominal.",
        )
    return Motion(row, travel, positions)
