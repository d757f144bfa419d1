"""The yield of several requirements at once. They share parts, so their rates do not add."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tolcore.model.correlation import correlation_matrix
from tolcore.model.shapes import Array
from tolcore.model.study import Study
from tolcore.stack.chain import Chain
from tolcore.stack.simulated.copula import Copula
from tolcore.stack.simulated.monte_carlo import clopper_pearson, failed
from tolcore.stack.simulated.sampling import draw_row_by_row

# Large studies get fewer samples, and a wider confidence interval to show for it.
_MOST_NUMBERS = 40_000_000


@dataclass(frozen=True)
class JointRate:
    """Assemblies that fail at least one requirement; the interval has 95 % confidence."""

    samples: int
    failures: int
    ppm_interval: tuple[float, float]

    @property
    def ppm(self) -> float:
        return 1e6 * self.failures / self.samples if self.failures else self.ppm_interval[1]


def joint_rate(study: Study, chains: Sequence[Chain]) -> JointRate | None:
    """None if no requirement has limits."""
    chains = [chain for chain in chains if chain.requirement.has_limits]
    if not chains:
        return None
    rows = list({row.id: row for chain in chains for row in chain.rows}.values())
    order = {row.id: position for position, row in enumerate(rows)}
    lines = [np.array([order[row.id] for row in chain.rows]) for chain in chains]

    def fails_any(deviations: Array) -> Array:
        pairs = zip(chains, lines, strict=True)
        return 1.0 * np.any([failed(c, c.at(deviations[own])) for c, own in pairs], axis=0)

    processes = [row.deviation for row in rows]
    copula = Copula([p.shape for p in processes], correlation_matrix(rows, study.correlations))
    affordable = max(10_000, _MOST_NUMBERS // sum(map(len, lines)))
    count = min(study.settings.samples, affordable)
    failures = int(
        draw_row_by_row(fails_any, copula, (processes, ()), count, study.settings.seed).sum()
    )
    low, high = clopper_pearson(failures, count)
    return JointRate(count, failures, (1e6 * low, 1e6 * high))
