"""What was read from measurement files, and all that `tolcore fit` prints."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from tolcore.files.measurements.reading import Reading
from tolcore.fitting.derivation import derive
from tolcore.fitting.fits import Fit, Fits, bootstrap_p_value
from tolcore.fitting.stability import outliers
from tolcore.model.formatting import limits_text, significant, with_unit
from tolcore.model.measured import Characteristic
from tolcore.model.outcome import Unavailable
from tolcore.output.derivation import (
    Fitted,
    capability_table,
    derivation_steps,
    recommended_derivation,
    summary_table,
)
from tolcore.output.fitting import fits_table
from tolcore.output.table import NOTHING, Table


def reading_table(reading: Reading) -> Table:
    rows = [
        [
            item.name + (" (a numbering)" if item.is_identifier else ""),
            f"{len(item.values):,}",
            f"{item.lines.min()} to {item.lines.max()}",
            with_unit(", ".join(significant(x, 10) for x in item.values[:4].tolist()), item.unit),
            NOTHING if item.nominal is None else significant(item.nominal, 10),
            limits_text(item.lower, item.upper, item.unit),
        ]
        for item in reading.characteristics
    ]
    return Table(["Read", "Values", "Lines", "First values", "Nominal", "Limits"], rows)


def reading_notes(reading: Reading) -> list[str]:
    skipped = reading.skipped
    lines = [f"Skipped line {line}. {why}" for line, why in skipped.lines]
    if skipped.count > len(lines):
        lines.append(f"{skipped.count - len(lines):,} more were skipped.")
    return [*reading.warnings, *lines]


def _outlier_note(measured: Characteristic, fits: Fits) -> list[str]:
    flagged = outliers(measured.values, fits.sample.step)
    shown = ", ".join(
        f"{significant(measured.values[i], 10)} (line {measured.lines[i]})" for i in flagged[:5]
    )
    return [f"Far from the rest, and still included: {shown}."] if len(flagged) else []


def fitted_text(fitted: Sequence[Fitted]) -> str:
    blocks = [summary_table(fitted).as_text()]
    if len(fitted) > 3:
        return f"{blocks[0]}\n\nName a characteristic with --column to see its fits."
    for measured, fits in fitted:
        blocks += [f"{measured.name}: {fits.reason}", fits_table(fits).as_text()]
        notes = [*fits.notes, *_outlier_note(measured, fits)]
        if derived := recommended_derivation(measured, fits):
            notes += [
                "{}: {}".format(*step).replace("?:", "?") for step in derivation_steps(derived).rows
            ]
            if derived.expected_ppm is not None:
                blocks.append(capability_table(derived).as_text())
        blocks.append("\n".join(f"- {note}" for note in notes))
    return "\n\n".join(blocks)


def _fit_json(measured: Characteristic, fits: Fits, item: Fit | Unavailable) -> dict[str, Any]:
    if isinstance(item, Unavailable):
        return {"unavailable": item.why}
    derived = derive(measured, fits.sample, item)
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
        "centre": derived.centre,
        "width": derived.width,
        "ppm": derived.expected_ppm,
        "ppm_is_bound": derived.ppm_is_bound,
        "capability": [
            {"method": c.method, c.symbol.lower(): c.potential, f"{c.symbol.lower()}k": c.actual}
            for c in derived.capabilities
        ],
    }


def fitted_json(fitted: Sequence[Fitted]) -> dict[str, Any]:
    return {
        "characteristics": [
            {
                **{
                    key: getattr(measured, key)
                    for key in ("name", "unit", "nominal", "lower", "upper")
                },
                "n": fits.n,
                "mean": fits.mean,
                "sd": fits.sd if fits.n > 1 else None,
                "recommended": fits.recommended,
                "notes": [fits.reason, *fits.notes, *_outlier_note(measured, fits)],
                "fits": {
                    family: _fit_json(measured, fits, item) for family, item in fits.fits.items()
                },
            }
            for measured, fits in fitted
        ]
    }
