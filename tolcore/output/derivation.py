"""The tolerance that a process holds, in words and tables."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from tolcore.draft.stored_fit import Exclusion, StoredFit
from tolcore.fitting.derivation import Derivation, assembly_width, derive
from tolcore.fitting.estimators import family_label
from tolcore.fitting.fits import ENOUGH_VALUES, Fits
from tolcore.model.errors import listing
from tolcore.model.formatting import limits_text, ppm_text, significant, to_scale, with_unit
from tolcore.model.measured import EMPIRICAL, Characteristic
from tolcore.model.units import conversion
from tolcore.output.fitting import chi_square_in_words
from tolcore.output.table import NOTHING, Table

Fitted = tuple[Characteristic, Fits]


def index_text(index: float | None) -> str:
    return NOTHING if index is None else f"{index:.2f}"


def held_text(derived: Derivation) -> str:
    half_width = derived.width / 2
    text = f"{to_scale(derived.centre, half_width, 3)} ±{significant(half_width, 3)}"
    return with_unit(text, derived.measured.unit)


def drawing_in_words(derived: Derivation) -> tuple[str, str]:
    """A status, and how the process compares with the drawing."""
    measured, (low, high) = derived.measured, derived.quantile_interval
    if derived.expected_ppm is None:
        return "open", "Type the drawing's limits to compare the process with them."
    against = (
        f"Against {limits_text(measured.lower, measured.upper, measured.unit)}, expect "
        f"{ppm_text(derived.expected_ppm, derived.ppm_is_bound)} outside; "
        f"{derived.observed_outside:,} of {derived.sample.n:,} measured were."
    )
    index = derived.capabilities[-1].actual
    if index is not None and index >= 1:
        if index < 1.33:
            return (
                "warning",
                f"{against} The process only just holds the drawing (Ppk {index:.2f}).",
            )
        return "pass", f"{against} The process holds the drawing with room to spare."
    if (derived.capabilities[-1].potential or 0) >= 1:
        return "fail", f"{against} The spread would fit, but the process must be centred."
    if derived.fit.family == EMPIRICAL:
        low, high = derived.centre - derived.width / 2, derived.centre + derived.width / 2
    needed = limits_text(
        None
        if measured.lower is None
        else float(to_scale(min(low, measured.lower), derived.width, 3)),
        None
        if measured.upper is None
        else float(to_scale(max(high, measured.upper), derived.width, 3)),
        measured.unit,
    )
    return "fail", f"{against} Open the drawing to {needed}, or improve the process."


def fit_answer(derived: Derivation, source: str, excluded: int) -> tuple[str, str, str]:
    """A status, a headline and the detail. A doubtful fit never gets a plain pass."""
    status, against = drawing_in_words(derived)
    doubts = {
        "this fit is rejected": derived.fit.is_rejected,
        "no family is fitted": derived.fit.family == EMPIRICAL,
        "the process is not stable": derived.chart.is_stable is False,
        "the values are few": derived.sample.n < ENOUGH_VALUES,
    }
    caution = listing(doubt for doubt, applies in doubts.items() if applies)
    holds = {"open": "", "fail": " does not hold its drawing"}.get(status, " holds its drawing")
    headline = f"{derived.measured.name}{holds}: the derived tolerance is {held_text(derived)}"
    values = f"{derived.sample.n:,} values from {source}"
    values += f", with {excluded} excluded" if excluded else ""
    return (
        "warning" if caution and status != "fail" else status,
        headline + (caution and f", but {caution}"),
        f"That is 6σ of the {family_label(derived.fit.family)} fit to {values}, and leaves "
        f"{ppm_text(derived.ppm_outside_width)} of the fit outside. {against}",
    )


def derivation_steps(derived: Derivation) -> Table:
    sample, unit, sd = derived.sample, derived.measured.unit, derived.sample.sd

    def span(interval: tuple[float, float]) -> str:
        low, high = (None if math.isinf(x) else float(to_scale(x, sd, 3)) for x in interval)
        return limits_text(low, high, unit)

    mean = with_unit(to_scale(sample.mean, sd, 3), unit)
    centring = f"The mean is {mean}. There is no target, so centre on the mean."
    if derived.target is not None:
        target = with_unit(significant(derived.target, 10), unit)
        centring = (
            f"The mean, {mean}, differs from the target, {target} (t test, 5 %): centre on "
            "the mean."
            if derived.mean_differs
            else f"The mean, {mean}, agrees with the target, {target}: centre on the target."
        )
    width = (
        f"T = 6σ = {with_unit(significant(derived.width), unit)}, which gives {held_text(derived)} "
        f"and leaves {ppm_text(derived.ppm_outside_width)} of this fit outside. "
        f"The fit's 0.135 % to 99.865 % points: {span(derived.quantile_interval)}. Allowing "
        "for the "
        f"sample size (normal, 99.73 % with 95 % confidence): {span(derived.statistical_interval)}."
    )
    enough = "Yes" if sample.n >= ENOUGH_VALUES else f"No, under {ENOUGH_VALUES}"
    return Table(
        ["Step", "Finding"],
        [
            ["1. Is it stable?", derived.chart.finding],
            ["2. Enough values?", f"{enough}: {sample.n:,}."],
            ["3. Does the fit hold?", chi_square_in_words(derived.fit)],
            ["4. Where to centre?", centring],
            ["5. How wide?", width],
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


def capability_table(derived: Derivation) -> Table:
    rows = [
        [
            f"{item.symbol} {index_text(item.potential)}",
            f"{item.symbol}k {index_text(item.actual)}",
            item.method,
        ]
        for item in derived.capabilities
    ]
    return Table(["Spread", "Spread and centring", "Method"], rows)


def recommended_derivation(measured: Characteristic, fits: Fits) -> Derivation | None:
    return (
        derive(measured, fits.sample, fits.usable[fits.recommended]) if fits.recommended else None
    )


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
            rows.append([*start, fits.reason])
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


def stored_fit(derived: Derivation, excluded: Sequence[Exclusion], source: str) -> StoredFit:
    return StoredFit(
        family=derived.fit.family,
        parameters=dict(derived.fit.parameters),
        values=derived.measured.values.astype("<f8").tobytes(),
        unit=derived.measured.unit,
        excluded=tuple(excluded),
        source=source,
        test=chi_square_in_words(derived.fit),
    )


def stored_fit_in_words(stored: StoredFit) -> str:
    left_out = (f"{significant(item.value, 10)} (line {item.line})" for item in stored.excluded)
    excluded = f" Excluded by the user: {listing(left_out, 20)}." if stored.excluded else ""
    return (
        f"{family_label(stored.family)}, fitted to {len(stored.values) // 8:,} values from "
        f"{stored.source}. {stored.test}{excluded}"
    )
