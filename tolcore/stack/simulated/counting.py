"""A plain count of the assemblies that fail any requirement, as a check on the joint rate."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tolcore.model.correlation import correlation_matrix
from tolcore.model.shapes import Array
from tolcore.model.study import Study
from tolcore.stack.chain import Chain
from tolcore.stack.simulated.copula import Copula
from tolcore.stack.simulated.monte_carlo import failed
from tolcore.stack.simulated.sampling import draw_row_by_row

_MOST_NUMBERS = 40_000_000  # so large studies get fewer samples


def count_failures(study: Study, chains: Sequence[Chain]) -> tuple[int, int]:
    """The assemblies that were drawn, and those that failed."""
    chains = [chain for chain in chains if chain.requirement.has_limits]
    rows = list({row.id: row for chain in chains for row in chain.rows}.values())
    order = {row.id: position for position, row in enumerate(rows)}
    lines = [np.array([order[row.id] for row in chain.rows]) for chain in chains]

    def fails_any(deviations: Array) -> Array:
        pairs = zip(chains, lines, strict=True)
        return 1.0 * np.any([failed(c, c.at(deviations[own])) for c, own in pairs], axis=0)

    processes = [row.deviation for row in rows]
    copula = Copula([p.shape for p in processes], correlation_matrix(rows, study.correlations))
    count = min(study.settings.samples, max(10_000, _MOST_NUMBERS // sum(map(len, lines))))
    failures = draw_row_by_row(fails_any, copula, (processes, ()), count, study.settings.seed)
    return count, int(failures.sum())
