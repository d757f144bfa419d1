"""A rate in words, and what it rests on. A default is an assumption, not a finding."""

from __future__ import annotations

import math
from collections.abc import Callable

from tolcore.model.dimension import Dimension
from tolcore.model.errors import listing, quoted
from tolcore.model.formatting import count_in_words, ppm_text
from tolcore.output.digits import is_vague, rate_interval_text, rate_text
from tolcore.stack.chain import Chain
from tolcore.stack.doubts import Assumption
from tolcore.stack.rare.share import Share
from tolcore.stack.verdict import Judgement

# What is said of one process, and of several.
_ASSUMED: dict[Assumption, tuple[str, str]] = {
    "centred": ("is centred at ±3σ", "are centred at ±3σ"),
    "stated": ("is as stated", "are as stated"),
    "drifting": (
        "drifts by its stated mean shift",
        "drift the worst way by their stated mean shifts",
    ),
    "measured": ("stays as measured", "stay as measured"),
    "planned": ("changes as planned", "change as planned"),
}


def names_where(chain: Chain, test: Callable[[Dimension], object]) -> str:
    return listing(quoted(row.name) for row in chain.typed_rows if test(row))


def basis_text(found: Judgement) -> str:
    """A clause that starts with `if`."""
    if not (counts := found.assumed):
        return "if no dimension varies"
    clauses: list[str] = []
    for assumption, count in counts.items():
        (of_one, of_several), subject = _ASSUMED[assumption], count_in_words(count)
        if len(counts) == 1:
            subject = {1: "the one", 2: "both"}.get(count, f"all {subject}")
        if not clauses:
            subject += " process" if count == 1 else " processes"
        clauses.append(f"{subject} {of_one if count == 1 else of_several}")
    text = f"if {listing(clauses)}"
    if found.chain.correlation is not None:
        text += ", with the stated correlations"
    if any(row.has_own_spread for row in found.chain.typed_rows):
        return text
    return f"{text}; {'it is not' if sum(counts.values()) == 1 else 'none is'} measured"


def share_text(share: Share | None, target: float = math.inf) -> str:
    if share is None:
        return ppm_text(None)
    return rate_text(share.ppm, share.interval, share.is_bound, target)


def judged_rate_text(found: Judgement) -> str:
    by_rate = found.criterion and not found.criterion.method
    return share_text(found.rate, found.criterion.ppm if found.criterion and by_rate else math.inf)


def rate_for_a_table(found: Judgement) -> str:
    """With its interval only where that is wide."""
    text, rate = judged_rate_text(found), found.rate
    if rate is None or rate.is_bound or not rate.interval or not is_vague(rate.interval):
        return text
    return f"{text} ({ends})" if (ends := rate_interval_text(rate.interval)) else text


def outside_text(found: Judgement) -> str:
    text, share = f"{judged_rate_text(found)} outside", found.rate
    if share is None or share.is_bound or not share.interval:
        return text
    ends = rate_interval_text(share.interval)
    return f"{text} ({ends} with 95 % confidence)" if ends else text
