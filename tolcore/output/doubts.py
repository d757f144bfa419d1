"""Doubts about measurements, in words: beside their fit, and beside a chain that uses it."""

from __future__ import annotations

from collections.abc import Iterable

from tolcore.fitting.doubts import Doubt
from tolcore.fitting.evidence import evidence_for
from tolcore.fitting.fits import ENOUGH_VALUES
from tolcore.model.errors import listing, quoted
from tolcore.stack.chain import Chain
from tolcore.stack.measured.interval import least_known_row, verdict_rate

_FINDINGS: dict[Doubt, str] = {
    "unstable": "the process is not stable",
    "rejected": "the fit is rejected",
    "no_family": "no family is fitted",
    "stragglers": "the fit does not explain the farthest values",
    "coarse": "the gauge is coarse",
    "few": "the values are few",
    "few_failures": "few units failed",
    "strays": "more parts lie outside the limits than the fit expects",
}
_CONSEQUENCES: dict[Doubt, str] = {
    "unstable": "Later parts may differ from those measured.",
    "rejected": "Choose another family.",
    "no_family": "Look for mixed machines or batches.",
    "stragglers": "Look for their cause.",
    "coarse": "Use a finer gauge.",
    "few": f"Measure at least {ENOUGH_VALUES}.",
    "few_failures": "Test more units, or for longer.",
    "strays": "Find out why before you rely on the rate.",
}


def doubts_text(doubts: Iterable[Doubt]) -> str:
    return listing(_FINDINGS[doubt] for doubt in doubts)


def _warning(name: str, n: int, doubts: tuple[Doubt, ...]) -> str:
    consequences = " ".join(_CONSEQUENCES[doubt] for doubt in doubts)
    return f"In the {n:,} values of {quoted(name)}, {doubts_text(doubts)}. {consequences}"


def _doubted_rows(chain: Chain) -> list[tuple[str, int, tuple[Doubt, ...]]]:
    found = ((row.name, evidence_for(row)) for row in chain.typed_rows if row.process.measurements)
    return [(name, item.n, item.doubts) for name, item in found if item.doubts]


def measurement_warnings(chain: Chain) -> list[str]:
    return [_warning(*row) for row in _doubted_rows(chain)]


def measurement_doubts(chain: Chain) -> tuple[str, ...]:
    """A clause for each measured row that is in doubt."""
    return tuple(f"for {quoted(name)} {doubts_text(x)}" for name, _, x in _doubted_rows(chain))


def measure_more_text(chain: Chain) -> str:
    """Blank unless the fits leave the rate open by a factor of two."""
    if (row := least_known_row(chain)) is None:
        return ""
    rate = verdict_rate(chain).total
    if rate.most < max(2 * rate.least, 0.001):
        return ""
    count = evidence_for(row).n
    return f"To narrow that, measure more of {quoted(row.name)}, which has {count:,} values."
