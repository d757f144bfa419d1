"""The tolerance that a process holds, in words and tables."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

from tolcore.draft.stored_fit import Exclusion, StoredFit
from tolcore.fitting.derivation import Derivation, assembly_width, derive
from tolcore.fitting.estimators import family_label
from tolcore.fitting.fits import ENOUGH_VALUES, Fits
from tolcore.model.errors import listing
from tolcore.model.formatting import limits_text, ppm_text, significant, to_scale, with_unit
from tolcore.model.measured import EMPIRICAL, Characteristic
from tolcore.model.units import conversion
from tolcore.output.capability import index_text
from tolcore.output.fitting import chi_square_in_words
from tolcore.output.recommendation import recommendation_reason
from tolcore.output.stability import stability_in_words
from tolcore.output.table import Table

Fitted = tuple[Characteristic, Fits]


def held_text(derived: Derivation) -> str:
    half_width = derived.width / 2
    text = f"{to_scale(derived.centre, half_width, 3)} ±{significant(half_width, 3)}"
    return with_unit(text, derived.measured.unit)


def _limits_needed(derived: Derivation) -> str:
    """The drawing's limits, opened as far as the process needs."""
    measured, (low, high) = derived.measured, derived.quantile_interval
    if derived.fit.family == EMPIRICAL:
        low, high = derived.centre - derived.width / 2, derived.centre + derived.width / 2
    lower, upper = measured.lower, measured.upper
    if lower is not None:
        lower = float(to_scale(min(low, lower), derived.width, 3))
    if upper is not None:
        upper = float(to_scale(max(high, upper), derived.width, 3))
    return limits_text(lower, upper, measured.unit)


def drawing_in_words(derived: Derivation) -> tuple[str, str]:
    """A status, and how the process compares with the drawing."""
    if derived.expected_ppm is None:
        return "open", "Type the drawing's limits to compare the process with them."
    measured, capability = derived.measured, derived.capabilities[-1]
    against = (
        f"Against {limits_text(measured.lower, measured.upper, measured.unit)}, expect "
        f"{ppm_text(derived.expected_ppm, derived.ppm_is_bound)} outside; "
        f"{derived.observed_outside:,} of {derived.sample.n:,} measured were."
    )
    ppk = capability.actual or 0
    if ppk >= 1.33:
        return "pass", f"{against} The process holds the drawing with room to spare."
    if ppk >= 1:
        return "warning", f"{against} The process only just holds the drawing (Ppk {ppk:.2f})."
    if (capability.potential or 0) >= 1:
        return "fail", f"{against} The spread would fit, but the process must be centred."
    needed = _limits_needed(derived)
    return "fail", f"{against} Open the drawing to {needed}, or improve the process."


def _doubts(derived: Derivation) -> Iterator[str]:
    if derived.fit.is_rejected:
        yield "this fit is rejected"
    if derived.fit.family == EMPIRICAL:
        yield "no family is fitted"
    if derived.chart.is_stable is False:
        yield "the process is not stable"
    if derived.sample.n < ENOUGH_VALUES:
        yield "the values are few"


def fit_answer(derived: Derivation, source: str, excluded: int) -> tuple[str, str, str]:
    """A status, a headline and the detail. A doubtful fit never gets a plain pass."""
    status, against = drawing_in_words(derived)
    headline = derived.measured.name
    if status == "fail":
        headline += " does not hold its drawing"
    elif status != "open":
        headline += " holds its drawing"
    headline += f": the derived tolerance is {held_text(derived)}"
    if doubts := listing(_doubts(derived)):
        headline += f", but {doubts}"
        if status != "fail":
            status = "warning"
    values = f"{derived.sample.n:,} values from {source}"
    if excluded:
        values += f", with {excluded} excluded"
    detail = (
        f"That is 6σ of the {family_label(derived.fit.family)} fit to {values}, and leaves "
        f"{ppm_text(derived.ppm_outside_width)} of the fit outside. {against}"
    )
    return status, headline, detail


def _centring_in_words(derived: Derivation) -> str:
    sample, unit = derived.sample, derived.measured.unit
    mean = with_unit(to_scale(sample.mean, sample.sd, 3), unit)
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

    return (
        f"T = 6σ = {with_unit(significant(derived.width), unit)}, which gives {held_text(derived)} "
        f"and leaves {ppm_text(derived.ppm_outside_width)} of this fit outside. "
        f"The fit's 0.135 % to 99.865 % points: {span(derived.quantile_interval)}. "
        "Allowing for the sample size (normal, 99.73 % with 95 % confidence): "
        f"{span(derived.statistical_interval)}."
    )


def derivation_steps(derived: Derivation) -> Table:
    sample = derived.sample
    enough = "Yes" if sample.n >= ENOUGH_VALUES else f"No, under {ENOUGH_VALUES}"
    return Table(
        ["Step", "Finding"],
        [
            ["1. Is it stable?", stability_in_words(derived.chart)],
            ["2. Enough values?", f"{enough}: {sample.n:,}."],
            ["3. Does the fit hold?", chi_square_in_words(derived.fit)],
            ["4. Where to centre?", _centring_in_words(derived)],
            ["5. How wide?", _width_in_words(derived)],
            ["6. Against the drawing", drawing_in_words(derived)[1]],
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


def recommended_derivation(measured: Characteristic, fits: Fits) -> Derivation | None:
    if fits.recommended is None:
        return None
    return derive(measured, fits.sample, fits.usable[fits.recommended])


def summary_table(fitted: Iterable[Fitted]) -> Table:
    rows = []
    for measured, fits in fitted:
        start = [
            measured.name,
            f"{fits.n:,}",
            to_scale(fits.mean, fits.sd, 3),
            significant(fits.sd, 3),
        ]
        if (derived := recommended_derivation(measured, fits)) is None:
            rows.append([*start, recommendation_reason(fits)])
            continue
        rows.append(
            [
                *start,
                family_label(derived.fit.family),
                held_text(derived),
                limits_text(measured.lower, measured.upper, measured.unit),
                index_text(derived.capabilities[-1].actual),
                ppm_text(derived.expected_ppm, derived.ppm_is_bound),
            ]
        )
    return Table(
        ["Characteristic", "n", "Mean", "s", "Fit", "Derived", "Drawing", "Ppk of fit", "Outside"],
        rows,
    )


def stored_fit(
    derived: Derivation, excluded: Sequence[Exclusion], source: str, warnings: Sequence[str] = ()
) -> StoredFit:
    return StoredFit(
        family=derived.fit.family,
        parameters=dict(derived.fit.parameters),
        values=derived.measured.values.astype("<f8").tobytes(),
        unit=derived.measured.unit,
        excluded=tuple(excluded),
        source=source,
        test=chi_square_in_words(derived.fit),
        warnings=tuple(warnings[:20]),
    )


def stored_fit_in_words(stored: StoredFit) -> str:
    left_out = (f"{significant(item.value, 10)} (line {item.line})" for item in stored.excluded)
    excluded = f" Excluded by the user: {listing(left_out, 20)}." if stored.excluded else ""
    return (
        f"{family_label(stored.family)}, fitted to {len(stored.values) // 8:,} values from "
        f"{stored.source}. {stored.test}{excluded}"
    )
