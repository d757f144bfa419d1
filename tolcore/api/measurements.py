"""Giving a study's rows the processes that were measured for them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path

from tolcore.draft.adopting import with_measured_process
from tolcore.draft.build import sound_dimensions
from tolcore.draft.measurements import Choice
from tolcore.draft.records import Draft
from tolcore.draft.stored_fit import StoredFit
from tolcore.files.measurements.combining import combine
from tolcore.files.measurements.outcome import Reading, ReadOptions
from tolcore.files.measurements.qdas_pairs import paired_files
from tolcore.files.measurements.reading import read_measurements
from tolcore.files.table import read_bytes
from tolcore.fitting.groups import differing_groups
from tolcore.fitting.pairing import ENOUGH_PAIRS
from tolcore.fitting.verdict import Assessment
from tolcore.measuring.matching import check_belongs, has_other_limits, namesakes, with_limits_of
from tolcore.measuring.selection import Finding, finding_of, fits_of, select
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, listing, located, quoted
from tolcore.model.measured import MIXTURE, Tally
from tolcore.output.groups import groups_text
from tolcore.output.measurements import (
    adopted_text,
    other_limits_warning,
    reading_notes,
    reading_warnings,
    unused_warning,
)
from tolcore.output.recommendation import recommendation_reason

_MOST_WARNINGS = 20


def read_files(paths: Iterable[str | Path], how: ReadOptions) -> list[Reading]:
    files = [(Path(path).name, read_bytes(path)) for path in paths]
    readings = []
    for name, content in paired_files(files):
        with located(name):
            readings.append(read_measurements(content, name, how))
    return readings


def _stored_fit(finding: Finding, found: Assessment, warnings: Sequence[str]) -> StoredFit:
    selection, item = finding.selection, found.derived.fit
    measured, groups, test = selection.measured, finding.fits.groups, item.chi_square
    if item.family != MIXTURE:
        groups = None
        warnings = [*warnings, *(groups_text(x, measured) for x in differing_groups(measured))]
    return StoredFit(
        family=item.family,
        parameters=dict(item.parameters),
        values=measured.values.astype("<f8").tobytes(),
        **asdict(Tally.of(measured)),
        gauge_sd=selection.gauge_sd,
        unit=measured.unit,
        excluded=selection.excluded,
        source=selection.source,
        lines=measured.lines[:ENOUGH_PAIRS].astype("<f8").tobytes(),
        chi_square=None if test is None else (test.statistic, test.df),
        warnings=tuple(dict.fromkeys(warnings))[:_MOST_WARNINGS],
        mixture_by=groups.label if groups else "",
        groups=groups.names if groups else (),
        members=groups.members if groups else "",
        natural_zero=selection.choice.natural_zero if measured.natural_lower != 0 else True,
    )


def with_finding(
    draft: Draft,
    finding: Finding,
    row_id: str,
    row: Dimension | None,
    warnings: Sequence[str] = (),
    *,
    adopt_tolerance: bool = False,
) -> Draft:
    """`row` is what the row's cells say so far, if they are complete."""
    measured, found = finding.selection.measured, finding.assessment
    with located(f"Measurements of {quoted(measured.name)}"):
        if found is None:
            raise InputError(recommendation_reason(finding.fits))
        if row and not adopt_tolerance:
            check_belongs(measured, row)
            if has_other_limits(measured, row):
                warnings = [*warnings, other_limits_warning(measured)]
        held = found.tolerance
        return with_measured_process(
            draft,
            row_id,
            _stored_fit(finding, found, warnings),
            measured,
            (held.nominal, held.low, held.high),
            adopt_tolerance=adopt_tolerance,
        )


def with_measurement_files(draft: Draft, paths: Iterable[str | Path]) -> tuple[Draft, list[str]]:
    """Each characteristic's recommended fit on the row of its name, and notes on what was done."""
    readings = read_files(paths, ReadOptions())
    warnings = reading_warnings(readings)
    found = [item for item in combine(readings, warnings) if not item.is_identifier]
    matches, rows = namesakes(draft, (item.name for item in found)), sound_dimensions(draft)
    unmatched = listing((quoted(item.name) for item in found if item.name not in matches), 12)
    if not matches:
        raise InputError(
            f"No row has the name of a measured characteristic: {unmatched or 'there is none'}.",
            "Give the rows and the characteristics the same names.",
        )
    notes = [f"{reading.name}: {note}" for reading in readings for note in reading_notes(reading)]
    for item in found:
        if row_id := matches.get(item.name):
            selection = select(
                with_limits_of(item, rows.get(row_id), draft.row(row_id).supplied_limits), Choice()
            )
            finding = finding_of(selection, fits_of(selection))
            draft = with_finding(draft, finding, row_id, rows.get(row_id), warnings)
            notes.append(adopted_text(draft.row(row_id).name, finding))
    if unmatched:
        unused = unused_warning(unmatched)
        draft = draft.but(warnings=(*draft.warnings, unused))
        notes.append(unused)
    return draft, notes
