"""What was read from measurement files, and all that `tolcore fit` prints."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

from tolcore.files.measurements.outcome import Reading
from tolcore.fitting.derivation import derive
from tolcore.fitting.fits import Fit, Fits, bootstrap_p_value
from tolcore.fitting.groups import differing_groups
from tolcore.fitting.sample import Sample
from tolcore.fitting.stability import outliers
from tolcore.measuring.selection import Finding
from tolcore.model.errors import listing, quoted
from tolcore.model.formatting import limits_text, significant, with_unit
from tolcore.model.measured import Characteristic
from tolcore.model.outcome import Unavailable
from tolcore.output.assessment import FitVerdict, assumed_zero_warning, fit_verdict, units_text
from tolcore.output.capability import capability_json, capability_table
from tolcore.output.derivation import (
    derivation_steps,
    summary_table,
)
from tolcore.output.few_parts import are_few_parts, few_parts_answer, few_parts_table
from tolcore.output.fitting import fits_table
from tolcore.output.gauge import gauge_json, gauge_text
from tolcore.output.groups import groups_text
from tolcore.output.percentiles import percentile_json, percentile_table
from tolcore.output.recommendation import fit_notes, recommendation_reason
from tolcore.output.table import NOTHING, Table


def reading_table(reading: Reading) -> Table:
    rows = [
        [
            item.name + (" (a numbering)" if item.is_identifier else ""),
            units_text(item).removesuffix(" values"),
            f"{item.lines.min()} to {item.lines.max()}",
            with_unit(", ".join(significant(x, 10) for x in item.values[:4].tolist()), item.unit),
            NOTHING if item.nominal is None else significant(item.nominal, 10),
            limits_text(item.lower, item.upper, item.unit),
        ]
        for item in reading.characteristics
    ]
    return Table(["Read", "Values", "Lines", "First values", "Nominal", "Limits"], rows)


def reading_warnings(readings: Sequence[Reading]) -> list[str]:
    """Each once, however many files of one kind give it."""
    files_of: dict[str, list[str]] = {}
    for reading in readings:
        for warning in reading.warnings:
            files_of.setdefault(warning, []).append(reading.name)
    return [f"{listing(names, 2)}: {warning}" for warning, names in files_of.items()]


def reading_notes(reading: Reading) -> list[str]:
    skipped = reading.skipped
    lines = [
        f"Line {line}: {why}"
        if (line, why) in skipped.single_cells
        else f"Skipped line {line}. {why}"
        for line, why in skipped.lines
    ]
    if skipped.count > len(lines):
        lines.append(f"{skipped.count - len(lines):,} more cells or lines were left out.")
    return list(dict.fromkeys([*reading.notes, *reading.warnings, *lines]))


def adopted_text(row_name: str, finding: Finding) -> str:
    source = finding.selection.measured.source
    return (
        f"{quoted(row_name)} has the fit to {units_text(finding.selection.measured)} from {source}."
    )


def other_limits_warning(measured: Characteristic) -> str:
    limits = limits_text(measured.lower, measured.upper, measured.unit)
    return f"The values were held against {limits}, unlike the row."


def unused_warning(names: str) -> str:
    return f"Measured, but not used, since no one row has the name: {names}."


def _group_notes(finding: Finding) -> list[str]:
    if finding.selection.choice.mixture_by is not None or finding.assessment is None:
        return []
    measured = finding.selection.measured
    return [
        f"{groups_text(x, measured)} To fit their mixture, give --mixture {quoted(x.label)}."
        for x in differing_groups(measured)
    ]


def finding_warnings(finding: Finding) -> list[str]:
    """For the command line, whose flags they name."""
    selection, found = finding.selection, _group_notes(finding)
    if isinstance(selection.gauge, Unavailable):
        name = quoted(selection.readings.name)
        found.append(f"The gauge study {name} has no result. {selection.gauge.why}")
    if selection.is_zero_assumed:
        found.append(f"{assumed_zero_warning(selection)} Then give --natural-zero no.")
    return found


def _notes(measured: Characteristic, fits: Fits) -> list[str]:
    notes = list(fit_notes(fits))
    flagged = outliers(measured, fits.as_read.step)
    if len(flagged):
        shown = ", ".join(
            f"{significant(measured.values[i], 10)} (line {measured.lines[i]})" for i in flagged[:5]
        )
        notes.append(f"Far from the rest, and still included: {shown}.")
    return notes


def _finding_blocks(finding: Finding, share: float) -> list[str]:
    measured, fits, found = finding.selection.measured, finding.fits, finding.assessment
    blocks = [f"{measured.name}: {recommendation_reason(fits)}", fits_table(fits).as_text()]
    notes = _notes(measured, fits)
    if found:
        verdict = fit_verdict(found, finding.selection)
        blocks.insert(0, f"{verdict.headline}. {verdict.detail}")
        blocks.append(percentile_table(fits, finding.main_fits, share, measured.unit).as_text())
        for step, answer in derivation_steps(found).rows:
            notes.append(f"{step}: {answer}".replace("?:", "?"))
        if measured.has_limits:
            blocks.append(capability_table(found).as_text())
    if finding.selection.gauge:
        blocks.insert(0, gauge_text(finding.selection))
    return [*blocks, "\n".join(f"- {note}" for note in notes)]


def fitted_text(findings: Sequence[Finding], share: float) -> str:
    if are_few_parts(found := [item.selection.readings for item in findings]):
        _, headline, detail = few_parts_answer(found)
        return f"{headline}. {detail}\n\n{few_parts_table(found).as_text()}"
    blocks = [summary_table(findings).as_text()]
    if len(findings) > 3:
        return f"{blocks[0]}\n\nName a characteristic with --column to see its fits."
    for finding in findings:
        blocks += _finding_blocks(finding, share)
    return "\n\n".join(blocks)


def _fit_json(
    measured: Characteristic, fits: Fits, item: Fit | Unavailable, share: float
) -> dict[str, Any]:
    if isinstance(item, Unavailable):
        return {"unavailable": item.why}
    derived = derive(measured, fits, item)
    is_main = item.family in {"weibull", fits.recommended}
    return {
        "parameters": dict(item.parameters),
        "log_likelihood": item.log_likelihood,
        "mean": item.mean,
        "sd": item.sd,
        "aic": item.aic,
        "chi_square": {
            key: getattr(item.chi_square, key, None) for key in ("statistic", "df", "p_value")
        },
        "anderson_darling": {
            "statistic": item.anderson_darling,
            "p_value": bootstrap_p_value(fits.sample, item) if is_main else None,
        },
        "percentile": percentile_json(fits, item, share) if is_main else None,
        "centre": derived.centre,
        "width": derived.width,
        "ppm": derived.expected_ppm,
        "ppm_is_bound": derived.ppm_is_bound,
        "capability": capability_json(derived),
    }


def _verdict_json(finding: Finding) -> dict[str, Any]:
    if finding.assessment:
        return asdict(fit_verdict(finding.assessment, finding.selection))
    nothing = dict.fromkeys(field.name for field in fields(FitVerdict))
    return nothing | {"status": "open", "headline": recommendation_reason(finding.fits)}


def _characteristic_json(finding: Finding, share: float) -> dict[str, Any]:
    selection, fits = finding.selection, finding.fits
    measured = selection.measured
    read = Sample.of_measured(selection.readings) if selection.gauge else fits.as_read
    return {
        "name": measured.name,
        "unit": measured.unit,
        "nominal": measured.nominal,
        "lower": measured.lower,
        "upper": measured.upper,
        "natural_lower": measured.natural_lower,
        "verdict": _verdict_json(finding),
        "within_limits": selection.readings.is_within_limits,
        "n": read.n,
        "suspended": read.suspended,
        "mean": None if read.has_open_ends else read.mean,
        "sd": None if read.has_open_ends or read.n < 2 else read.sd,
        "gauge": gauge_json(selection.gauge),
        "recommended": fits.recommended,
        "notes": [recommendation_reason(fits), *_notes(measured, fits), *_group_notes(finding)],
        "fits": {
            family: _fit_json(measured, fits, item, share) for family, item in fits.fits.items()
        },
    }


def fitted_json(findings: Sequence[Finding], share: float) -> dict[str, Any]:
    return {"characteristics": [_characteristic_json(item, share) for item in findings]}
