"""What the report says after its first page: the same tables and sentences as the pages."""

from __future__ import annotations

from collections.abc import Iterator

from dashboard import markup
from dashboard.card import card_html
from dashboard.chain.geometry.charts import conditions_chart
from dashboard.compare.charts import contributors_chart, intervals_chart
from dashboard.report import first_page
from dashboard.report.measured import measured_sections
from dashboard.report.section import CHOICES, Section
from dashboard.what_if.scenarios import compared_scenarios, kept_and_tried
from tolcore.draft.costing import build_costing
from tolcore.draft.records import Draft
from tolcore.model.errors import InputError
from tolcore.model.outcome import Progress
from tolcore.model.study import Study
from tolcore.output import chain, cost, requirements, stack
from tolcore.output.failures import failures_table, failures_text
from tolcore.output.geometry.callouts import explained_callouts
from tolcore.output.geometry.mechanisms import end_point_text
from tolcore.output.geometry.tables import geometry_tables, temperature_range_text
from tolcore.output.notes import assumption_checks
from tolcore.output.verdict import verdict_of
from tolcore.review.proposals import planned, target_of
from tolcore.stack.analysis import Analysis, RequirementAnalysis
from tolcore.stack.drift import worst_drifted
from tolcore.stack.methods import METHODS

MOST_CONTRIBUTORS = 30
_WORTH_SAVING = 0.005  # of the cost
COMMON_METHODS = [key for key, method in METHODS.items() if method.is_common]


def _chain(draft: Draft, study: Study) -> Section:
    parts = [
        markup.table(chain.typed_table(draft)),
        markup.notes(
            [*requirements.resolved_classes(draft, study), *chain.correlations_in_words(draft)]
        ),
    ]
    if callouts := list(explained_callouts(study)):
        parts.append(markup.callouts(callouts))
    return Section("Chain", parts)


def _model(study: Study, item: RequirementAnalysis, *, with_diagram: bool) -> Iterator[Section]:
    parts = [first_page.diagram_of(study, item) if with_diagram else None]
    if formula := item.requirement.formula:
        words = filter(None, [f"{item.name} = {formula}", end_point_text(item.chains[-1])])
        parts.append(markup.notes(words))
    if any(parts):
        yield Section("Formula" if formula else "Loop diagram", list(filter(None, parts)))
    for title, table in geometry_tables(item).items():
        section = Section(title, [markup.table(table)])
        if title == "Conditions":
            section.parts.insert(0, conditions_chart(item))
            section.parts.append(markup.notes(filter(None, [temperature_range_text(study, item)])))
        yield section


def _methods(item: RequirementAnalysis, chosen: tuple[str, ...]) -> Section:
    """Unless the user has chosen, with the method that the verdict goes by."""
    wanted = chosen or (*COMMON_METHODS, verdict_of(item.judgement).method)
    keys = [key for key in METHODS if key in wanted] or COMMON_METHODS
    parts = [
        intervals_chart(item, keys),
        markup.table(stack.methods_table(item, keys)),
        markup.figures(stack.key_figures(item)),
    ]
    return Section("Methods compared", parts)


def _contributors(item: RequirementAnalysis) -> Section:
    parts = [
        contributors_chart(item),
        markup.table(stack.contributors_table(item, MOST_CONTRIBUTORS)),
    ]
    if (rest := len(item.contributions) - MOST_CONTRIBUTORS) > 0:
        parts.append(markup.notes([stack.unlisted_contributors_text(rest)]))
    return Section("Contributors", parts)


def _failures(item: RequirementAnalysis) -> Section:
    drifted = worst_drifted(item.chain)
    parts = [markup.notes([failures_text(drifted)])]
    if (table := failures_table(drifted)).rows:
        parts.append(markup.table(table))
    return Section("How the failures come about", parts)


def _assumptions(item: RequirementAnalysis) -> Section:
    verdict = verdict_of(item.judgement)
    notes = markup.notes(assumption_checks(item.chain))
    return Section(
        "Assumptions", [notes, markup.banner("open", METHODS[verdict.method].label, verdict.advice)]
    )


def _of_requirement(
    draft: Draft, analysis: Analysis, position: int, wanted: set[str]
) -> Iterator[Section]:
    item = analysis.requirements[position]
    if not first_page.has_banners(analysis):
        yield Section("Verdict", [first_page.verdict_banner(item)])
    if "model" in wanted:
        is_drawn = position == 0 and first_page.shows_first_diagram(draft, analysis)
        yield from _model(analysis.study, item, with_diagram=not is_drawn)
    if "methods" in wanted:
        yield _methods(item, draft.report.methods)
    if "contributors" in wanted:
        yield _contributors(item)
    if "failures" in wanted and item.requirement.has_limits:
        yield _failures(item)
    if "assumptions" in wanted:
        yield _assumptions(item)
    if "scenarios" in wanted and (scenarios := kept_and_tried(draft)):
        try:
            found = compared_scenarios(draft, analysis, position, scenarios)
            yield Section("Scenarios", [markup.table(found.in_full), markup.notes([found.note])])
        except InputError as error:
            yield Section("Scenarios", [markup.notes([str(error)])])


def _cost(draft: Draft, study: Study) -> Iterator[Section]:
    """Only a proposal that mends a failure, or that saves money."""
    try:
        costing = build_costing(draft.costing, study.unit_of(study.requirements[0]))
        target = target_of(study, costing)
        passes_today = target.passes_today
        if passes_today and target.pricing.is_index:
            return
        found = cost.require_allocation(planned(target, costing))
    except InputError:
        return
    before, after = found.cost_before, found.cost_after
    saves = before is not None and after is not None and after < (1 - _WORTH_SAVING) * before
    if not found.changed or (passes_today and not saves):
        return
    notes = [cost.ONLY_A_PROPOSAL, cost.changes_text(found), *cost.allocation_notes(found)]
    yield Section(
        "Cost",
        [
            card_html(cost.proposal_card(found, costing.currency), is_open=True),
            markup.table(cost.allocation_table(found, costing.currency)),
            markup.notes(notes),
        ],
    )


def details(draft: Draft, analysis: Analysis, progress: Progress) -> list[Section]:
    wanted, study = CHOICES.keys() - draft.report.left_out, analysis.study
    found, count = [_chain(draft, study)] if "chain" in wanted else [], len(analysis.requirements)
    for position, item in enumerate(analysis.requirements):
        for section in _of_requirement(draft, analysis, position, wanted):
            section.owner = item.name if count > 1 else ""
            found.append(section)
        progress((position + 1) / (count + 1))
    if "measured" in wanted:
        found += measured_sections(draft, study)
    if "cost" in wanted:
        found += _cost(draft, study)
    if "settings" in wanted:
        found.append(Section("To reproduce this", [markup.notes(chain.settings_in_words(study))]))
    return found
