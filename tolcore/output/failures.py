"""How a requirement's failures come about, as a table and as a sentence."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from tolcore.model.errors import listing, quoted
from tolcore.model.formatting import count_in_words, limits_text, significant, to_scale, with_unit
from tolcore.output.geometry.mechanisms import has_no_value
from tolcore.output.table import Table
from tolcore.stack.chain import Chain
from tolcore.stack.rare.likeliest import LikeliestFailure, Part, likeliest_failures
from tolcore.stack.rate import rate_of

_MOST_ROWS, _MOST_NAMED = 8, 3
# A row is left out if it has less than this of the leading row's share.
_MATTERS = 0.02


def _leading(failure: LikeliestFailure) -> list[Part]:
    least = _MATTERS * failure.parts[0].share
    return [part for part in failure.parts if part.share >= least]


def _limit(failure: LikeliestFailure, unit: str) -> str:
    word = "under" if failure.side == "below" else "over"
    return f"{word} {with_unit(significant(failure.limit, 10), unit)}"


def _value(part: Part) -> str:
    if part.row.sizes and part.row.half_width:
        share = (part.value - part.row.midpoint) / part.row.half_width
        return f"{100 * share:+.0f} % of its reach"
    spread = max(part.row.half_width, part.row.deviation.sd)
    return with_unit(to_scale(part.value, spread, 3), part.row.unit)


def _sigmas(sigmas: float) -> str:
    return f"{sigmas:+.1f}σ" if abs(sigmas) >= 0.05 else "0σ"


def _place_of_the_rest(shown: Sequence[Part], rest: Sequence[Part]) -> str:
    """A zone is outside as a whole, so it counts once: with the first of its shifts and tilts."""
    outside = {(part.zone or part.row).id for part in rest if not part.is_within_drawing}
    if not outside:
        return "All within"
    further = outside - {(part.zone or part.row).id for part in shown}
    return f"{len(further):,} outside" if further else "No other part outside"


def _lines(failure: LikeliestFailure, unit: str) -> Iterator[list[str]]:
    shown, label = _leading(failure)[:_MOST_ROWS], f"Result {_limit(failure, unit)}"
    if len(failure.parts) == len(shown) + 1:  # no longer than a line about the rest
        shown = list(failure.parts)
    for part in shown:
        drawing = limits_text(part.row.minimum, part.row.maximum, part.row.unit)
        if part.row.sizes:
            drawing = "its reach"
        if part.zone:
            drawing = "its zone"
        place = "Within" if part.is_within_drawing else "Outside"
        yield [label, part.row.name, _value(part), _sigmas(part.sigmas), f"{place} {drawing}"]
    if rest := failure.parts[len(shown) :]:
        furthest = max(abs(part.sigmas) for part in rest)
        yield [
            label,
            f"{len(rest):,} other rows",
            "",
            f"up to {furthest:.1f}σ" if furthest >= 0.05 else "0σ",
            _place_of_the_rest(shown, rest),
        ]


def failures_table(chain: Chain) -> Table:
    """For each limit that can be broken, the rows that matter; no rows if none can."""
    failures = () if chain.lowering.shimming else likeliest_failures(chain)
    rows = [line for failure in failures for line in _lines(failure, chain.unit)]
    return Table(["Failure", "Dimension", "Likeliest value", "From its mean", "Drawing"], rows)


def _drawings(failure: LikeliestFailure) -> str:
    rows = (part.zone or part.row for part in failure.parts if not part.is_within_drawing)
    outside = list(dict.fromkeys(quoted(row.name) for row in rows))
    if not outside:
        return "every part is then within its drawing"
    if len(outside) == 1:
        return f"{outside[0]} is then outside its drawing"
    which = listing(outside) if len(outside) == 2 else f"{count_in_words(len(outside))} parts"
    return f"{which} are then outside their drawings"


def failures_text(chain: Chain) -> str:
    """About the limit that is broken more often."""
    if not chain.requirement.has_limits:
        return "There are no limits to break yet."
    if shimming := chain.lowering.shimming:
        return (
            f"An assembly fails where the sizes of {quoted(shimming.row.name)} run out, or where "
            "its step, its tolerance and the gauge add up. No one set of parts is likeliest."
        )
    failures, rate = likeliest_failures(chain), rate_of(chain)
    if rate.undefined.least > rate.below.most + rate.above.most:
        return f"Most failures are combinations of parts for which {has_no_value(chain)}."
    if not failures:
        return "No combination of parts from these processes was found that breaks a limit."
    failure = max(failures, key=lambda item: getattr(rate, item.side).ppm)
    limit = _limit(failure, chain.unit)
    if failure.is_typical:
        return f"The result is {limit} even with typical parts: no part has to stray for that."
    leading = _leading(failure)
    named = leading if len(leading) <= _MOST_NAMED + 1 else leading[:_MOST_NAMED]
    causes = [f"{quoted(p.row.name)} at {_value(p)} ({_sigmas(p.sigmas)})" for p in named]
    if len(leading) > len(named):
        causes.append(f"{count_in_words(len(leading) - len(named))} more parts off their means")
    return f"The likeliest way to a result {limit} is {listing(causes)}; {_drawings(failure)}."
