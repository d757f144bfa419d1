"""A scenario beside its baseline, in words and tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from tolcore.draft.changes import changes as changes_between
from tolcore.draft.records import Draft, Scenario
from tolcore.draft.scenarios import overlaid
from tolcore.model.errors import listing, quoted
from tolcore.model.formatting import ppm_text, with_unit
from tolcore.model.outcome import Unavailable
from tolcore.output.basis import judged_rate_text
from tolcore.output.changes import change_text, changes_text
from tolcore.output.cost import amount, cost_heading
from tolcore.output.notes import measured_warnings
from tolcore.output.requirements import others_failing, short_verdict
from tolcore.output.stack import margin_text
from tolcore.output.table import NOTHING, STATUS_ICONS, Table, verdict_text
from tolcore.output.verdict import verdict_of
from tolcore.review.comparison import Variant
from tolcore.stack.drift import states_a_shift
from tolcore.stack.methods import (
    METHODS,
    MONTE_CARLO,
    WORST_CASE,
    in_sentence,
    is_linearised,
)
from tolcore.stack.results import MethodResult

SWEEP_CAPTION = "The other rows are as in the scenario. Rates under 0.001 ppm are not drawn."


def scenario_changes(draft: Draft, scenario: Scenario, most: int = 20) -> str:
    return changes_text(draft, overlaid(draft, scenario), most, longest=200)


def listed_changes(draft: Draft, most: int) -> list[str]:
    """Those of the scenario that is being tried."""
    texts = [
        change_text(x, longest=200) for x in changes_between(draft, overlaid(draft, draft.what_if))
    ]
    if len(texts) > most + 1:
        texts[most:] = [f"and {len(texts) - most} more changes"]
    return [text[0].upper() + text[1:] for text in texts]


def _rate(variant: Variant) -> str:
    return judged_rate_text(variant.judgement)


def _cost(variant: Variant) -> str:
    return "not known" if variant.cost is None else amount(variant.cost)


def _verdict(variant: Variant) -> str:
    verdict = verdict_of(variant.judgement)
    return f"{STATUS_ICONS[verdict.tone]} {verdict.headline}"


def _outcome(result: MethodResult | Unavailable, unit: str, *, is_judged: bool = True) -> str:
    if isinstance(result, Unavailable):
        return "Does not apply"
    if result.margin is None:
        return NOTHING
    rate = "" if result.ppm is None else f", {ppm_text(result.ppm, result.ppm_is_bound)}"
    lead = f"{verdict_text(result.passes)}, margin" if is_judged else "Margin"
    return f"{lead} {with_unit(margin_text(result), unit)}{rate}"


def _figures(variant: Variant, currency: str) -> dict[str, str]:
    item, target = variant.analysis.requirements[variant.position], variant.judgement.criterion
    # Beside a target in ppm, a pass for the usual coverage would contradict the verdict.
    is_judged = target is None or bool(target.method)
    return {
        "Verdict": _verdict(variant),
        METHODS[WORST_CASE].label: _outcome(item.extremes, item.unit),
        "Statistical": _outcome(variant.statistical, item.unit, is_judged=is_judged),
        cost_heading("Cost", variant.cost_is_index, currency): _cost(variant),
    }


def scenarios_table(named: Sequence[tuple[str, str, Variant | str]], currency: str) -> Table:
    """For each a name, its changes, and its variant or else why it has none. The baseline leads."""
    rows, header = [], list[str]()
    for name, changes, variant in named:
        if isinstance(variant, str):
            rows.append([name, changes, f"✗ No result. {variant}"])
            continue
        figures = _figures(variant, currency)
        if others := others_failing(variant.analysis, variant.position):
            figures["Verdict"] += f".{others}"
        header = header or list(figures)
        rows.append([name, changes, *figures.values()])
    return Table(["Scenario", "Changes", *header], rows)


def _others_not_met(variant: Variant) -> int:
    others = (x for n, x in enumerate(variant.analysis.requirements) if n != variant.position)
    return sum(x.judgement.status in ("fail", "unsure") for x in others)


def scenarios_at_a_glance(named: Sequence[tuple[str, str, Variant | str]], currency: str) -> Table:
    """As `scenarios_table`, on one line each."""
    rows, cost = [], ""
    for name, _, variant in named:
        if isinstance(variant, str):
            rows.append([name, "✗ No result"])
            continue
        item = variant.analysis.requirements[variant.position]
        verdict, worst = short_verdict(item.judgement), item.extremes
        if count := _others_not_met(variant):
            verdict += f"; {count} other {'stack' if count == 1 else 'stacks'} not met"
        margin = margin_text(worst) if isinstance(worst, MethodResult) else NOTHING
        rows.append([name, verdict, _rate(variant), margin, _cost(variant)])
        cost = cost or cost_heading("Cost", variant.cost_is_index, currency)
    return Table(["Scenario", "Verdict", "Outside", "Worst-case margin", cost], rows)


def method_note(variants: Sequence[Variant]) -> str:
    methods = [variant.method for variant in variants]
    if MONTE_CARLO in methods:
        return "Statistical margins are by Monte Carlo, with the same random numbers for all."
    used = listing(dict.fromkeys(map(in_sentence, methods)))
    if any(is_linearised(variant.chain, variant.method) for variant in variants):
        return f"Statistical margins are by {used}, linearised. The rates are not linearised."
    return f"Statistical margins are by {used}."


def held_spreads(baseline: Variant, scenario: Variant) -> Iterator[str]:
    before = {row.id: row for row in baseline.chain.typed_rows}
    pairs = ((before.get(row.id, row), row) for row in scenario.chain.typed_rows)
    if held := listing(
        quoted(new.name)
        for old, new in pairs
        if not new.spread_follows_tolerance and new.half_width != old.half_width
    ):
        yield (
            f"A new tolerance does not change the measured spread of {held}. To try a better "
            "process, choose another distribution."
        )


def what_if_notes(baseline: Variant, scenario: Variant) -> Iterator[str]:
    conditions = [variant.chain.lowering.condition for variant in (baseline, scenario)]
    if names := listing(dict.fromkeys(quoted(x.name) for x in conditions if x)):
        yield f"Each is shown in its worst condition: {names}."
    if any(map(states_a_shift, (*baseline.chain.rows, *scenario.chain.rows))):
        yield "The rate includes the mean shifts. The curves do not."
    yield from measured_warnings(scenario.chain)
