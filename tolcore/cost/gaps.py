"""Tolerances so loose that a formula has no value for too many assemblies."""

from __future__ import annotations

from bisect import bisect_left

from tolcore.cost.target import Target
from tolcore.cost.widening import with_widest_limits
from tolcore.model.errors import InputError
from tolcore.model.outcome import Unavailable
from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain
from tolcore.stack.evaluation import evaluate
from tolcore.stack.methods import true_worst_case


def _has_gaps(target: Target, chain: Chain) -> bool:
    if chain.is_linear:
        return False
    if target.ppm_of(chain) is None and not target.checks_the_slopes_of(chain):
        worst = true_worst_case(chain)
        return isinstance(worst, Unavailable) or worst.has_gaps
    return evaluate(chain).fitted_rate.undefined.least > 0


def lacks_a_value(target: Target, chain: Chain) -> bool:
    """Whether its formula has no value for so many assemblies that no limits would pass."""
    if not _has_gaps(target, chain):
        return False
    try:
        return not target.is_met_by(with_widest_limits(chain))
    except InputError:
        return True


def while_it_has_a_value(target: Target, solutions: list[Array]) -> list[Array]:
    """The model knows of limits only. `solutions` run from tight to loose."""

    def is_too_loose(scales: Array) -> bool:
        return any(lacks_a_value(target, chain) for chain in target.chains_at(scales))

    if not solutions or not is_too_loose(solutions[-1]):
        return solutions
    return solutions[: bisect_left(solutions, True, key=is_too_loose)]
