"""The tolerance that a process holds, in words and tables."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from tolcore.draft.stored_fit import StoredFit
from tolcore.fitting.derivation import Derivation, assembly_width
from tolcore.fitting.estimators import family_label
from tolcore.fitting.fits import ENOUGH_VALUES
from tolcore.fitting.verdict import Assessment
from tolcore.measuring.selection import Finding
from tolcore.model.errors import listing
from tolcore.model.formatting import limits_text, ppm_text, significant, to_scale, with_unit
from tolcore.model.units import conversion
from tolcore.output.assessment import (
    against_drawing_text,
    derived_text,
    measured_rate_text,
    ppk_text,
    status_text,
    units_text,
)
from tolcore.output.fitting import chi_square_in_words, chi_square_text
from tolcore.output.recommendation import recommendation_reason
from tolcore.output.stability import stability_in_words
from tolcore.output.table import NOTHING, Table


def _six_sigma_text(derived: Derivation) -> str:
    half_width, measured = derived.width / 2, derived.measured
    if measured.natural_lower is not None and derived.centre - half_width < measured.natural_lower:
        return "which about the mean would reach past the natural bound"
    held = f"{to_scale(derived.centre, half_width, 3)} ±{significant(half_width, 3)}"
    outside = ppm_text(float(f"{derived.ppm_outside_width:.2g}"))
    if not derived.ppm_outside_width:
        return f"which gives {with_unit(held, measured.unit)}"
    return f"which gives {with_unit(held, measured.unit)} and leaves {outside} of this fit outside"


def _centring_in_words(derived: Derivation) -> str:
    sample, unit = derived.sample, derived.measured.unit
    mean = with_unit(to_scale(sample.mean, sample.sd, 3), unit)
    if derived.measured.natural_lower is not None and derived.target is None:
        return f"The mean is {mean}. Beside a natural bound there is nothing to centre."
    if derived.target is None:
        return f"The mean is {mean}. There is no target, so centre on the mean."
    target = with_unit(significant(derived.target, 10), unit)
    if derived.mean_differs:
        return (
            f"The mean, {mean}, differs from the target, {target} (t test, 5 %): centre on "
            "the mean."
        )
    return f"The mean, {mean}, agrees with the target, {target}: centre on the target."


def _width_in_words(derived: Derivation) -> str:
    unit, sd = derived.measured.unit, derived.sample.sd

    def span(interval: tuple[float, float]) -> str:
        low, high = (None if math.isinf(x) else float(to_scale(x, sd, 3)) for x in interval)
        return limits_text(low, high, unit)

    text = (
        f"T = 6σ = {with_unit(significant(derived.width), unit)}, {_six_sigma_text(derived)}. "
        f"The fit's 0.135 % to 99.865 % points: {span(derived.quantile_interval)}."
    )
    if derived.statistical_interval:
        text += (
            " Allowing for the sample size (normal, 99.73 % with 95 % confidence): "
            f"{span(derived.statistical_interval)}."
        )
    return text


def derivation_steps(found: Assessment) -> Table:
    derived, sample = found.derived, found.derived.sample
    width = (
        f"{_width_in_words(derived)} Allowing for the choice of family too, and rounded for a "
        f"drawing: {derived_text(found)}."
    )
    enough = "Yes" if sample.failed >= ENOUGH_VALUES else f"No, under {ENOUGH_VALUES}"
    return Table(
        ["Step", "Finding"],
        [
            ["1. Is it stable?", stability_in_words(derived.chart)],
            ["2. Enough values?", f"{enough}: {units_text(derived.measured)}."],
            ["3. Does the fit hold?", chi_square_in_words(derived.fit)],
            ["4. Where to centre?", _centring_in_words(derived)],
            ["5. How wide?", width],
            ["6. Against the drawing", against_drawing_text(found)],
        ],
    )


def assembly_in_words(parts: Sequence[Derivation]) -> str:
    """Step 7, in the unit of the first part."""
    unit = parts[0].measured.unit
    widths = [part.width * conversion(part.measured.unit, unit) for part in parts]
    total, each = assembly_width(widths)
    return (
        f"Widths of {listing(map(significant, widths), 12)} make an assembly width of √ΣT² = "
        f"{with_unit(significant(total), unit)}. Split equally and added up, that width would "
        f"allow each part only {with_unit(significant(each), unit)}."
    )


def summary_table(findings: Iterable[Finding]) -> Table:
    rows = []
    for finding in findings:
        measured, fits, found = finding.selection.measured, finding.fits, finding.assessment
        mean = NOTHING if math.isnan(fits.mean) else to_scale(fits.mean, fits.sd, 3)
        count = f"{fits.n:,} parts" if finding.selection.gauge else f"{fits.n:,}"
        start = [measured.name, count, mean, significant(fits.sd, 3)]
        if found is None:
            rows.append([*start, recommendation_reason(fits)])
            continue
        rows.append(
            [
                *start,
                family_label(found.derived.fit.family),
                derived_text(found),
                limits_text(measured.lower, measured.upper, measured.unit),
                ppk_text(found),
                measured_rate_text(found.ppm),
                status_text(found),
            ]
        )
    header = ["Characteristic", "n", "Mean", "s", "Fit", "Derived", "Drawing"]
    return Table([*header, "Ppk (95 %)", "Outside (95 %)", "Verdict"], rows)


def stored_fit_in_words(stored: StoredFit) -> str:
    left_out = (f"{significant(item.value, 10)} (line {item.line})" for item in stored.excluded)
    excluded = f" Excluded by the user: {listing(left_out, 20)}." if stored.excluded else ""
    gauge = (
        f" A gauge's σ of {significant(stored.gauge_sd)} is taken out." if stored.gauge_sd else ""
    )
    test = stored.test or chi_square_text(stored.family, stored.chi_square)
    return (
        f"{family_label(stored.family)}, fitted to {units_text(stored.characteristic(''))} from "
        f"{stored.source}. {test}{excluded}{gauge}"
    )
