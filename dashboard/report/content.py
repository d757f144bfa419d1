"""What the report says. It is made of the same tables and sentences as the pages."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from dashboard import markup
from dashboard.chain.loop_diagram import loop_diagram
from dashboard.compare.charts import contributors_chart, intervals_chart
from dashboard.geometry.charts import conditions_chart
from dashboard.measurements.charts import stored_fit_chart
from dashboard.mechanism.drawing import loops_drawing, spatial_drawing
from dashboard.what_if.scenarios import compared_scenarios
from tolcore.draft.costing import build_costing
from tolcore.draft.records import Draft
from tolcore.geometry.loops.outline import outline_of
from tolcore.model.errors import InputError
from tolcore.model.outcome import Progress
from tolcore.model.study import Study
from tolcore.output import chain, cost, requirements, stack
from tolcore.output.derivation import stored_fit_in_words
from tolcore.output.failures import failures_table, failures_text
from tolcore.output.fitting import parameters_text
from tolcore.output.geometry.callouts import explained_callouts
from tolcore.output.geometry.mechanisms import end_point_text
from tolcore.output.geometry.tables import geometry_tables, temperature_range_text
from tolcore.output.notes import assumption_notes
from tolcore.output.verdict import verdict_of
from tolcore.output.warnings import study_warnings
from tolcore.stack.analysis import Analysis, RequirementAnalysis
from tolcore.stack.chain import Chain
from tolcore.stack.drift import worst_drifted
from tolcore.stack.methods import METHODS

MOST_CONTRIBUTORS = 30


@dataclass
class Section:
    """A part is a piece of HTML from `markup`, or a chart."""

    title: str
    parts: list[Any] = field(default_factory=list)
    owner: str = ""  # the requirement, where there are several


def _verdict(analysis: Analysis) -> Section:
    section = Section("Verdict")
    for item in analysis.requirements:
        answer = verdict_of(item.chain)
        detail = answer.detail + requirements.worst_of_conditions(item)
        section.parts.append(markup.banner(answer.tone, answer.headline, detail))
    if warnings := study_warnings(analysis):
        section.parts += [markup.banner("warning", "Warnings", ""), markup.notes(warnings)]
    if len(analysis.requirements) > 1:
        section.parts += [
            markup.table(requirements.requirements_table(analysis)),
            markup.notes([requirements.together_text(analysis.together)]),
        ]
    return section


def _failures(drifted: Chain, owner: str) -> Section:
    parts = [markup.notes([failures_text(drifted)])]
    if (table := failures_table(drifted)).rows:
        parts.append(markup.table(table))
    return Section("How the failures come about", parts, owner)


def _mechanism(study: Study, item: RequirementAnalysis, owner: str) -> Iterator[Section]:
    at_20 = item.chains[-1]
    if outline := outline_of(study.used_by(item.requirement)):
        yield Section("Mechanism, to scale", [loops_drawing(outline)], owner)
    if spatial := at_20.lowering.mechanism.spatial:
        parts = [spatial_drawing(spatial), markup.notes([end_point_text(at_20)])]
        yield Section("3D chain, isometric", parts, owner)


def _geometry(study: Study, item: RequirementAnalysis, owner: str) -> Iterator[Section]:
    yield from _mechanism(study, item, owner)
    for title, table in geometry_tables(item).items():
        section = Section(title, [markup.table(table)], owner)
        if title == "Conditions":
            section.parts.insert(0, conditions_chart(item))
            section.parts.append(markup.notes(filter(None, [temperature_range_text(study, item)])))
        yield section


def _requirement(item: RequirementAnalysis, owner: str) -> Iterator[Section]:
    if formula := item.chain.requirement.formula:
        yield Section("Formula", [markup.notes([f"{item.name} = {formula}"])], owner)
    else:
        yield Section("Loop diagram", [loop_diagram(item.chains[-1])], owner)
    methods = [
        intervals_chart(item, METHODS),
        markup.table(stack.methods_table(item, METHODS)),
        markup.figures(stack.key_figures(item)),
    ]
    yield Section("Methods compared", methods, owner)
    rest = len(item.contributions) - MOST_CONTRIBUTORS
    contributors = [
        contributors_chart(item),
        markup.table(stack.contributors_table(item, MOST_CONTRIBUTORS)),
    ]
    if rest > 0:
        contributors.append(markup.notes([f"{rest} smaller contributors are not listed."]))
    yield Section("Contributors", contributors, owner)
    if item.chain.requirement.has_limits:
        yield _failures(worst_drifted(item.chain), owner)
    checks = [
        markup.notes(assumption_notes(item.chain) or ["The assumption checks found nothing."]),
        markup.banner(
            "open", METHODS[verdict_of(item.chain).method].label, verdict_of(item.chain).advice
        ),
    ]
    yield Section("Assumptions and warnings", checks, owner)


def _fits(draft: Draft, analysis: Analysis) -> Section:
    sds = {row.id: row.deviation.sd for row in analysis.study.dimensions}
    section = Section("Fits to measurements")
    for row in draft.rows:
        if row.uses_fit and (fit := row.fit):
            words = [stored_fit_in_words(fit)]
            if fit.parameters:
                words.append(f"Parameters: {parameters_text(fit.parameters, sds[row.id])}.")
            section.parts += [markup.label(row.name, ""), markup.notes(words)]
            section.parts += filter(None, [stored_fit_chart(row.name, fit)])
    section.parts = section.parts or [markup.notes(["No row uses measurements."])]
    return section


def _cost(draft: Draft, analysis: Analysis) -> Section:
    study = analysis.study
    try:
        costing = build_costing(draft.costing, study.unit_of(study.requirements[0]))
        found = cost.planned(cost.target_of(study, costing), costing)
    except InputError as error:
        return Section("Cost", [markup.notes([f"No tolerances can be proposed. {error}"])])
    standing = "This is a proposal. Everything else in this report uses today's tolerances."
    return Section(
        "Cost",
        [
            markup.banner(*cost.allocation_answer(found, costing.currency)),
            markup.table(cost.allocation_table(found, costing.currency)),
            markup.notes([standing, cost.changes_text(found), *cost.allocation_notes(found)]),
        ],
    )


def _scenarios(draft: Draft, analysis: Analysis, position: int, owner: str) -> Section:
    tried, scenarios = draft.what_if, list(draft.scenarios)
    is_kept = any((x.rows, x.limits) == (tried.rows, tried.limits) for x in scenarios)
    if (tried.rows or tried.limits) and not is_kept:
        scenarios.append(tried.but(name=tried.name or "Being tried"))
    if not scenarios:
        return Section("Scenarios")
    try:
        table, note = compared_scenarios(draft, analysis, position, scenarios)
    except InputError as error:
        return Section("Scenarios", [markup.notes([str(error)])], owner)
    return Section("Scenarios", [markup.table(table), markup.notes([note])], owner)


def sections(draft: Draft, analysis: Analysis, progress: Progress) -> list[Section]:
    read_as = requirements.resolved_classes(draft, analysis.study)
    inputs = [
        markup.table(chain.typed_table(draft)),
        markup.notes([*read_as, *chain.correlations_in_words(draft)]),
    ]
    if callouts := list(explained_callouts(analysis.study)):
        inputs.append(markup.callouts(callouts))
    details, scenarios, count = list[Section](), [], len(analysis.requirements)
    for position, item in enumerate(analysis.requirements):
        owner = item.name if count > 1 else ""
        details += _geometry(analysis.study, item, owner)
        details += _requirement(item, owner)
        scenarios.append(_scenarios(draft, analysis, position, owner))
        progress((position + 1) / (count + 1))
    return [
        _verdict(analysis),
        Section("Chain", inputs),
        *details,
        _fits(draft, analysis),
        _cost(draft, analysis),
        *(section for section in scenarios if section.parts),
        Section("To reproduce this", [markup.notes(chain.settings_in_words(analysis.study))]),
    ]
