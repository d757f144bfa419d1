"""`tolcore allocate`."""

from __future__ import annotations

import argparse

from tolcore.api.allocation import allocate
from tolcore.cli.chains import CONDITION_HELP, FORMULA_HELP, TARGET_HELP, draft_of
from tolcore.cli.common import RAN, show
from tolcore.cost.curves import FLAT, INDICES
from tolcore.cost.resizing import ROUNDINGS
from tolcore.cost.strategies import STRATEGIES
from tolcore.cost.target import CLOSED_FORMS
from tolcore.draft.build import build_study
from tolcore.draft.costing import build_costing
from tolcore.draft.records import CostingDraft
from tolcore.model.errors import InputError
from tolcore.output.cost import allocation_json, allocation_text, proposal_warnings
from tolcore.output.warnings import study_warnings
from tolcore.stack.analysis import analyze
from tolcore.stack.methods import (
    CONVOLUTION,
    WORST_CASE,
)


def add_arguments(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("file", metavar="FILE", help="a chain table or a study file")
    sub.add_argument("--formula", metavar="TEXT", help=FORMULA_HELP)
    sub.add_argument("--target", metavar="TEXT", help=TARGET_HELP)
    sub.add_argument("--condition", action="append", metavar="TEXT", help=CONDITION_HELP)
    goal = sub.add_mutually_exclusive_group()
    goal.add_argument("--method", metavar="METHOD", help=", ".join(CLOSED_FORMS))
    goal.add_argument("--ppm", metavar="X", help="at most this rate outside, as in a target")
    sub.add_argument("--strategy", choices=STRATEGIES, default="least_cost")
    values = sub.add_mutually_exclusive_group()
    values.add_argument("--step", metavar="X", help="round to multiples of this")
    values.add_argument("--round", choices=ROUNDINGS, help="preferred values, or ISO 286 grades")
    sub.add_argument("--index", choices=INDICES, default=FLAT, help="of cost, without prices")


def run(options: argparse.Namespace) -> int:
    draft, notes = draft_of(options)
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
        [*study_warnings(analyze(study)), *(proposal_warnings(found) if options.json else ())],
    )
    return RAN
