"""Allocations and their costs, for people and for programs."""

from __future__ import annotations

import math
from typing import Any

from tolcore.cost.allocation import STRATEGIES, Allocation, solve
from tolcore.cost.findings import Shortfall
from tolcore.cost.target import Target
from tolcore.draft.costing import Costing
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.formatting import percent, ppm_text, significant, tolerance_text, with_unit
from tolcore.model.study import Study
from tolcore.output.allocation_notes import centring_advice, cost_notes, shortfall_error
from tolcore.output.intervals import interval_text
from tolcore.output.table import NOTHING, Table, heading, verdict_text
from tolcore.stack.chain import Chain
from tolcore.stack.methods import BENDER, MEAN_SHIFT, METHODS, RSS, WORST_CASE, in_sentence
from tolcore.stack.results import MethodResult

SIDE_BY_SIDE = (WORST_CASE, RSS, BENDER, MEAN_SHIFT)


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
    return with_unit(tolerance_text(row.lower, row.upper, 6), row.unit)


def require_allocation(found: Allocation | Shortfall) -> Allocation:
    """Raises an `InputError` that says why, if the target is impossible."""
    if isinstance(found, Shortfall):
        raise shortfall_error(found)
    return found


def target_of(study: Study, costing: Costing) -> Target:
    return Target(study, costing.method, costing.ppm, by_targets=costing.by_targets)


def planned(study: Study, costing: Costing, method: str | None = None) -> Allocation:
    """The allocation that the study's settings ask for, fit for a drawing."""
    target = Target(study, method) if method else target_of(study, costing)
    return require_allocation(solve(target, costing.strategy, step=costing.step, digits=3))


def goal_text(target: Target) -> str:
    goal, *others = dict.fromkeys(target.goals.values())
    if others:
        return "each requirement's target"
    if goal.own:
        return f"the target, {goal.own.text},"
    if goal.ppm is None:
        return f"by {in_sentence(goal.method)}"
    return f"at {ppm_text(goal.ppm)} or fewer"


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


def _new_result_text(chain: Chain, result: MethodResult) -> str:
    interval = with_unit(interval_text(chain, result.lower, result.upper), chain.unit)
    text = f"{chain.requirement.name} becomes {interval}"
    if result.ppm is not None:
        text += f", with {ppm_text(result.ppm, result.ppm_is_bound)} outside"
    return f"{text}."


def allocation_answer(found: Allocation, strategy: str, currency: str) -> tuple[str, str]:
    """A headline and the detail."""
    target, price = found.target, _price_text(found, currency)
    pairs = zip(target.chains, target.results(found.study), strict=True)
    reached = [_new_result_text(chain, result) for chain, result in pairs]
    passes_today = all(map(target.is_met_by, target.chains))
    return (
        f"{STRATEGIES[strategy]}: new tolerances pass {goal_text(target)} {price}",
        " ".join([f"Today's tolerances {'pass' if passes_today else 'fail'}.", *reached[:5]]),
    )


def _change_word(old: Dimension, new: Dimension) -> str:
    if not math.isclose(new.half_width, old.half_width):
        return "tighter" if new.half_width < old.half_width else "wider"
    if old.cost.fixed:
        return "fixed"
    return "measured" if old.has_own_spread else "as today"


def _remark(found: Allocation, index: int) -> str:
    old, new = found.target.study.dimensions[index], found.study.dimensions[index]
    words = [_change_word(old, new)]
    for word, bound in (("tightest", old.cost.min_tolerance), ("loosest", old.cost.max_tolerance)):
        if bound and math.isclose(new.half_width, bound):
            words.append(f"at its {word}")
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


def _method_cells(study: Study, costing: Costing, method: str, volume: float | None) -> list[str]:
    try:
        found = planned(study, costing, method)
    except InputError as error:
        return [str(error)]
    before, after = found.cost_before, found.cost_after
    extra = None if before is None or after is None else after - before
    figures = [after, extra]
    if volume:
        figures += [None if figure is None else figure * volume for figure in figures]
    passes_today = all(result.passes for result in found.target.results(study))
    return [verdict_text(passes_today), *map(amount, figures)]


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
    return Table(["Method", "Today", *headings], rows)


def allocation_notes(found: Allocation) -> list[str]:
    return [*centring_advice(found.target), *cost_notes(found)]


def allocation_text(found: Allocation, strategy: str, currency: str) -> str:
    answer = "{}. {}".format(*allocation_answer(found, strategy, currency))
    notes = [f"- {note}" for note in allocation_notes(found)]
    return "\n".join([*notes, answer, "", allocation_table(found, currency).as_text()])


def allocation_json(found: Allocation) -> dict[str, Any]:
    return {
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
                "cost": found.pricing.of_row(index, row.half_width),
            }
            for index, row in enumerate(found.study.dimensions)
        ],
    }
