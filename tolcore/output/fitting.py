"""Fits and their tests, in words and tables."""

from __future__ import annotations

from scipy import special

from tolcore.fitting.agreement import Agreement
from tolcore.fitting.estimators import family_label
from tolcore.fitting.fits import ENOUGH_VALUES, Fit, Fits
from tolcore.fitting.goodness import LEVEL, ChiSquare
from tolcore.fitting.percentiles import weibull_intervals
from tolcore.model.formatting import significant, to_scale, with_unit
from tolcore.model.measured import EMPIRICAL
from tolcore.model.outcome import Unavailable
from tolcore.output.digits import estimate_texts
from tolcore.output.table import NOTHING, Table, heading


def p_text(p_value: float) -> str:
    if p_value < 0.001:
        return "p < 0.001"
    is_near_level = 0.04 < p_value < 0.06
    return f"p = {significant(p_value, 3 if is_near_level else 2)}"


def chi_square_text(family: str, test: tuple[float, int] | None) -> str:
    """`test` is the statistic and its degrees of freedom."""
    if family == EMPIRICAL:
        return "The empirical distribution is the sample itself, so there is nothing to test."
    if test is None:
        return (
            "The chi-square test cannot be run: there are too few values or failures to fill its "
            "classes, too few different readings, or classes that overlap."
        )
    statistic, df = test
    p_value = float(special.chdtrc(df, statistic))
    return (
        f"χ² = {significant(statistic, 3)} on {df} degrees of freedom, {p_text(p_value)}: "
        f"{family_label(family)} is {'' if p_value < LEVEL else 'not '}rejected at the 5 % level."
    )


def chi_square_in_words(item: Fit) -> str:
    test = item.chi_square
    return chi_square_text(item.family, None if test is None else (test.statistic, test.df))


def anderson_darling_in_words(statistic: float, p_value: float | None) -> str:
    outcome = "no p-value" if p_value is None else bootstrap_text(p_value)
    return f"Anderson–Darling A² = {significant(statistic, 3)}, {outcome}."


def cumulative_index_in_words(index: float) -> str:
    return (
        f"The index is {significant(index, 3)}. It is not a test: nearly any sample "
        "stays under its usual bound of 0.711."
    )


def parameters_text(parameters: dict[str, float], sd: float) -> str:
    return ", ".join(
        f"{name.replace('_', '-')} "
        + (
            significant(value, 5)
            if name.startswith(("shape", "sigma", "share"))
            else to_scale(value, sd)
        )
        for name, value in parameters.items()
    )


def fits_table(fits: Fits) -> Table:
    rows = []
    for family, item in fits.fits.items():
        label = family_label(family)
        if family == fits.recommended:
            label += " (recommended)"
        if isinstance(item, Unavailable):
            rows.append([label, f"No fit. {item.why}"])
            continue
        test = item.chi_square
        outcome = "not run"
        if test:
            outcome = f"{'✗ Rejected' if test.rejects else '✓ Fits'}, {p_text(test.p_value)}"
        rows.append(
            [
                label,
                parameters_text(dict(item.parameters), fits.sample.sd) or NOTHING,
                to_scale(item.mean, fits.sample.sd),
                significant(item.sd),
                NOTHING if item.aic is None else f"{item.aic:.1f}",
                NOTHING if item.anderson_darling is None else significant(item.anderson_darling, 3),
                outcome,
            ]
        )
    return Table(["Family", "Parameters", "Mean", "σ", "AIC", "A²", "Chi-square test"], rows)


def weibull_table(fits: Fits, item: Fit, unit: str) -> Table:
    shape, scale = item.parameters["shape"], item.parameters["scale"]
    intervals = weibull_intervals(fits.sample, item)
    rows = []
    for label, key, value in (
        ("Shape", "shape", shape),
        (heading("Scale", unit), "scale", scale),
        ("λ = 1/scale", "lambda", 1 / scale),
    ):
        rows.append([label, *estimate_texts(value, intervals[key])])
    rows.append([heading("Mean", unit), to_scale(item.mean, item.sd)])
    rows.append([heading("σ", unit), significant(item.sd)])
    return Table(["Weibull", "Estimate", "95 % confidence"], rows)


def classes_table(test: ChiSquare, sd: float) -> Table:
    ends = [to_scale(edge, sd) for edge in test.edges[1:-1]]
    names = [f"up to {ends[0]}", *map("{} to {}".format, ends, ends[1:]), f"over {ends[-1]}"]
    columns = zip(names, test.observed, test.expected, test.contributions, strict=True)
    rows = [
        [name, f"{seen:,.0f}", f"{due:,.1f}", f"{part:,.2f}"] for name, seen, due, part in columns
    ]
    return Table(["Class", "Observed", "Expected", "Contribution"], rows)


def agreement_in_words(result: Agreement, unit: str) -> tuple[str, str, str]:
    sample, predicted = result.sample, result.predicted
    detail = (
        f"Measured: mean {with_unit(to_scale(sample.mean, sample.sd, 3), unit)}, σ "
        f"{significant(sample.sd, 3)}. "
        f"Predicted: mean {with_unit(to_scale(predicted.mean, sample.sd, 3), unit)}, "
        f"σ {significant(predicted.sd, 3)}. Anderson–Darling {bootstrap_text(result.p_value)}."
    )
    if not result.agrees:
        return "fail", "The measured assemblies disagree with the prediction", detail
    if sample.n < ENOUGH_VALUES:
        return (
            "open",
            f"No disagreement shows in these {sample.n} assemblies, which are few",
            detail,
        )
    return "pass", "The measured assemblies agree with the prediction", detail


def bootstrap_text(p_value: float) -> str:
    # 199 resamples cannot tell a smaller p-value from this one.
    return "p ≤ 0.005" if p_value <= 0.005 else p_text(p_value)


def fit_in_use_text(item: Fit) -> str:
    return f"The verdict goes by the {family_label(item.family)} fit."
