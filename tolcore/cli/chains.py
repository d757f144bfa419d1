"""`tolcore analyze` and `tolcore allocate`."""

from __future__ import annotations

import argparse
from collections.abc import Sequence

from tolcore.api.allocation import allocate
from tolcore.api.measurements import with_measurement_files
from tolcore.cli.common import CHECK_FAILED, RAN, answers_in, given, show
from tolcore.draft.build import build_study
from tolcore.draft.costing import build_costing
from tolcore.draft.editing import with_correlation_by_name, with_formula, with_groups_by_name
from tolcore.draft.records import CostingDraft, Draft
from tolcore.files.chain_table import read_any
from tolcore.files.table import read_bytes
from tolcore.model.errors import InputError, located, quoted
from tolcore.model.outcome import Unavailable
from tolcore.output.cost import allocation_json, allocation_text
from tolcore.output.requirements import resolved_classes
from tolcore.output.stack import analysis_json, analysis_text
from tolcore.output.warnings import study_warnings
from tolcore.stack.analysis import Analysis, RequirementAnalysis, analyze
from tolcore.stack.methods import (
    CONVOLUTION,
    WORST_CASE,
)
from tolcore.stack.verdict import judge

VERDICT = "verdict"


def _draft(options: argparse.Namespace) -> tuple[Draft, Sequence[str]]:
    """The study in the file with the flags applied, and notes on how the file was read."""
    imported = read_any(
        read_bytes(options.file), options.file, sheet=options.sheet, answers=answers_in(options)
    )
    draft = imported.draft.with_settings(
        **given(options, "coverage", "mean_shift", "samples", "seed")
    )
    for position in range(len(draft.requirements)):
        draft = draft.with_requirement(position, **given(options, "target"))
    if changes := given(options, "lower", "upper", "formula"):
        if len(draft.requirements) > 1:
            raise InputError(
                f"The study has several requirements, so --{next(iter(changes))} is ambiguous.",
                "Set it in the study file.",
            )
        if "formula" in changes:
            draft = with_formula(draft, changes["formula"])
        draft = draft.with_requirement(0, **changes)
    for pair in getattr(options, "correlate", None) or ():
        with located("--correlate"):
            draft = with_correlation_by_name(draft, *pair)
    if groups := getattr(options, "groups", None):
        with located("--groups"):
            draft = with_groups_by_name(draft, *groups)
    if options.condition:
        draft = draft.but(conditions=tuple(options.condition))
    return draft, imported.notes


def _verdicts_pass(analysis: Analysis) -> bool:
    statuses = {judge(item.chain).status for item in analysis.requirements}
    if statuses == {"open"}:
        raise InputError("There are no limits to check against.", "Give --lower or --upper.")
    return not statuses & {"fail", "unsure"}


def _passes(analysis: Analysis, key: str) -> bool:
    if key == VERDICT:
        return _verdicts_pass(analysis)
    verdicts = []
    for item in map(RequirementAnalysis, analysis.chains):
        result = item.method(key)
        if key == WORST_CASE and isinstance(result, Unavailable):
            result = item.extremes
        if isinstance(result, Unavailable) and item.chain.requirement.has_limits:
            raise InputError(f"{key} cannot check {quoted(item.name)}.", result.why)
        verdicts.append(None if isinstance(result, Unavailable) else result.passes)
    if all(verdict is None for verdict in verdicts):
        raise InputError("There are no limits to check against.", "Give --lower or --upper.")
    return False not in verdicts


def run_analyze(options: argparse.Namespace) -> int:
    draft, notes = _draft(options)
    if options.measurements:
        draft, more_notes = with_measurement_files(draft, options.measurements)
        notes = [*notes, *more_notes]
    analysis = analyze(build_study(draft))
    notes = [*notes, *resolved_classes(draft, analysis.study)]
    passes = options.check is None or _passes(analysis, options.check)
    show(
        options,
        lambda: analysis_json(analysis),
        lambda: analysis_text(analysis),
        notes,
        study_warnings(analysis),
    )
    return RAN if passes else CHECK_FAILED


def run_allocate(options: argparse.Namespace) -> int:
    draft, notes = _draft(options)
    study = build_study(draft)
    if not (options.method or options.ppm or any(item.target for item in study.requirements)):
        raise InputError("There is nothing to allocate to.", "Give --target, --method or --ppm.")
    method = CONVOLUTION if options.ppm else WORST_CASE
    asked = CostingDraft(method=method, ppm=options.ppm or "", step=options.step or "")
    costing = build_costing(asked, study.unit_of(study.requirements[0]))
    found = allocate(
        study,
        method=options.method,
        strategy=options.strategy,
        ppm=costing.ppm,
        step=costing.step,
        rounding=options.round,
        index=options.index,
    )
    show(
        options,
        lambda: allocation_json(found),
        lambda: allocation_text(found, draft.costing.currency),
        notes,
        study_warnings(analyze(study)),
    )
    return RAN
