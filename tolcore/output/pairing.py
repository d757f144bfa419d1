"""The correlation of two measured characteristics, in words."""

from __future__ import annotations

from tolcore.fitting.pairing import Match, Pairing
from tolcore.model.errors import quoted


def _how_matched(match: Match) -> str:
    if match.by == "line":
        return "by line"
    if match.by == "label":
        return f"by {quoted(match.label)}"
    return "in file order, so check that no part is missing"


def pairing_answer(found: Pairing) -> tuple[str, str]:
    """A headline and the detail."""
    headline = f"ρ = {found.rho:.3f}"
    if found.could_be_chance:
        headline += ", which could be chance"
    low, high = found.interval
    detail = (
        f"From {len(found.first):,} pairs, matched {_how_matched(found.match)}. With 95 % "
        f"confidence ρ lies between {low:.3f} and {high:.3f}."
    )
    return headline, detail


def pairing_source(found: Pairing, file_name: str) -> str:
    """What the study records about where a correlation came from."""
    return f"From {len(found.first):,} pairs in {file_name}"
