"""The `tolcore` command line."""

from __future__ import annotations

import argparse
import io
import json
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn, get_args

from tolcore.api.allocation import allocate
from tolcore.cost.allocation import STRATEGIES
from tolcore.cost.target import CLOSED_FORMS
from tolcore.draft.build import build_study
from tolcore.draft.costing import build_costing
from tolcore.draft.editing import with_correlation_by_name, with_formula
from tolcore.draft.records import CostingDraft, Draft
from tolcore.files.chain_table import read_any
from tolcore.files.delimited import SEPARATORS
from tolcore.files.measurements.combining import combine, filtered, select
from tolcore.files.measurements.drawing import with_typed_limits
from tolcore.files.measurements.outcome import ReadOptions
from tolcore.files.measurements.reading import read_measurements
from tolcore.files.measurements.structure import Layout
from tolcore.files.table import read_bytes
from tolcore.fitting.fits import FIT_FAMILIES, fit_families
from tolcore.model.errors import InputError, located, quoted
from tolcore.model.outcome import Unavailable
from tolcore.output.cost import allocation_json, allocation_text
from tolcore.output.measurements import fitted_json, fitted_text, reading_notes
from tolcore.output.requirements import resolved_classes
from tolcore.output.stack import analysis_json, analysis_text
from tolcore.stack.analysis import Analysis, analyze
from tolcore.stack.methods import (
    CONVOLUTION,
    METHODS,
    WORST_CASE,
)
from tolcore.version import __version__

RAN, CHECK_FAILED, BAD_INPUT = 0, 1, 2


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # Abbreviated flags would stop working whenever a flag is added.
        super().__init__(allow_abbrev=False, **options)
        # Lets `--lower -0,05` and `--lower -1e-3` be values rather than unknown flags.
        self._negative_number_matcher = re.compile(r"-[.,]?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}.", f"See `{self.prog} --help`.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="tolcore", description="Tolerance stack-up analysis.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: object, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary)
        sub.set_defaults(run=run)
        sub.add_argument("--lower", metavar="X", help="lower limit")
        sub.add_argument("--upper", metavar="X", help="upper limit")
        sub.add_argument("--json", action="store_true", help="print one JSON object")
        return sub

    sub = command("analyze", _analyze, "Compare the stack methods on a chain.")
    sub.add_argument("file", metavar="FILE", help="a chain table or a study file")
    sub.add_argument("--coverage", metavar="P", help="share inside the interval (default 0.9973)")
    sub.add_argument("--mean-shift", metavar="ETA", help="default mean shift (default 0.2)")
    sub.add_argument("--samples", metavar="N", help="Monte Carlo samples (default 1000000)")
    sub.add_argument("--seed", metavar="N", help="Monte Carlo seed (default 1)")
    sub.add_argument("--formula", metavar="TEXT", help="the result, from the dimensions' names")
    sub.add_argument(
        "--correlate", nargs=3, action="append", metavar=("A", "B", "RHO"), help="may be repeated"
    )
    sub.add_argument(
        "--check", choices=METHODS, metavar="METHOD", help="exit 1 unless this method passes"
    )

    sub = command("fit", _fit, "Fit distributions to measurements, and derive a tolerance.")
    sub.add_argument("files", nargs="+", metavar="FILE", help="a table or a Q-DAS file")
    sub.add_argument("--column", metavar="NAME", help="only this characteristic")
    sub.add_argument(
        "--family",
        action="append",
        choices=FIT_FAMILIES,
        metavar="NAME",
        help="only this family; may be repeated",
    )
    sub.add_argument(
        "--where",
        nargs=2,
        action="append",
        metavar=("COLUMN", "TEXT"),
        help="only parts with this text",
    )
    sub.add_argument("--sheet", metavar="NAME")
    sub.add_argument("--separator", choices=SEPARATORS.values())
    sub.add_argument("--header-line", type=int, metavar="N", help="0 for no header")
    sub.add_argument("--layout", choices=get_args(Layout))
    sub.add_argument("--decimal", choices=[".", ","], metavar="MARK", help=". or ,")

    sub = command("allocate", _allocate, "Find tolerances that meet the limits.")
    sub.add_argument("file", metavar="FILE", help="a chain table or a study file")
    goal = sub.add_mutually_exclusive_group(required=True)
    goal.add_argument("--method", metavar="METHOD", help=", ".join(CLOSED_FORMS))
    goal.add_argument("--ppm", metavar="X", help="at most this rate outside, by convolution")
    sub.add_argument("--strategy", choices=STRATEGIES, default="least_cost")
    sub.add_argument("--step", metavar="X", help="round to multiples of this")
    return parser


def _given(options: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}


def _draft(options: argparse.Namespace) -> tuple[Draft, Sequence[str]]:
    """The study in the file with the flags applied, and notes on how the file was read."""
    imported = read_any(read_bytes(options.file), options.file)
    draft = imported.draft.with_settings(
        **_given(options, "coverage", "mean_shift", "samples", "seed")
    )
    if changes := _given(options, "lower", "upper", "formula"):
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
    return draft, imported.notes


def _print(
    options: argparse.Namespace,
    document: Callable[[], dict[str, Any]],
    text: Callable[[], str],
    notes: Sequence[str],
) -> None:
    if options.json:
        print(json.dumps({**document(), "file_notes": list(notes)}, indent=2, allow_nan=False))
    else:
        print("\n".join([text(), *(f"- {note}" for note in notes)]))


def _passes(analysis: Analysis, key: str) -> bool:
    verdicts = []
    for item in analysis.requirements:
        result = item.method(key)
        if key == WORST_CASE and isinstance(result, Unavailable):
            result = item.extremes
        if isinstance(result, Unavailable) and item.chain.requirement.has_limits:
            raise InputError(f"{key} cannot check {quoted(item.name)}.", result.why)
        verdicts.append(None if isinstance(result, Unavailable) else result.passes)
    if all(verdict is None for verdict in verdicts):
        raise InputError("There are no limits to check against.", "Give --lower or --upper.")
    return False not in verdicts


def _analyze(options: argparse.Namespace) -> int:
    draft, notes = _draft(options)
    analysis = analyze(build_study(draft))
    notes = [*notes, *resolved_classes(draft, analysis.study)]
    passes = options.check is None or _passes(analysis, options.check)
    _print(options, lambda: analysis_json(analysis), lambda: analysis_text(analysis), notes)
    return RAN if passes else CHECK_FAILED


def _fit(options: argparse.Namespace) -> int:
    separator = {name: mark for mark, name in SEPARATORS.items()}.get(options.separator)
    how = ReadOptions(
        separator=separator, **_given(options, "sheet", "header_line", "layout", "decimal")
    )
    readings = []
    for path in options.files:
        with located(Path(path).name):
            readings.append(read_measurements(read_bytes(path), Path(path).name, how))
    fitted = []
    for measured in select(combine(readings), options.column):
        for label, text in options.where or ():
            measured = filtered(measured, label, [text])
        measured = with_typed_limits(measured, _given(options, "lower", "upper"))
        fits = fit_families(measured.values, families=options.family or FIT_FAMILIES)
        fitted.append((measured, fits))
    if not any(fits.usable for _, fits in fitted):
        measured, fits = fitted[0]
        reasons = [item.why for item in fits.fits.values() if isinstance(item, Unavailable)]
        raise InputError(reasons[0], column=quoted(measured.name))
    notes = [f"{reading.name}: {note}" for reading in readings for note in reading_notes(reading)]
    _print(options, lambda: fitted_json(fitted), lambda: fitted_text(fitted), notes)
    return RAN


def _allocate(options: argparse.Namespace) -> int:
    draft, notes = _draft(options)
    study = build_study(draft)
    asked = CostingDraft(
        method=options.method or CONVOLUTION, ppm=options.ppm or "", step=options.step or ""
    )
    costing = build_costing(asked, study.unit_of(study.requirements[0]))
    strategy, currency = options.strategy, draft.costing.currency
    found = allocate(
        study,
        method=costing.method,
        strategy=strategy,
        ppm=None if options.method else costing.ppm,
        step=costing.step,
    )
    _print(
        options,
        lambda: allocation_json(found),
        lambda: allocation_text(found, strategy, currency),
        notes,
    )
    return RAN


def _with_formula_attached(arguments: Sequence[str]) -> list[str]:
    """A formula such as `-x+y` would otherwise be taken for a flag."""
    words = list(arguments)
    if "--formula" in words[:-1]:
        at = words.index("--formula")
        words[at : at + 2] = [f"--formula={words[at + 1]}"]
    return words


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe has no σ or ✓
    try:
        options = _parser().parse_args(
            _with_formula_attached(sys.argv[1:] if arguments is None else arguments)
        )
        return int(options.run(options))
    except InputError as error:
        more = len(error.problems) - 1
        print(f"tolcore: {error}" + (f" ({more} more to mend.)" if more else ""), file=sys.stderr)
        return BAD_INPUT
