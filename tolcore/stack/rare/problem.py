"""The ways in which an assembly fails a requirement, as regions of the space of scores."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain
from tolcore.stack.rare.space import Space
from tolcore.stack.rare.surface import Plane, Surface

# No assembly fails in two of these ways, so their rates add up.
Way = Literal["below", "above", "undefined"]
WAYS: tuple[Way, ...] = ("below", "above", "undefined")
# What one rate may cost, in scores of all its rows.
_MOST_SCORES = 16_000_000


def _limits(chain: Chain) -> dict[Way, tuple[float, float]]:
    """For each limit, a result fails if `sign·(result − level)` is under 0. Touching passes."""
    lower, upper = chain.requirement.lower, chain.requirement.upper
    limits: dict[Way, tuple[float, float]] = {}
    if lower is not None:
        limits["below"] = 1.0, lower - chain.rounding_error
    if upper is not None:
        limits["above"] = -1.0, upper + chain.rounding_error
    return limits


def fails(chain: Chain, way: Way, results: Array) -> NDArray[np.bool_]:
    if way == "undefined":
        return np.isnan(results)
    sign, level = _limits(chain)[way]
    return results < level if sign > 0 else results > level


class Problem:
    """`space` begins with the chain's rows; others may follow that are correlated with them."""

    def __init__(self, chain: Chain, space: Space | None = None) -> None:
        self.chain = chain
        self.space = space or Space(chain.rows, chain.correlation)
        self.surface = Plane(chain) if chain.is_linear else Surface(chain)
        self.limits = _limits(chain)
        self.ways: list[Way] = [*self.limits, "undefined"] if chain.is_formula else [*self.limits]
        # No slope leads through a fitter's choice to its failures, so they can only be counted.
        self.has_slopes = chain.lowering.shimming is None

    def results(self, scores: Array) -> Array:
        return self.chain.at(self.space.deviations(scores)[: len(self.chain.rows)])

    def fails(self, way: Way, results: Array) -> NDArray[np.bool_]:
        return fails(self.chain, way, results)

    def random(self, *purpose: int) -> np.random.Generator:
        """A stream for each purpose, so that an edit leaves the others' numbers as they were."""
        stream = np.random.SeedSequence([self.chain.settings.seed, len(purpose), *purpose])
        return np.random.Generator(np.random.SFC64(stream))

    @property
    def block(self) -> int:
        """As many assemblies as stay in a core's cache, unless the calls would cost more."""
        return min(8192, max(256, 80_000 // self.space.size))

    @property
    def effort(self) -> float:
        """A study that asks for over a million samples gets narrower intervals too."""
        return max(1.0, self.chain.settings.samples / 1e6)

    def affordable(self, draws: float, clouds: int = 1) -> int:
        """Beyond 100 rows, a quick answer matters more than a narrow interval."""
        size = self.space.size
        cost = (size + clouds // 4) * max(1.0, size / 100) ** 0.75
        return int(self.effort * min(draws, _MOST_SCORES / cost))
