"""`tolcore fit`."""

from __future__ import annotations

import argparse
from dataclasses import replace
from typing import get_args

from tolcore.api.measurements import read_files
from tolcore.cli.common import RAN, answers_in, given, show
from tolcore.draft.measurements import Choice, Layout
from tolcore.files.delimited import SEPARATORS
from tolcore.files.measurements import combining
from tolcore.files.measurements.outcome import ReadOptions
from tolcore.files.measurements.vocabulary import SUBGROUP
from tolcore.fitting.fits import FIT_FAMILIES
from tolcore.measuring.selection import (
    Selection,
    finding_of,
    fits_of,
    parse_percentage,
    parse_required_ppk,
    select,
)
from tolcore.model.errors import InputError, quoted
from tolcore.model.measured import Characteristic
from tolcore.model.outcome import Unavailable
from tolcore.output.few_parts import are_few_parts
from tolcore.output.measurements import (
    finding_warnings,
    fitted_json,
    fitted_text,
    reading_notes,
    reading_warnings,
)


def add_arguments(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("files", nargs="+", metavar="FILE", help="a table, a report, Q-DAS or QIF")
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
    sub.add_argument("--subgroup", metavar="COLUMN", help="the column that names the subgroups")
    sub.add_argument("--mixture", metavar="COLUMN", help="fit a normal to each of its groups")
    sub.add_argument("--ppk", metavar="X", help="the Ppk that is required (default 1)")
    sub.add_argument("--share", metavar="PERCENT", help="whose value to give (default 10, for B10)")
    sub.add_argument("--gauge-sd", metavar="X", help="the gauge's σ, to take out of the fits")
    sub.add_argument("--natural-zero", choices=["yes", "no"], help="as for a flatness")
    sub.add_argument("--separator", choices=SEPARATORS.values())
    sub.add_argument("--header-line", type=int, metavar="N", help="0 for no header")
    sub.add_argument("--layout", choices=get_args(Layout))
    sub.add_argument("--decimal", choices=[".", ","], metavar="MARK", help=". or ,")


def _read_options(options: argparse.Namespace) -> ReadOptions:
    separator = {name: mark for mark, name in SEPARATORS.items()}.get(options.separator)
    answers = answers_in(options)
    if options.subgroup:
        answers = replace(answers, columns={**answers.columns, options.subgroup: SUBGROUP})
    chosen = given(options, "sheet", "header_line", "layout", "decimal")
    return ReadOptions(separator=separator, answers=answers, **chosen)


def _in_subgroups(measured: Characteristic, label: str) -> Characteristic:
    """A table has its subgroups by now. Other formats name their labels themselves."""
    if label in measured.labels:
        return replace(measured, subgroup=label)
    if not measured.subgroup and len(measured.values) > 1:
        known = ", ".join(measured.labels) or "none"
        raise InputError(
            f"{quoted(label)} does not part {quoted(measured.name)} into subgroups.",
            f"Columns that vary: {known}.",
            column="--subgroup",
        )
    return measured


def _selected(measured: Characteristic, options: argparse.Namespace) -> Selection:
    if options.subgroup:
        measured = _in_subgroups(measured, options.subgroup)
    for label, text in options.where or ():
        measured = combining.filtered(measured, label, [text])
    choice = Choice(
        lower=options.lower,
        upper=options.upper,
        natural_zero={"yes": True, "no": False}.get(options.natural_zero),
        mixture_by=options.mixture,
        gauge_sd=options.gauge_sd or "",
    )
    return select(measured, choice)


def run(options: argparse.Namespace) -> int:
    required = parse_required_ppk(options.ppk or "")
    share = parse_percentage(options.share or "")
    readings = read_files(options.files, _read_options(options))
    warnings = reading_warnings(readings)
    found = combining.select(combining.combine(readings, warnings), options.column)
    selections = [_selected(item, options) for item in found]
    families = options.family or FIT_FAMILIES
    findings = [finding_of(item, fits_of(item, families), required) for item in selections]
    are_few = are_few_parts([item.readings for item in selections])
    if not any(item.assessment or item.selection.gauge for item in findings) and not are_few:
        reasons = [x.why for x in findings[0].fits.fits.values() if isinstance(x, Unavailable)]
        raise InputError(reasons[0], column=quoted(found[0].name))
    warnings += [warning for item in findings for warning in finding_warnings(item)]
    notes = [f"{reading.name}: {note}" for reading in readings for note in reading_notes(reading)]
    show(
        options,
        lambda: fitted_json(findings, share),
        lambda: fitted_text(findings, share),
        notes,
        warnings,
    )
    return RAN
