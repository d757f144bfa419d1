"""`tolcore fit`."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from tolcore.cli.common import RAN, answers_in, given, show
from tolcore.files.delimited import SEPARATORS
from tolcore.files.measurements.combining import combine, filtered, select
from tolcore.files.measurements.drawing import with_typed_limits
from tolcore.files.measurements.outcome import Reading, ReadOptions
from tolcore.files.measurements.qdas_pairs import paired_files
from tolcore.files.measurements.reading import read_measurements
from tolcore.files.measurements.vocabulary import SUBGROUP
from tolcore.files.table import read_bytes
from tolcore.fitting.fits import FIT_FAMILIES, fit_families
from tolcore.model.errors import InputError, located, quoted
from tolcore.model.measured import Characteristic
from tolcore.model.outcome import Unavailable
from tolcore.output.few_parts import are_few_parts
from tolcore.output.measurements import fitted_json, fitted_text, reading_notes, reading_warnings


def read_files(paths: Sequence[str], how: ReadOptions) -> list[Reading]:
    readings = []
    for name, content in paired_files([(Path(path).name, read_bytes(path)) for path in paths]):
        with located(name):
            readings.append(read_measurements(content, name, how))
    return readings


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


def _chosen(measured: Characteristic, options: argparse.Namespace) -> Characteristic:
    if options.subgroup:
        measured = _in_subgroups(measured, options.subgroup)
    for label, text in options.where or ():
        measured = filtered(measured, label, [text])
    return with_typed_limits(measured, given(options, "lower", "upper"))


def run_fit(options: argparse.Namespace) -> int:
    readings = read_files(options.files, _read_options(options))
    warnings = reading_warnings(readings)
    found = [_chosen(x, options) for x in select(combine(readings, warnings), options.column)]
    families = options.family or FIT_FAMILIES
    fitted = [(item, fit_families(item.values, families=families)) for item in found]
    if not any(fits.usable for _, fits in fitted) and not are_few_parts(found):
        measured, fits = fitted[0]
        reasons = [item.why for item in fits.fits.values() if isinstance(item, Unavailable)]
        raise InputError(reasons[0], column=quoted(measured.name))
    notes = [f"{reading.name}: {note}" for reading in readings for note in reading_notes(reading)]
    show(options, lambda: fitted_json(fitted), lambda: fitted_text(fitted), notes, warnings)
    return RAN
