"""A stack analysis, for people and for programs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

from tolcore.model.errors import quoted
from tolcore.model.formatting import percent, ppm_text, significant, to_scale, with_unit
from tolcore.model.outcome import Unavailable
from tolcore.output.failures import failures_text
from tolcore.output.geometry.callouts import explained_callouts
from tolcore.output.geometry.mechanisms import end_point_text
from tolcore.output.geometry.tables import geometry_tables, groups_json, temperature_range_text
from tolcore.output.intervals import interval_text
from tolcore.output.notes import assumption_notes
from tolcore.output.requirements import requirements_table, together_text
from tolcore.output.table import NOTHING, Table, heading, verdict_text
from tolcore.output.verdict import verdict_of
from tolcore.stack.analysis import Analysis, RequirementAnalysis
from tolcore.stack.chain import Chain
from tolcore.stack.drift import worst_drifted
from tolcore.stack.methods import (
    CONVOLUTION,
    INFLATED_RSS,
    METHODS,
    MONTE_CARLO,
    WORST_CASE,
    WORST_CASE_LABEL,
    is_linearised,
)
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.results import MethodResult
from tolcore.stack.simulated.counting import count_failures

CAPABILITY_CAPTION = "Cp and Cpk are those of a normal result with the same rate at each limit."


def margin_text(result: MethodResult) -> str:
    return NOTHING if result.margin is None else significant(result.margin, 3)


def _extremes_rest_on(extremes: MethodResult | Unavailable) -> str:
    if isinstance(extremes, MethodResult) and extremes.is_proved:
        return "The formula itself within all limits; proved."
    return "A search of the formula within all limits; not proved."


def labelled_results(
    analysis: RequirementAnalysis, keys: Iterable[str]
) -> Iterator[tuple[str, str, MethodResult | Unavailable]]:
    """A label, an assumption and a result. A formula's true extremes follow its worst case."""
    for key in keys:
        method = METHODS[key]
        if key == WORST_CASE and analysis.chain.is_formula:
            assumes = "A linear formula; fails too if the true extremes do."
            yield f"{method.label}, linearised", assumes, analysis.method(key)
            yield "True extremes", _extremes_rest_on(analysis.extremes), analysis.extremes
        elif key == CONVOLUTION and is_linearised(analysis.chain, key):
            result = analysis.method(key)
            was_tried = analysis.chain.is_formula or isinstance(result, MethodResult)
            yield "Convolution, linearised" if was_tried else method.label, method.assumes, result
        else:
            yield method.label, method.assumes, analysis.method(key)


def fit_text(analysis: RequirementAnalysis, result: MethodResult) -> str:
    """With a target, a method's range is no verdict, and must not look like one."""
    if analysis.requirement.target and result.passes is not None:
        return "Yes" if result.passes else "No"
    return verdict_text(result.passes)


def methods_table(
    analysis: RequirementAnalysis, keys: Iterable[str], *, assumptions: bool = True
) -> Table:
    header = ["Method", heading("Interval", analysis.unit), "±", "Margin", "Outside"]
    header.append("Interval fits" if analysis.requirement.target else "Verdict")
    rows = []
    for label, assumes, result in labelled_results(analysis, keys):
        if isinstance(result, Unavailable):
            rows.append([label, f"Does not apply. {result.why}"])
            continue
        rows.append(
            [
                label,
                interval_text(analysis.chain, result.lower, result.upper),
                significant(result.half_width),
                margin_text(result),
                ppm_text(result.ppm, result.ppm_is_bound),
                fit_text(analysis, result),
            ]
        )
        if assumptions:
            rows[-1].append(assumes)
    return Table([*header, "Assumes"] if assumptions else header, rows)


def contributors_table(analysis: RequirementAnalysis, most: int | None = None) -> Table:
    def share(value: float | None) -> str:
        return NOTHING if value is None else percent(round(value, 3))

    header = ["Dimension", "Sensitivity", "Share of worst case", "Share of variance"]
    rows = []
    for item in analysis.contributions[:most]:
        slope = NOTHING if item.sensitivity is None else significant(item.sensitivity)
        rows.append([item.name, slope, share(item.worst_case_share), share(item.variance_share)])
        if item.tilt_share is not None:
            rows[-1].append(share(item.tilt_share))
    is_spatial = analysis.chain.lowering.mechanism.spatial is not None
    return Table([*header, "Variance from tilt"] if is_spatial else header, rows)


def sensitivity_caption(chain: Chain) -> str:
    meaning = "A sensitivity is the change of the result for each unit of that dimension."
    return chain.why_not_linear or meaning


def unlisted_contributors_text(count: int) -> str:
    return f"{count} smaller contributors are not listed."


def key_figures(analysis: RequirementAnalysis) -> dict[str, str]:
    chain = analysis.chain
    scale = float(abs(chain.half_widths).sum())
    cp, cpk = (NOTHING if index is None else f"{index:.2f}" for index in analysis.capability)
    processes = analysis.method(MONTE_CARLO if is_curved(chain) else INFLATED_RSS)
    sd = processes.sd if isinstance(processes, MethodResult) else None

    def quantity(value: float | None) -> str:
        return NOTHING if value is None else with_unit(to_scale(value, scale), chain.unit)

    nominal, middle = quantity(chain.nominal), {"Middle of tolerances": quantity(chain.centre)}
    if shimming := chain.lowering.shimming:  # one assembly's result says little about the others
        nominal += f" with {significant(shimming.nominal_size, 6)} chosen"
        mean = processes.mean if isinstance(processes, MethodResult) else None
        middle = {"Mean": quantity(None if mean is None else float(to_scale(mean, sd or scale, 2)))}
    figures = {
        "Nominal": nominal,
        **middle,
        "σ": NOTHING if sd is None else with_unit(significant(sd, 3), chain.unit),
        "Assembly Cp": cp,
        "Assembly Cpk": cpk,
    }
    if chain.lowering.mechanism.spatial and chain.is_linear:
        figures = {
            WORST_CASE_LABEL: f"±{with_unit(significant(chain.worst_terms.sum()), chain.unit)}"
        } | figures
    return {label: text for label, text in figures.items() if text != NOTHING}


def analysis_text(analysis: Analysis) -> str:
    blocks = []
    for item in analysis.requirements:
        verdict = verdict_of(item.judgement)
        blocks += [
            f"{verdict.headline}. {verdict.detail}",
            *(table.as_text() for table in geometry_tables(item).values()),
            *filter(
                None,
                [temperature_range_text(analysis.study, item), end_point_text(item.chains[-1])],
            ),
            "   ".join(f"{label}: {value}" for label, value in key_figures(item).items()),
            methods_table(item, METHODS, assumptions=False).as_text(),
            contributors_table(item, 10).as_text(),
            failures_text(worst_drifted(item.chain)),
            "\n".join(
                f"- {note}"
                for note in (*assumption_notes(item.chain), verdict_of(item.judgement).advice)
            ),
        ]
    if callouts := [f"- {quoted(x.name)}: {x.meaning}" for x in explained_callouts(analysis.study)]:
        blocks.append("\n".join(callouts))
    if len(analysis.requirements) > 1:
        blocks += [requirements_table(analysis).as_text(), together_text(analysis.together)]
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
        "undefined_share",
    )
    return {key: getattr(result, key) for key in keys}


def _methods_json(item: RequirementAnalysis) -> dict[str, Any]:
    return {key: _method_json(item.method(key)) for key in METHODS}


def _extremes_json(result: MethodResult | Unavailable) -> dict[str, Any]:
    keys = ("enclosure", "is_proved", "has_gaps") if isinstance(result, MethodResult) else ()
    return _method_json(result) | {key: getattr(result, key) for key in keys}


def _together_json(analysis: Analysis) -> dict[str, Any] | None:
    if len(analysis.requirements) < 2 or (rate := analysis.together) is None:
        return None
    samples, failures = count_failures(analysis.study, analysis.chains)
    return {
        "ppm": rate.ppm,
        "ppm_is_bound": rate.ppm_is_bound,
        "ppm_interval": rate.ppm_interval,
        "samples": samples,
        "failures": failures,
    }


def analysis_json(analysis: Analysis) -> dict[str, Any]:
    return {
        "together": _together_json(analysis),
        "requirements": [
            {
                "name": item.name,
                "unit": item.unit,
                "nominal": item.nominal,
                "lower": item.chain.requirement.lower,
                "upper": item.chain.requirement.upper,
                "target": item.chain.requirement.target or None,
                "verdict": asdict(verdict_of(item.judgement)),
                "cp": item.capability[0],
                "cpk": item.capability[1],
                "recommended": verdict_of(item.judgement).method,
                "notes": list(assumption_notes(item.chain)),
                "methods": _methods_json(item),
                "conditions": [
                    {
                        "name": name,
                        "methods": _methods_json(own),
                        "verdict": asdict(verdict_of(own.judgement)),
                    }
                    for name, own in item.conditions.items()
                ]
                or None,
                "shims": [{"size": size, "share": x} for size, x in item.shims.items()] or None,
                "groups": groups_json(item.chain),
                "unknowns": item.unknowns or None,
                "extremes": _extremes_json(item.extremes),
                "contributions": [
                    {key: value for key, value in asdict(entry).items() if key != "id"}
                    for entry in item.contributions
                ],
            }
            for item in analysis.requirements
        ],
    }
