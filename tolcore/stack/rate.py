"""The best rate outside a requirement's limits, for its rows' processes as they are stated."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.methods import MONTE_CARLO
from tolcore.stack.prediction import predicted_sum, rate_method
from tolcore.stack.simulated.monte_carlo import clopper_pearson, failed
from tolcore.stack.simulated.sampling import draw


@dataclass(frozen=True)
class Share:
    """A share of all assemblies, in parts per million."""

    ppm: float
    # The true share is only known to lie below `ppm`.
    is_bound: bool = False
    # With 95 % confidence; None if the share is exact.
    interval: tuple[float, float] | None = None

    @property
    def least(self) -> float:
        if self.is_bound:
            return 0.0
        return self.interval[0] if self.interval else self.ppm

    @property
    def most(self) -> float:
        return self.interval[1] if self.interval else self.ppm


@dataclass(frozen=True)
class Rate:
    """`total` also holds the assemblies for which a formula has no value."""

    below: Share
    above: Share
    total: Share


def _counted(failures: np.ndarray) -> Share:
    count = int(np.count_nonzero(failures))
    low, high = (1e6 * end for end in clopper_pearson(count, len(failures)))
    return Share(1e6 * count / len(failures) if count else high, not count, (low, high))


@per_chain
def rate_of(chain: Chain) -> Rate:
    """A side without a limit has exactly 0."""
    lower, upper = chain.requirement.lower, chain.requirement.upper
    if rate_method(chain) != MONTE_CARLO:
        sides = (lower, None), (None, upper), (lower, upper)
        found = (predicted_sum(chain).outside(*limits) for limits in sides)
        return Rate(*(Share(1e6 * share, is_bound) for share, is_bound in found))
    values = draw(chain, chain.settings.samples)
    return Rate(
        below=Share(0.0) if lower is None else _counted(values < lower - chain.rounding_error),
        above=Share(0.0) if upper is None else _counted(values > upper + chain.rounding_error),
        total=_counted(failed(chain, values)),
    )
