"""Advice and caveats on an allocation, and why a target is impossible."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from tolcore.cost.allocation import Allocation
from tolcore.cost.centring import Shift, best_shifts
from tolcore.cost.curves import BY_SIZE, FLAT, RULE_OF_THUMB, RULE_SIZE
from tolcore.cost.findings import Rows, Shortfall
from tolcore.cost.target import Target
from tolcore.model.errors import InputError, listing, quoted
from tolcore.model.formatting import limits_text, ppm_text, significant, to_scale, with_unit
from tolcore.output.doubts import doubt_sentence
from tolcore.output.intervals import span_text
from tolcore.stack.chain import Chain
from tolcore.stack.doubts import if_built_as_pairs
from tolcore.stack.drift import states_a_shift
from tolcore.stack.evaluation import evaluate
from tolcore.stack.methods import in_sentence
from tolcore.stack.results import MethodResult

_INDEX_NOTES = {
    FLAT: "Costs are a rule-of-thumb index for machining (±0.1 mm is 1), not money.",
    BY_SIZE: "Costs are a rule-of-thumb index for machining, not money: "
    f"{RULE_SIZE} ±0.1 mm is assumed to cost 1, and sizes scale as in ISO 286.",
}


def _names(rows: Rows) -> str:
    return listing(quoted(row.name) for row in rows)


def _distance(signed: float, unit: str) -> str:
    return with_unit(significant(abs(signed), 6), unit)


def shifts_text(shifts: Sequence[Shift]) -> str:
    if not shifts:
        return "Moving these rows does not help. Pick others."
    changes = (
        f"{quoted(item.row.name)} {_distance(item.change, item.row.unit)} "
        f"{'larger' if item.change > 0 else 'smaller'}"
        for item in shifts
    )
    return f"Moving a nominal is free: make {listing(changes, 8)}. Then allocate again."


def centring_advice(target: Target) -> list[str]:
    shifts = best_shifts(target)
    return [shifts_text(shifts)] if shifts else []


def caveat_notes(found: Allocation) -> Iterator[str]:
    caveats = found.caveats
    rows = (row for row in found.study.dimensions if not row.is_unknown)
    if held := tuple(row for row in rows if row.is_held_by_a_callout):
        yield (
            f"Held: {_names(held)}. A size and its bonus or float are a pair that makes a "
            "fastener fit, so try those on What-if."
        )
    if caveats.unpriced:
        yield (
            f"No cost is given for {_names(caveats.unpriced)}. An index cannot be added to money, "
            "so least cost leaves such rows as they are, and the totals leave them out."
        )
    if caveats.not_lengths:
        yield (
            f"The rule of thumb is for lengths, so the index is 1 at today's tolerance for "
            f"{_names(caveats.not_lengths)}."
        )
    if caveats.beyond_index:
        (finest, _), *_, (coarsest, _) = RULE_OF_THUMB
        yield (
            f"The rule of thumb covers ±{finest} to ±{coarsest} mm, and is extended for "
            f"{_names(caveats.beyond_index)}."
        )
    if caveats.changed_thousandfold:
        yield (
            f"{_names(caveats.changed_thousandfold)} changed over a thousandfold. State the "
            "tightest and loosest that can be made."
        )
    if caveats.measured_but_freed:
        yield (
            f"The measured spread of {_names(caveats.measured_but_freed)} is taken to change in "
            "step with the tolerance."
        )
    if caveats.ran_out_of_time:
        yield (
            "The search among the quotes ran out of time. This passes, but may not be the cheapest."
        )


def shrinking_drifts(found: Allocation) -> list[str]:
    """A proposal keeps each mean shift's share of its tolerance, which asks more of the process."""
    drifts = [
        f"{quoted(new.name)} to "
        + with_unit(significant((new.mean_shift or 0) * new.half_width, 3), new.unit)
        for old, new in zip(found.target.study.dimensions, found.study.dimensions, strict=True)
        if states_a_shift(old) and new.half_width < old.half_width * (1 - 1e-9)
    ]
    return [f"Holds only if the mean shift shrinks too: {listing(drifts, 3)}."] if drifts else []


def cost_notes(found: Allocation) -> list[str]:
    """The caveats, after a word on the index if the costs are one."""
    if found.cost_is_index:
        return [_INDEX_NOTES[found.pricing.index], *caveat_notes(found)]
    return list(caveat_notes(found))


def _remedy(found: Shortfall) -> str:
    allowed, figures = found.target.ppm_of(found.chain) or 0, evaluate(found.chain)
    if open_question := if_built_as_pairs([found.chain]):
        return doubt_sentence(open_question[0], found.chain)
    if (row := figures.least_known_row) and figures.fitted_rate.total.ppm <= allowed:
        return f"It passes as fitted, but that is not sure: measure more of {quoted(row.name)}."
    used = found.chain.directions
    kept = [x.row for x in found.target.resizings if x.growth and x.row.id in used]
    if kept and (found.is_centre_outside or not found.held):
        return f"The fixed end of {_names(tuple(kept))} stays where it is, so move a nominal."
    if found.is_centre_outside:
        return "Its centre is not inside the limits, so move a nominal."
    causes = []
    if found.held:
        causes.append(f"these rows are fixed or have no cost: {_names(found.held)}")
    if found.at_tightest:
        causes.append(f"these are at their tightest: {_names(found.at_tightest)}")
    if found.has_step:
        causes.append("no tolerance can be finer than the step")
    if not causes:
        return "Widen the limits."
    return f"The cause: {'; '.join(causes)}. Ease one of these, or widen the limits."


def _best_span(chain: Chain, best: MethodResult) -> str:
    """With more digits where three would round it onto the limit that it misses."""
    miss = abs(best.margin or 0)
    if miss < best.half_width / 100:
        return span_text(chain, best)
    ends = (to_scale(end, max(best.half_width, miss), 3) for end in (best.lower, best.upper))
    return with_unit(" to ".join(ends), chain.unit)


def shortfall_error(found: Shortfall) -> InputError:
    target, chain, best = found.target, found.chain, found.best
    if target.ppm_of(chain) is None:
        reached = _best_span(chain, best)
        wanted = limits_text(chain.requirement.lower, chain.requirement.upper, chain.unit)
    else:
        reached = (
            f"{'up to ' if evaluate(chain).least_known_row else ''}{ppm_text(best.ppm)} outside"
        )
        wanted = target.criterion_of(chain).text
    method = in_sentence(target.method_for(chain))
    return InputError(
        f"No tolerances make {quoted(chain.requirement.name)} pass by {method}: "
        f"the best possible is {reached}, against {wanted}.",
        _remedy(found),
    )
