"""Allocations and their costs, for people and for programs."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from tolcore.cost.allocation import Allocation
from tolcore.cost.findings import Shortfall
from tolcore.cost.frontier import Frontier
from tolcore.cost.strategies import STRATEGIES
from tolcore.cost.target import Target
from tolcore.draft.costing import Costing
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, listing, quoted
from tolcore.model.formatting import (
    count_in_words,
    percent,
    ppm_text,
    significant,
    to_scale,
    with_unit,
)
from tolcore.model.study import Study
from tolcore.output.allocation_notes import (
    centring_advice,
    cost_notes,
    shortfall_error,
    shrinking_drifts,
)
from tolcore.output.card import Card, Figure, answer_card
from tolcore.output.digits import rate_text
from tolcore.output.intervals import deviations_text
from tolcore.output.requirements import requirements_table, together_text
from tolcore.output.stack import analysis_json
from tolcore.output.table import NOTHING, STATUS_ICONS, Table, heading, verdict_text
from tolcore.output.verdict import Verdict, verdict_of
from tolcore.review.proposals import planned, target_of
from tolcore.stack.criterion import parse_target
from tolcore.stack.methods import BENDER, MEAN_SHIFT, METHODS, RSS, WORST_CASE
from tolcore.stack.verdict import status_against

SIDE_BY_SIDE = (WORST_CASE, RSS, BENDER, MEAN_SHIFT)
ONLY_A_PROPOSAL = "This is a proposal. Everything else in this report uses today's tolerances."


def amount(cost: float | None) -> str:
    if cost is None:
        return NOTHING
    if abs(cost) >= 1e4:
        return f"{cost:,.0f}"
    if abs(cost) >= 0.1:
        return f"{cost:,.2f}"
    return significant(cost, 2)


def cost_heading(name: str, is_index: bool, currency: str) -> str:
    return heading(name, "index" if is_index else currency)


def drawn_tolerance(row: Dimension) -> str:
    if row.callout:
        return row.callout
    deviations = deviations_text(row)
    return f"{row.iso_class}: {deviations}" if row.iso_class else deviations


def require_allocation(found: Allocation | Shortfall) -> Allocation:
    """Raises an `InputError` that says why, if the target is impossible."""
    if isinstance(found, Shortfall):
        raise shortfall_error(found)
    return found


def goal_text(target: Target) -> str:
    criterion, *others = dict.fromkeys(target.criteria.values())
    if others:
        return "each requirement's target"
    if all(parse_target(chain.requirement.target) == criterion for chain in target.chains):
        return f"the target, {criterion.text},"
    return f"by {criterion.text}" if criterion.method else f"at {ppm_text(criterion.ppm)} or fewer"


def _price_text(found: Allocation, currency: str) -> str:
    before, after = found.cost_before, found.cost_after
    if after is None:
        return "at a cost that is not known"
    if found.cost_is_index:
        price = f"for a cost index of {amount(after)}"
    else:
        price = f"for {with_unit(amount(after), currency)}"
    if not before:
        return price
    change = round(after / before - 1, 3)
    if not change:
        return f"{price}, as today"
    return f"{price}, {percent(abs(change))} {'more' if change > 0 else 'less'} than today"


def changes_text(found: Allocation) -> str:
    if not (changed := found.changed):
        return "No drawing changes."
    names = listing(quoted(row.name) for row in changed)
    if len(changed) == 1:
        return f"One drawing changes: {names}."
    return f"{count_in_words(len(changed)).capitalize()} drawings change: {names}."


def _new_verdicts(found: Allocation) -> list[tuple[str, Verdict]]:
    """Of the requirements with limits, the worst first."""
    items = (item for item in found.analysis.requirements if item.chain.requirement.has_limits)
    verdicts = [(item.name, verdict_of(item.judgement)) for item in items]
    verdicts.sort(key=lambda pair: -(pair[1].ppm or 0))
    return sorted(verdicts, key=lambda pair: (pair[1].status != "fail", pair[1].status != "unsure"))


def _how_today_does(target: Target) -> str:
    if not (unmet := list(target.unmet(target.chains))):
        return "pass"
    if all(status_against(target.criterion_of(own[0]), *own) == "unsure" for own in unmet):
        return "are not shown to pass"
    return "fail"


def allocation_answer(found: Allocation, currency: str) -> tuple[str, str, str]:
    """A status, a headline and the detail. The new study's own verdict leads if it is no pass."""
    target, price, verdicts = found.target, _price_text(found, currency), _new_verdicts(found)
    (name, worst), goal = verdicts[0], goal_text(target)
    strategy = STRATEGIES[found.strategy]
    subject = "new tolerances" if found.changed else "today's tolerances"
    sentences = [f"{worst.headline}. {worst.detail}"]
    if len(found.analysis.requirements) > 1:
        sentences.append(together_text(found.analysis.together))
    if found.changed:
        sentences.append(f"Today's tolerances {_how_today_does(target)} {goal.rstrip(',')}.")
    if worst.status not in ("fail", "unsure"):
        return "open", f"{strategy}: {subject} pass {goal} {price}", " ".join(sentences)
    rate = rate_text(worst.ppm, worst.ppm_interval, worst.ppm_is_bound)
    outcome = "fails" if worst.status == "fail" else "is unsure"
    headline = f"Do not use this proposal: with it {quoted(name)} {outcome}, at {rate} outside"
    sentences.append(
        f"{strategy} passes {goal} {price}, but the verdict goes by more than that. Allocate by "
        "the requirement's target, or to a rate in ppm."
    )
    return worst.status, headline, " ".join(sentences)


def _cost_figures(found: Allocation, currency: str) -> list[Figure]:
    before, after = found.cost_before, found.cost_after
    label, unit = ("Cost index", "") if found.cost_is_index else ("Cost", currency)
    note = ""
    if before and after is not None:
        change = round(after / before - 1, 2)
        note = (
            f"{percent(abs(change))} {'more' if change > 0 else 'less'}" if change else "as today"
        )
    changed = f"{len(found.changed)} of {len(found.study.dimensions)}"
    return [Figure(label, amount(after), unit, note), Figure("Rows changed", changed)]


def proposal_card(found: Allocation, currency: str) -> Card:
    """For the requirement that fares worst. It is never green: nothing has changed yet."""
    tone, headline, detail = allocation_answer(found, currency)
    name, _ = _new_verdicts(found)[0]
    requirements = found.analysis.requirements
    after = answer_card(next(item for item in requirements if item.name == name).judgement)
    status, step = f"Proposal: {after.status}", "" if found.changed else "Nothing needs to change."
    if tone != "open":
        status, step = "Do not use this proposal", f"With it: {after.status}."
    goal = goal_text(found.target).rstrip(",")
    if len(requirements) > 1:  # today's card above it may show another one
        step = f"{step} For {quoted(name)}, the worst of {len(requirements)} stacks.".strip()
    return replace(
        after,
        tone=tone,
        status=status,
        next_step=step,
        doubts=[*shrinking_drifts(found), *after.doubts],
        figures=[*_cost_figures(found, currency), *after.figures[1:2], *after.figures[3:]],
        assumes=f"{STRATEGIES[found.strategy]} to pass {goal}.",
        why=[f"{headline}. {detail}"],
    )


def proposal_warnings(found: Allocation) -> list[str]:
    """A proposal may pass what was asked of it, and still not its verdict."""
    return [
        f"With these tolerances, {quoted(name)} does not pass its verdict: {verdict.headline}."
        for name, verdict in _new_verdicts(found)
        if verdict.status in ("fail", "unsure")
    ]


def fewest_changes_answer(found: Allocation, currency: str) -> tuple[str, str]:
    """A status and the detail."""
    name, worst = _new_verdicts(found)[0]
    rate = rate_text(worst.ppm, worst.ppm_interval, worst.ppm_is_bound)
    rows = listing((f"{quoted(row.name)} to {drawn_tolerance(row)}" for row in found.changed), 6)
    if rows:
        text = f"Change only {rows}, {_price_text(found, currency)}."
    else:
        text = f"Change nothing: today's tolerances pass {goal_text(found.target).rstrip(',')}."
    text += f" The verdict on {quoted(name)} is then: {worst.headline}, at {rate} outside."
    text = " ".join([text, *shrinking_drifts(found)])
    if len(found.analysis.requirements) > 1:
        text += f" {together_text(found.analysis.together)}"
    return worst.status if worst.status in ("fail", "unsure") else "open", text


def _change_word(old: Dimension, new: Dimension) -> str:
    if not math.isclose(new.half_width, old.half_width):
        return "tighter" if new.half_width < old.half_width else "wider"
    if old.is_unknown:
        return "solved"
    if old.cost.fixed:
        return "fixed"
    if old.is_held_by_a_callout:
        return "held"
    return "measured" if old.has_own_spread else "as today"


def _remark(found: Allocation, index: int) -> str:
    old, new = found.target.study.dimensions[index], found.study.dimensions[index]
    words = [_change_word(old, new)]
    for word, bound in (("tightest", old.cost.min_tolerance), ("loosest", old.cost.max_tolerance)):
        if bound and math.isclose(new.half_width, bound):
            words.append(f"at its {word}")
    if not old.is_fixed and (grade := found.target.resizings[index].grade_of(new.half_width)):
        words.append(f"IT{grade}")
    if quote := found.pricing.curves[index].quote_for(new.half_width):
        words.append(quote.process)
    return ", ".join(dict.fromkeys(filter(None, words)))


def allocation_table(found: Allocation, currency: str) -> Table:
    pairs = zip(found.target.study.dimensions, found.study.dimensions, strict=True)
    rows = [
        [
            old.name,
            drawn_tolerance(old),
            drawn_tolerance(new),
            *(amount(found.pricing.of_row(index, row.half_width)) for row in (old, new)),
            _remark(found, index),
        ]
        for index, (old, new) in enumerate(pairs)
    ]
    rows.append(["Total", "", "", amount(found.cost_before), amount(found.cost_after), ""])
    before, after = (
        cost_heading(f"Cost {x}", found.cost_is_index, currency) for x in ("today", "new")
    )
    return Table(["Dimension", "Today", "New", before, after, "Change"], rows)


def why_fewest_costs_less(fewest: Allocation, least_cost: Allocation) -> str:
    """Blank unless it does."""
    if fewest.changed and (fewest.cost_after or 0) < (least_cost.cost_after or 0):
        return " It costs less, as the other rows need not take drawing values."
    return ""


def frontier_caption(target: Target, frontier: Frontier, unit: str) -> str:
    centre = with_unit(to_scale(frontier.centre, frontier.allowed), unit)
    caption = f"The ± values are measured from {centre}; left of the target passes."
    if len(frontier.curve) > 1:
        verb = "is" if target.model_is_exact else "estimates"
        caption += f" The line {verb} the least cost of each, before rounding for a drawing."
        if frontier.ends_early:
            caption += " It stops short of where too many assemblies would have no value."
    if math.isinf(frontier.today.holds):
        caption += " Today's point is left out: it would not pass with wider limits either."
    return caption


def _method_cells(study: Study, costing: Costing, method: str, volume: float | None) -> list[str]:
    try:
        found = require_allocation(planned(target_of(study, costing, method), costing))
    except InputError as error:
        return [str(error)]
    before, after = found.cost_before, found.cost_after
    extra = None if before is None or after is None else after - before
    figures = [after, extra]
    if volume:
        figures += [None if figure is None else figure * volume for figure in figures]
    passes_today = all(result.passes for result in found.target.results(study))
    _, worst = _new_verdicts(found)[0]
    rate = rate_text(worst.ppm, worst.ppm_interval, worst.ppm_is_bound)
    return [verdict_text(passes_today), *map(amount, figures), f"{STATUS_ICONS[worst.tone]} {rate}"]


def methods_cost_table(study: Study, costing: Costing, is_index: bool) -> Table:
    volume = None if is_index else costing.annual_volume
    names = ["Cost per assembly", "More than today"]
    if volume:
        names += ["Cost per year", "More per year"]
    headings = [cost_heading(name, is_index, costing.currency) for name in names]
    rows = [
        [METHODS[method].label, *_method_cells(study, costing, method, volume)]
        for method in SIDE_BY_SIDE
    ]
    return Table(["Method", "Today", *headings, "Verdict and rate after"], rows)


def allocation_notes(found: Allocation) -> list[str]:
    return [*centring_advice(found.target), *shrinking_drifts(found), *cost_notes(found)]


def allocation_text(found: Allocation, currency: str) -> str:
    _, headline, detail = allocation_answer(found, currency)
    blocks = [f"{headline}. {detail}", allocation_table(found, currency).as_text()]
    if len(found.analysis.requirements) > 1:
        blocks.append(requirements_table(found.analysis).as_text())
    notes = "\n".join(f"- {note}" for note in (changes_text(found), *allocation_notes(found)))
    return "\n\n".join([*blocks, notes])


def allocation_json(found: Allocation) -> dict[str, Any]:
    return {
        **analysis_json(found.analysis),
        "cost_before": found.cost_before,
        "cost_after": found.cost_after,
        "cost_is_index": found.cost_is_index,
        "notes": allocation_notes(found),
        "dimensions": [
            {
                "name": row.name,
                "unit": row.unit,
                "half_width": found.half_widths[row.name],
                "lower": row.lower,
                "upper": row.upper,
                "iso_class": row.iso_class or None,
                "callout": row.callout or None,
                "cost": found.pricing.of_row(index, row.half_width),
            }
            for index, row in enumerate(found.study.dimensions)
        ],
    }
