"""What a rate assumes, what it leaves out, and what could overturn it: codes, and no words."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from tolcore.fitting.doubts import Doubt as FitDoubt
from tolcore.fitting.evidence import evidence_for
from tolcore.fitting.pairing import correlated_rows
from tolcore.geometry.interference import interferences
from tolcore.model.dimension import Dimension
from tolcore.model.families import FAMILIES
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.checks import differs_from_rss
from tolcore.stack.criterion import Criterion
from tolcore.stack.drift import states_a_shift
from tolcore.stack.evaluation import evaluate
from tolcore.stack.methods import BENDER, METHODS, RSS, WORST_CASE

Assumption = Literal["centred", "stated", "drifting", "measured", "planned"]
# An error of the model spoils any verdict from this share of the result's ± value on.
_SPOILING_ERROR = 0.1


@dataclass(frozen=True)
class Doubt:
    """`rows` are names. What `figure` means goes by the code.

    fit: the row's measurements have these `findings`; the figure is their number.
    interference: the bolt is larger than the hole in this share of the assemblies.
    large_turns: a 3D chain's result may be off by this length.
    pairs: measured rows correlate by `rho`; built as pairs, they give this rate in ppm.
    unused_cpk, unused_lot, unused_by_method: these rows state what is not counted.
    """

    code: Literal[
        "fit",
        "interference",
        "large_turns",
        "pairs",
        "unused_cpk",
        "unused_lot",
        "unused_by_method",
    ]
    rows: tuple[str, ...] = ()
    figure: float = 0.0
    findings: tuple[FitDoubt, ...] = ()
    rho: float = 0.0


def _assumption(row: Dimension) -> Assumption:
    if states_a_shift(row):
        return "drifting"
    if row.has_own_spread:
        return "measured" if row.process.planned_change == (0, 1) else "planned"
    return "stated" if differs_from_rss(row) else "centred"


def assumptions(chain: Chain) -> dict[Assumption, int]:
    """How many of the rows that vary are taken in each way, the commonest first."""
    varying = (row for row in chain.typed_rows if row.deviation.sd or states_a_shift(row))
    return dict(Counter(map(_assumption, varying)).most_common())


def fit_doubts(chain: Chain) -> Iterator[Doubt]:
    for row in chain.typed_rows:
        if row.process.measurements and (found := evidence_for(row)).doubts:
            yield Doubt("fit", (row.name,), found.n, found.doubts)


def model_doubts(chains: Sequence[Chain]) -> Iterator[Doubt]:
    """Each for the condition in which it is worst."""
    floats = (x for chain in chains for x in interferences(chain.lowering))
    worst = {(x.bolt.name, x.hole.name): x.share for x in sorted(floats, key=lambda x: x.share)}
    for names, share in sorted(worst.items(), key=lambda item: -item[1]):
        yield Doubt("interference", names, share)
    chain = chains[-1]
    if chain.model_error > _SPOILING_ERROR * float(chain.worst_terms.sum()):
        yield Doubt("large_turns", figure=chain.model_error)


def uncounted(chain: Chain, criterion: Criterion | None) -> Iterator[Doubt]:
    """What rows state, and the verdict does not count."""
    rows, found = chain.typed_rows, []
    drifting_lots = {row.lot for row in rows if states_a_shift(row)}
    found.append(
        Doubt("unused_lot", tuple(x.name for x in rows if x.lot not in {"", *drifting_lots}))
    )
    unused = (x.name for x in rows if x.cpk and not FAMILIES[x.process.family].uses_cpk)
    found.append(Doubt("unused_cpk", tuple(unused)))
    if criterion and criterion.method not in ("", WORST_CASE):
        skips_drift = not METHODS[criterion.method].counts_drift
        skips_process = criterion.method in (RSS, BENDER)
        skipped = (
            row.name
            for row in rows
            if (skips_drift and states_a_shift(row)) or (skips_process and differs_from_rss(row))
        )
        found.append(Doubt("unused_by_method", tuple(skipped)))
    return (doubt for doubt in found if doubt.rows)


@dataclass(frozen=True)
class Unasked:
    """Measured rows that vary together, though the study does not say whether they are built so."""

    first: Dimension
    second: Dimension
    rho: float
    widening: float  # of the result's σ, by all such pairs


@per_chain
def _unasked_pairs(chain: Chain) -> Unasked | None:
    """The pair that adds the most. One that would narrow the result is safely left out."""
    terms = dict(zip((row.id for row in chain.rows), chain.sds.tolist(), strict=True))
    measured = [row for row in chain.rows if row.process.measurements and row.quantity == 1]
    measured.sort(key=lambda row: -abs(terms[row.id]))
    stated = {frozenset((pair.first, pair.second)) for pair in chain.correlations}
    added = {
        (first, second, rho): 2 * rho * terms[first.id] * terms[second.id]
        for first, second, rho in correlated_rows(measured)
        if frozenset((first.id, second.id)) not in stated
    }
    if not (more := sum(x for x in added.values() if x > 0)) or not chain.root_sum(chain.sds):
        return None
    first, second, rho = max(added, key=added.__getitem__)
    return Unasked(first, second, rho, math.sqrt(1 + more / chain.root_sum(chain.sds) ** 2))


def if_built_as_pairs(chains: Sequence[Chain]) -> tuple[Doubt, list[Chain]] | None:
    """With chains that fail as often as they would then: their limits are drawn in."""
    if not chains[0].requirement.has_limits or not (pair := _unasked_pairs(chains[-1])):
        return None
    narrowed = [chain.with_spread_times(pair.widening) for chain in chains]
    ppm = evaluate(*narrowed).fitted_rate.total.ppm
    names = tuple(row.name for row in chains[0].typed_rows if row in (pair.first, pair.second))
    return Doubt("pairs", names, ppm, rho=pair.rho), narrowed
