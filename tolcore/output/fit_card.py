"""The answer card of a measured characteristic."""

from __future__ import annotations

from tolcore.fitting.estimators import family_label
from tolcore.fitting.fits import Fits
from tolcore.fitting.percentiles import value_at
from tolcore.fitting.verdict import LEAST_PROMISE_PPM, Assessment, Estimate
from tolcore.measuring.selection import Finding
from tolcore.model.formatting import significant, to_scale
from tolcore.output.assessment import derived_text, fit_verdict, next_step, units_text
from tolcore.output.card import Card, Figure, Picture, sentences
from tolcore.output.digits import estimate_texts, index_texts, rate_interval_text, rate_text
from tolcore.output.names import short_names

_STATUSES = {
    "pass": "{} holds its limits",
    "fail": "{} does not hold its limits",
    "unsure": "Unsure about {}",
    "open": "{} has no limits yet",
}


def _outside(ppm: Estimate) -> Figure:
    ends = rate_interval_text((ppm.low if ppm.low >= LEAST_PROMISE_PPM else 0, ppm.high))
    if ppm.value < LEAST_PROMISE_PPM:
        note = "" if ppm.high <= LEAST_PROMISE_PPM else ends
        return Figure("Outside", f"< {significant(LEAST_PROMISE_PPM)}", "ppm", note)
    number, unit, _ = rate_text(ppm.value, ppm.interval).partition(" ppm")
    return Figure("Outside", number, unit.strip(), ends)


def _against_limits(found: Assessment, ppk: Estimate, ppm: Estimate) -> list[Figure]:
    value, ends = index_texts(ppk.value, ppk.interval, found.required)
    counted = f"{found.derived.outside.count:,} of {found.derived.sample.n:,}"
    return [Figure("Ppk", value, note=ends), _outside(ppm), Figure("Measured outside", counted)]


def _without_limits(found: Assessment, fits: Fits) -> list[Figure]:
    item, unit = found.derived.fit, found.derived.measured.unit
    if item.family != "weibull":
        mean, sd = item.distribution.mean, item.distribution.sd
        return [Figure("Mean", to_scale(mean, sd, 2), unit), Figure("σ", significant(sd, 2), unit)]
    b10 = value_at(fits, item, 0.1)
    value, ends = estimate_texts(b10.value, b10.interval)
    return [
        Figure("Weibull shape", significant(item.parameters["shape"], 3)),
        Figure("Scale", to_scale(item.parameters["scale"], item.distribution.sd, 2), unit),
        Figure("B10", value, unit, ends),
    ]


def fit_card(finding: Finding) -> Card:
    found, selection = finding.assessment, finding.selection
    assert found is not None
    verdict, derived, measured = fit_verdict(found, selection), found.derived, selection.measured
    if found.ppk and found.ppm:
        figures = _against_limits(found, found.ppk, found.ppm)
    else:
        figures = _without_limits(found, finding.fits)
    held = derived_text(found).removesuffix(measured.unit).strip().replace("-", "−")
    units = f"{measured.n:,} parts" if selection.gauge else units_text(measured)
    required = f" Ppk {significant(found.required)} is required." if found.ppk else ""
    extremes = float(measured.values.min()), float(measured.values.max())
    picture = Picture(measured.lower, measured.upper, derived.quantile_interval, extremes)
    return Card(
        tone=verdict.tone,
        status=_STATUSES[found.status].format(*short_names([measured.name], 28)),
        next_step=next_step(found),
        figures=[*figures, Figure("Derived tolerance", held, measured.unit)],
        picture=picture if measured.has_limits else None,
        assumes=f"{family_label(derived.fit.family)} fit to {units}; 95 % intervals.{required}",
        doubts=sentences(verdict.doubts),
        why=[f"{verdict.headline}.", verdict.detail],
    )
