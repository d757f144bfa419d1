"""Doubts in words: beside a fit, and beside a verdict."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from tolcore.fitting.doubts import Doubt
from tolcore.fitting.evidence import evidence_for
from tolcore.fitting.fits import ENOUGH_VALUES
from tolcore.model.errors import listing, quoted
from tolcore.model.formatting import percent, ppm_text, significant, with_unit
from tolcore.stack import doubts
from tolcore.stack.chain import Chain
from tolcore.stack.evaluation import Evaluation

_FINDINGS: dict[Doubt, str] = {
    "unstable": "the process is not stable",
    "rejected": "the fit is rejected",
    "no_family": "no family is fitted",
    "stragglers": "the fit does not explain the extreme values",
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


def doubts_text(findings: Iterable[Doubt]) -> str:
    return listing(_FINDINGS[finding] for finding in findings)


def _interfering(share: float) -> str:
    return f"about {percent(share, 2)}" if share >= 1e-4 else f"{ppm_text(1e6 * share)}"


def doubt_clause(doubt: doubts.Doubt, chain: Chain) -> str:
    """Short enough for a headline."""
    names = listing(map(quoted, doubt.rows))
    match doubt.code:
        case "fit":
            return f"for {names} {doubts_text(doubt.findings)}"
        case "interference":
            return f"{quoted(doubt.rows[0])} may not go in, in {_interfering(doubt.figure)}"
        case "large_turns":
            return (
                f"the 3D chain may be off by {with_unit(significant(doubt.figure, 2), chain.unit)}"
            )
        case "pairs":
            return f"{names} may be built as pairs"
        case _:
            return f"not all that is stated for {names} is counted"


def doubt_sentence(doubt: doubts.Doubt, chain: Chain) -> str:
    names = listing(map(quoted, doubt.rows))
    match doubt.code:
        case "fit":
            consequences = " ".join(_CONSEQUENCES[finding] for finding in doubt.findings)
            lead = f"In the {doubt.figure:,.0f} values of {names}"
            return f"{lead}, {doubts_text(doubt.findings)}. {consequences}"
        case "interference":
            bolt, hole = map(quoted, doubt.rows)
            share = _interfering(doubt.figure)
            return f"The rate leaves out the {share} in which {bolt} is larger than {hole}."
        case "large_turns":
            return "A 3D chain takes its turns as small, and a pass needs more margin than that."
        case "pairs":
            return (
                f"The measurements of {names} correlate at {doubt.rho:.3f}. The rate takes them as "
                f"independent; built as pairs, they give about {ppm_text(doubt.figure)}. State "
                "their correlation, or 0 if the parts are mixed."
            )
        case "unused_cpk":
            return f"The Cpk of {names} is not counted: the distribution sets the spread."
        case "unused_lot":
            return f"The lot of {names} is not counted: none of its rows states a mean shift."
        case "unused_by_method":
            return f"The target's method leaves out the process or drift stated for {names}."


def measurement_warnings(chains: Sequence[Chain]) -> list[str]:
    found = list(doubts.fit_doubts(chains[-1]))
    if pairs := doubts.if_built_as_pairs(chains):
        found.append(pairs[0])
    return [doubt_sentence(doubt, chains[-1]) for doubt in found]


def measure_more_text(found: Evaluation) -> str:
    """Blank unless the fits leave the rate open by a factor of two."""
    if (row := found.least_known_row) is None:
        return ""
    if found.rate.total.most < max(2 * found.rate.total.least, 0.001):
        return ""
    count = evidence_for(row).n
    return f"To narrow that, measure more of {quoted(row.name)}, which has {count:,} values."
