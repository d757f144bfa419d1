"""A stack analysis, for people and for programs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from tolcore.model.formatting import percent, ppm_text, significant, to_scale, with_unit
from tolcore.model.outcome import Unavailable
from tolcore.output.table import NOTHING, Table, heading, verdict_text
from tolcore.stack.analysis import Analysis, RequirementAnalysis
from tolcore.stack.methods import METHODS
from tolcore.stack.results import MethodResult
from tolcore.stack.verdict import interval_text


def margin_text(result: MethodResult) -> str:
    return NOTHING if result.margin is None else significant(result.margin, 3)


def methods_table(
    analysis: RequirementAnalysis, keys: Iterable[str], *, assumptions: bool = True
) -> Table:
    header = ["Method", heading("Interval", analysis.unit), "±", "Margin", "Outside", "Verdict"]
    rows = []
    for key in keys:
        method, result = METHODS[key], analysis.method(key)
        if isinstance(result, Unavailable):
            rows.append([method.label, f"Does not apply. {result.why}"])
            continue
        rows.append(
            [
                method.label,
                interval_text(analysis.chain, result.lower, result.upper),
                significant(result.half_width),
                margin_text(result),
                ppm_text(result.ppm, result.ppm_is_bound),
                verdict_text(result.passes),
                *[method.assumes] * assumptions,
            ]
        )
    return Table([*header, *["Assumes"] * assumptions], rows)


def contributors_table(analysis: RequirementAnalysis, most: int | None = None) -> Table:
    return Table(
        ["Dimension", "Sensitivity", "Share of worst case", "Share of variance"],
        [
            [
                item.name,
                NOTHING if item.sensitivity is None else significant(item.sensitivity),
                NOTHING
                if item.worst_case_share is None
                else percent(round(item.worst_case_share, 3)),
                percent(round(item.variance_share, 3)),
            ]
            for item in analysis.contributions[:most]
        ],
    )


def key_figures(analysis: RequirementAnalysis) -> dict[str, str]:
    chain = analysis.chain
    scale = float(abs(chain.half_widths).sum())
    cp, cpk = (NOTHING if index is None else f"{index:.2f}" for index in analysis.capability)
    return {
        "Nominal": with_unit(to_scale(chain.nominal, scale), chain.unit),
        "Middle of tolerances": with_unit(to_scale(chain.centre, scale), chain.unit),
        "Assembly Cp": cp,
        "Assembly Cpk": cpk,
    }


def analysis_text(analysis: Analysis) -> str:
    blocks = []
    for item in analysis.requirements:
        blocks += [
            f"{item.verdict.headline}. {item.verdict.detail}",
            "   ".join(f"{label}: {value}" for label, value in key_figures(item).items()),
            methods_table(item, METHODS, assumptions=False).as_text(),
            contributors_table(item, 10).as_text(),
            "\n".join(f"- {note}" for note in (*item.notes, item.verdict.advice)),
        ]
    return "\n\n".join(blocks)


def _method_json(result: MethodResult | Unavailable) -> dict[str, Any]:
    if isinstance(result, Unavailable):
        return {"unavailable": result.why}
    keys = (
        "lower",
        "upper",
        "mean",
        "sd",
        "ppm",
        "passes",
        "margin",
        "ppm_is_bound",
        "ppm_interval",
    )
    return {key: getattr(result, key) for key in keys}


def analysis_json(analysis: Analysis) -> dict[str, Any]:
    return {
        "requirements": [
            {
                "name": item.name,
                "unit": item.unit,
                "nominal": item.nominal,
                "lower": item.chain.requirement.lower,
                "upper": item.chain.requirement.upper,
                "cp": item.capability[0],
                "cpk": item.capability[1],
                "recommended": item.verdict.method,
                "notes": list(item.notes),
                "methods": {key: _method_json(item.method(key)) for key in METHODS},
                "contributions": [
                    {key: value for key, value in asdict(entry).items() if key != "id"}
                    for entry in item.contributions
                ],
            }
            for item in analysis.requirements
        ]
    }
