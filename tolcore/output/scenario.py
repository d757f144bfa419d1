"""The scenario that is being tried: its card, its own doubts, and the requirements it touches."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tolcore.draft.cells import is_a_length
from tolcore.draft.records import Draft
from tolcore.draft.scenarios import overlaid
from tolcore.model.errors import listing, quoted
from tolcore.model.formatting import with_unit
from tolcore.output.basis import judged_rate_text
from tolcore.output.card import Card, Figure, range_text, status_words
from tolcore.output.cells import shift_read_as
from tolcore.output.cost import amount, cost_heading
from tolcore.output.review import held_spreads
from tolcore.output.table import STATUS_ICONS, Table
from tolcore.output.verdict import verdict_of
from tolcore.review.comparison import Variant
from tolcore.stack.analysis import Analysis, RequirementAnalysis
from tolcore.stack.results import MethodResult


def _with_earlier(now: Figure, was: Figure) -> Figure:
    if (now.label, now.value) == (was.label, was.value):
        return now
    earlier = f"was {was.value}" + ("" if was.label == now.label else f" ({was.label})")
    return replace(now, note=f"{now.note}; {earlier}" if now.note else earlier)


def scenario_card(before: Card, after: Card, doubts: Sequence[str]) -> Card:
    """`after`, with what differed before in small print."""
    figures = [*map(_with_earlier, after.figures, before.figures)]
    was = "" if before.status == after.status else f"Before: {before.status}. "
    return replace(
        after,
        tone="unsure" if doubts and after.tone == "pass" else after.tone,
        status=f"Scenario: {after.status}",
        next_step=f"{was}{after.next_step}".strip(),
        figures=[*figures, *after.figures[len(figures) :]],
        doubts=[*doubts, *after.doubts],
    )


def _row_ids(*items: RequirementAnalysis) -> set[str]:
    return {row.id for item in items for row in item.chains[-1].typed_rows}


def _shifts_that_may_be_lengths(draft: Draft, tried: Analysis) -> Iterator[str]:
    today = {row.id: row.mean_shift for row in draft.rows}
    typed = {row.id: row.mean_shift for row in overlaid(draft, draft.what_if).rows}
    for row in tried.study.dimensions:
        text = typed[row.id].strip()
        is_bare = text != today.get(row.id, "").strip() and not ("%" in text or is_a_length(text))
        if is_bare and row.unit and 0 < (row.mean_shift or 0) <= row.half_width:
            yield (
                f"The mean shift of {quoted(row.name)} is a share: {shift_read_as(text, row)}. "
                f"For a length, type {with_unit(text, row.unit)}."
            )


def scenario_doubts(draft: Draft, before: Variant, after: Variant) -> Iterator[str]:
    """Where a change does not do what it seems to."""
    scenario, used = draft.what_if, _row_ids(*after.analysis.requirements)
    changed = {*scenario.rows, *(row.id for row in scenario.added)}
    changed -= _row_ids(*before.analysis.requirements) - used  # left out on purpose
    idle = (row for row in after.analysis.study.dimensions if row.id in changed - used)
    if names := listing(quoted(row.name) for row in idle):
        is_sum = draft.requirements[after.position].uses_directions
        remedy = "Give it a direction." if is_sum else "Name it in the formula."
        yield f"No result counts {names}. {remedy}"
    yield from _shifts_that_may_be_lengths(draft, after.analysis)
    yield from held_spreads(before, after)


def _standing(item: RequirementAnalysis) -> str:
    found, worst = item.judgement, item.extremes
    lines = [f"{STATUS_ICONS[verdict_of(found).tone]} {status_words(found)}"]
    if found.rate:
        lines.append(f"{judged_rate_text(found)} outside")
    if isinstance(worst, MethodResult):
        lines.append(f"Worst case {range_text(item.chains[-1], worst)}")
    return "\n".join(lines)


def touched_table(draft: Draft, baseline: Analysis, tried: Analysis) -> Table:
    """Each requirement that the scenario touches, whether or not its verdict changes."""
    scenario, rows = draft.what_if, []
    changed = {*scenario.rows, *scenario.removed, *(row.id for row in scenario.added)}
    pairs = zip(draft.requirements, baseline.requirements, tried.requirements, strict=True)
    for typed, old, new in pairs:
        if (
            changed & _row_ids(old, new)
            or typed.id in scenario.limits.keys() | scenario.directions.keys()
            or list(baseline.study.conditions) != list(tried.study.conditions)
        ):
            rows.append([new.name, _standing(old), _standing(new)])
    return Table([f"Touches {len(rows)} of {len(draft.requirements)}", "Before", "After"], rows)


def cost_change(before: Variant, after: Variant, currency: str) -> str:
    if before.cost is None or before.cost == after.cost:
        return ""
    now = "not known: an added row has no price" if after.cost is None else amount(after.cost)
    return f"{cost_heading('Cost', before.cost_is_index, currency)} {amount(before.cost)} → {now}"
