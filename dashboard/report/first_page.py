"""The report's first page, which stands alone."""

from __future__ import annotations

from typing import Any

from dashboard import markup
from dashboard.card import card_html
from dashboard.chain.loop_diagram import loop_diagram
from dashboard.chain.mechanism.drawing import loops_drawing, spatial_drawing
from dashboard.chain.picture.figure import figure_html
from dashboard.report.section import Section
from tolcore.draft.records import Draft
from tolcore.geometry.loops.outline import outline_of
from tolcore.model.study import Study
from tolcore.output import requirements
from tolcore.output.card import answer_card
from tolcore.output.warnings import all_warnings
from tolcore.stack.analysis import Analysis, RequirementAnalysis

_MOST_BANNERS = 2  # of more requirements, each has its own in its sections


def verdict_banner(item: RequirementAnalysis) -> str:
    return card_html(answer_card(item.judgement), is_open=True)


def has_banners(analysis: Analysis) -> bool:
    return len(analysis.requirements) <= _MOST_BANNERS


def diagram_of(study: Study, item: RequirementAnalysis) -> Any:
    """None for a formula that is no mechanism."""
    at_20 = item.chains[-1]
    if spatial := at_20.lowering.mechanism.spatial:
        return spatial_drawing(spatial)
    if outline := outline_of(study.used_by(item.requirement)):
        return loops_drawing(outline)
    return None if item.requirement.formula else loop_diagram(at_20)


def shows_first_diagram(draft: Draft, analysis: Analysis) -> bool:
    """In place of a picture, if it is small enough."""
    first = analysis.requirements[0].chains[-1]
    return not figure_html(draft) and (
        bool(first.requirement.formula) or len(first.typed_rows) <= 9
    )


def first_page(draft: Draft, analysis: Analysis) -> list[Section]:
    verdicts = [verdict_banner(x) for x in analysis.requirements] if has_banners(analysis) else []
    verdicts.append(markup.table(requirements.requirements_table(analysis)))
    if len(analysis.requirements) > 1:
        verdicts.append(markup.notes([requirements.together_text(analysis.together)]))
    first, picture = analysis.requirements[0], figure_html(draft)
    if shows_first_diagram(draft, analysis):
        formula = markup.notes([f"{first.name} = {first.requirement.formula}"])
        picture = diagram_of(analysis.study, first) or formula
    owner = first.name if len(analysis.requirements) > 1 and not figure_html(draft) else ""
    return [
        Section("Verdict", verdicts),
        *([Section("The stack", [picture], owner)] if picture else []),
        Section("Warnings", [markup.notes(all_warnings(analysis) or ["None."])]),
    ]
