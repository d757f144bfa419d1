"""A study as a whole: its requirements side by side, and how its rows were read."""

from __future__ import annotations

from collections.abc import Iterator

from tolcore.draft.records import Draft
from tolcore.model.errors import listing, quoted
from tolcore.model.formatting import (
    limits_text,
    percent,
    ppm_number,
    ppm_text,
    significant,
    to_scale,
    tolerance_text,
    with_unit,
)
from tolcore.model.notation import is_iso_class
from tolcore.model.study import Study
from tolcore.output.basis import rate_for_a_table
from tolcore.output.names import short_names
from tolcore.output.table import NOTHING, STATUS_ICONS, Table
from tolcore.output.verdict import verdict_of
from tolcore.stack.analysis import Analysis, RequirementAnalysis
from tolcore.stack.chain import Chain
from tolcore.stack.together import JointRate
from tolcore.stack.verdict import Judgement

_STATUS_WORDS = {
    "pass": "Pass",
    "statistical": "Statistical pass",
    "unsure": "Unsure",
    "fail": "Fail",
    "open": "No limits",
}


def resolved_classes(draft: Draft, study: Study) -> Iterator[str]:
    typed = {row.id: row.tolerance.strip() for row in draft.rows}
    for row in study.dimensions:
        if is_iso_class(typed[row.id]):
            deviations = with_unit(tolerance_text(row.lower, row.upper, 6), row.unit or "mm")
            size = significant(row.nominal, 10)
            yield f"{quoted(row.name)}: {size} {typed[row.id]} is {deviations}."


def short_verdict(found: Judgement) -> str:
    verdict = verdict_of(found)
    doubt = ", with doubts" if verdict.doubts else ""
    return f"{STATUS_ICONS[verdict.tone]} {_STATUS_WORDS[verdict.status]}{doubt}"


def drivers_text(item: RequirementAnalysis) -> str:
    """The rows with the largest shares of the variance."""
    leading = [x for x in item.contributions[:3] if x.variance_share >= 0.005]
    names = short_names([x.name for x in leading], 28)
    shares = (percent(round(x.variance_share, 2)) for x in leading)
    return ", ".join(map("{} {}".format, names, shares)) or NOTHING


def requirements_table(analysis: Analysis) -> Table:
    rows = []
    for item in analysis.requirements:
        limits, verdict = item.chain.requirement, verdict_of(item.judgement)
        rows.append(
            [
                item.name,
                limits_text(limits.lower, limits.upper, item.unit),
                limits.target or NOTHING,
                rate_for_a_table(item.judgement),
                f"{STATUS_ICONS[verdict.tone]} {verdict.headline}",
                drivers_text(item),
            ]
        )
    header = ["Requirement", "Limits", "Target", "Outside", "Verdict"]
    return Table([*header, "Driven by, of the variance"], rows)


def others_failing(analysis: Analysis, position: int) -> str:
    """A pass for the shown requirement must not be taken for a pass of the study."""
    others = [item for index, item in enumerate(analysis.requirements) if index != position]
    text = ""
    for status, words in (("fail", "not met"), ("unsure", "unsure")):
        names = [x.name for x in others if verdict_of(x.judgement).status == status]
        if listed := listing(f"“{name}”" for name in short_names(names, 40)):
            text += f" Elsewhere in this study, {words}: {listed}."
    return text


def together_text(rate: JointRate | None) -> str:
    if rate is None:
        return "No requirement has limits yet, so there is no yield."
    lead = "Without the stated mean shifts, the" if rate.leaves_out_shifts else "The"
    if rate.ppm == 0:
        return f"{lead} yield of all together is 100 %: no assembly can fail a requirement."
    # Beyond seven decimals, a yield would be rounded up to 100 %.
    shown = max(rate.ppm, 0.001)
    share = to_scale(100 - shown / 1e4, shown / 1e4, 2)
    over = "over " if rate.ppm_is_bound or shown > rate.ppm else ""
    low, high = map(ppm_number, rate.ppm_interval)
    interval = "" if over or low == high else f" ({low} to {high} ppm with 95 % confidence)"
    return (
        f"{lead} yield of all together is {over}{share} %: "
        f"{ppm_text(rate.ppm, rate.ppm_is_bound)} fail at least one requirement{interval}."
    )


def _signed(value: float) -> str:
    return f"+{significant(value)}" if value > 0 else significant(value)


def _use(chain: Chain, row_id: str) -> str:
    if row_id not in chain.directions or (chain.is_formula and chain.why_not_linear):
        return "used"
    return _signed(chain.directions[row_id])


def usage_table(analysis: Analysis) -> Table:
    """Each dimension's sensitivity in each requirement that uses it."""
    columns = [
        {row.id: _use(item.chains[-1], row.id) for row in item.chains[-1].typed_rows}
        for item in analysis.requirements
    ]
    return Table(
        ["Dimension", *(f"In {item.name}" for item in analysis.requirements)],
        [
            [row.name, *(column.get(row.id, NOTHING) for column in columns)]
            for row in analysis.study.dimensions
        ],
    )
