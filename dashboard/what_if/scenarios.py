"""A draft's scenarios, analysed. Knows nothing of Streamlit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from dashboard.analyses import cached_analysis
from tolcore.draft.build import build_study
from tolcore.draft.records import Draft, Scenario
from tolcore.draft.scenarios import applied, is_outdated
from tolcore.model.errors import InputError, quoted
from tolcore.output.cells import error_text
from tolcore.output.review import (
    held_spreads,
    method_note,
    scenario_changes,
    scenarios_at_a_glance,
    scenarios_table,
)
from tolcore.output.table import Table
from tolcore.output.verdict import verdict_of
from tolcore.review.comparison import Variant, compare, densities
from tolcore.stack.analysis import Analysis
from tolcore.stack.contributions import contributions
from tolcore.stack.prediction import predicted_result


def analyse_scenario(draft: Draft, baseline: Analysis, scenario: Scenario) -> Analysis:
    return cached_analysis(build_study(applied(draft, baseline.study, scenario)))


def compared_in_full(
    baseline: Analysis, tried: Analysis, position: int, index: str
) -> list[Variant]:
    """With all that the page shows of the two worked out, so that drawing it takes no time."""
    variants = compare([baseline, tried], position, index)
    densities(variants)
    for item in (baseline.requirements[position], *tried.requirements):
        verdict_of(item.judgement)
    contributions(tried.requirements[position].chain)
    return variants


def check_result(draft: Draft) -> None:
    """Raises unless every requirement that has a result today has one in the tried scenario."""
    baseline = cached_analysis(build_study(draft))
    tried = analyse_scenario(draft, baseline, draft.what_if)
    for old, new in zip(baseline.requirements, tried.requirements, strict=True):
        if new.judgement.why_no_result and not old.judgement.why_no_result:
            raise InputError(f"{quoted(new.name)} has no result.", verdict_of(new.judgement).detail)


def kept_and_tried(draft: Draft) -> list[Scenario]:
    """The one that is being tried comes last, unless it is kept already."""
    tried = draft.what_if
    if tried.is_empty or any(item.but(name=tried.name) == tried for item in draft.scenarios):
        return list(draft.scenarios)
    return [*draft.scenarios, tried.but(name=tried.name or "Being tried")]


def _label(draft: Draft, scenario: Scenario, outcome: Variant | str) -> str:
    if isinstance(outcome, Variant) and is_outdated(draft, scenario):
        return f"△ {scenario.name}, without its change to a deleted row or condition"
    return scenario.name


@dataclass(frozen=True)
class Comparison:
    in_full: Table
    at_a_glance: Table
    note: str  # on its method


def compared_scenarios(
    draft: Draft, baseline: Analysis, position: int, scenarios: Sequence[Scenario]
) -> Comparison:
    """A scenario that no longer builds says why."""
    analyses: dict[int, Analysis] = {}
    outcomes: dict[int, Variant | str] = {}
    for number, scenario in enumerate(scenarios):
        try:
            analysis = analyse_scenario(draft, baseline, scenario)
            predicted_result(analysis.requirements[position].chain)
            analyses[number] = analysis
        except InputError as error:
            outcomes[number] = error_text(error)
    first, *others = compare([baseline, *analyses.values()], position, draft.costing.index)
    outcomes |= dict(zip(analyses, others, strict=True))
    named: list[tuple[str, str, Variant | str]] = [("Baseline", "", first)]
    named += [
        (
            _label(draft, item, outcomes[number]),
            scenario_changes(draft, item) or "None",
            outcomes[number],
        )
        for number, item in enumerate(scenarios)
    ]
    notes = [method_note([first, *others])]
    notes += dict.fromkeys(note for item in others for note in held_spreads(first, item))
    currency = draft.costing.currency
    return Comparison(
        scenarios_table(named, currency), scenarios_at_a_glance(named, currency), " ".join(notes)
    )
