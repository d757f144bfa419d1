"""`tolcore analyze`."""

from __future__ import annotations

import argparse

from tolcore.cli.chains import CONDITION_HELP, FORMULA_HELP, TARGET_HELP, draft_of
from tolcore.cli.common import CHECK_FAILED, RAN, show
from tolcore.draft.build import build_study
from tolcore.model.errors import InputError, quoted
from tolcore.model.outcome import Unavailable
from tolcore.output.requirements import resolved_classes
from tolcore.output.stack import analysis_json, analysis_text
from tolcore.output.warnings import study_warnings
from tolcore.stack.analysis import Analysis, RequirementAnalysis, analyze
from tolcore.stack.methods import (
    METHODS,
    WORST_CASE,
)

VERDICT = "verdict"


def add_arguments(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("file", metavar="FILE", help="a chain table or a study file")
    sub.add_argument("--coverage", metavar="P", help="share inside the interval (default 0.9973)")
    sub.add_argument("--mean-shift", metavar="ETA", help="default mean shift (default 0.2)")
    sub.add_argument("--samples", metavar="N", help="Monte Carlo samples (default 1000000)")
    sub.add_argument("--seed", metavar="N", help="Monte Carlo seed (default 1)")
    sub.add_argument("--formula", metavar="TEXT", help=FORMULA_HELP)
    sub.add_argument(
        "--correlate", nargs=3, action="append", metavar=("A", "B", "RHO"), help="may be repeated"
    )
    sub.add_argument("--target", metavar="TEXT", help=TARGET_HELP)
    sub.add_argument("--condition", action="append", metavar="TEXT", help=CONDITION_HELP)
    sub.add_argument(
        "--groups", nargs=3, metavar=("N", "A", "B"), help="sort rows A and B into N groups"
    )
    sub.add_argument(
        "--measurements",
        action="append",
        metavar="FILE",
        help="fit each characteristic to the row of its name; may be repeated",
    )
    sub.add_argument(
        "--check",
        choices=[*METHODS, VERDICT],
        metavar="METHOD",
        help="exit 1 unless this method passes; `verdict` goes by the verdict",
    )


def _verdicts_pass(analysis: Analysis) -> bool:
    statuses = {item.judgement.status for item in analysis.requirements}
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


def run(options: argparse.Namespace) -> int:
    draft, notes = draft_of(options)
    if options.measurements:
        from tolcore.api.measurements import with_measurement_files  # slow, and seldom needed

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
