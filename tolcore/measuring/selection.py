"""A characteristic with the user's choices applied, its fits, and the verdict on them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tolcore.draft.measurements import Choice
from tolcore.draft.stored_fit import Exclusion
from tolcore.files.measurements.combining import filtered
from tolcore.files.measurements.drawing import with_typed_limits
from tolcore.fitting.fits import FIT_FAMILIES, Fit, Fits, fit_families
from tolcore.fitting.gauge import Gauge, gauge_of, part_means
from tolcore.fitting.groups import groups_by
from tolcore.fitting.percentiles import check_share
from tolcore.fitting.verdict import Assessment, assess, check_required
from tolcore.model.errors import InputError, listing, located
from tolcore.model.measured import Characteristic
from tolcore.model.numbers import parse_number, parse_quantity
from tolcore.model.outcome import Progress, Unavailable, ignore


@dataclass(frozen=True, eq=False)
class Selection:
    """`measured` is what is fitted: the `readings`, or in a gauge study the mean of each part."""

    measured: Characteristic
    readings: Characteristic
    choice: Choice
    source: str
    excluded: tuple[Exclusion, ...]
    # A lower limit of 0 was taken as a natural bound, and nobody said so.
    is_zero_assumed: bool
    gauge: Gauge | Unavailable | None  # None unless it is a gauge study

    @property
    def gauge_sd(self) -> float:
        """To take out of `measured`. A mean of several readings holds less of it."""
        if not (text := self.choice.gauge_sd.strip()):
            return 0.0
        with located(column="gauge's σ"):
            if (sd := parse_quantity(text, self.measured.unit, decimal_comma=True)) < 0:
                raise InputError("A σ cannot be negative.", "Leave out the sign.")
        return sd * math.sqrt(self.measured.n / self.readings.n)


@dataclass(frozen=True, eq=False)
class Finding:
    selection: Selection
    fits: Fits
    assessment: Assessment | None  # None if nothing could be fitted

    @property
    def main_fits(self) -> list[Fit]:
        """The Weibull, and the fit that the verdict goes by."""
        in_use = self.assessment.derived.fit if self.assessment else None
        return [x for x in self.fits.usable.values() if x.family == "weibull" or x is in_use]


def with_filter(measured: Characteristic, choice: Choice) -> Characteristic:
    if choice.kept and choice.filter_by is not None and choice.filter_by in measured.labels:
        return filtered(measured, choice.filter_by, choice.kept)
    return measured


def exclusion_of(measured: Characteristic, position: int) -> Exclusion:
    return Exclusion(line=int(measured.lines[position]), value=float(measured.values[position]))


def _gauge(readings: Characteristic) -> Gauge | Unavailable:
    try:
        return gauge_of(readings)
    except InputError as error:
        return Unavailable(str(error))


def select(measured: Characteristic, choice: Choice) -> Selection:
    source, kept = measured.source, with_filter(measured, choice)
    if kept is not measured:
        source += f", {choice.filter_by} {listing(choice.kept, 20)}"
    is_excluded = np.zeros(len(kept.values), dtype=bool)
    for item in choice.excluded:
        is_excluded |= (kept.lines == item.line) & (kept.values == item.value)
    positions = [] if is_excluded.all() else np.flatnonzero(is_excluded).tolist()
    typed = choice.model_dump(include={"lower", "upper"}, exclude_none=True)
    limited = with_typed_limits(kept.without(positions), typed)
    bounded = limited.with_natural_zero(choice.natural_zero)
    is_unsaid = choice.natural_zero is None and limited.natural_lower is None and limited.lower == 0
    return Selection(
        part_means(bounded) if bounded.gauge_labels else bounded,
        bounded,
        choice,
        source,
        tuple(exclusion_of(kept, position) for position in positions),
        is_zero_assumed=is_unsaid and bounded.natural_lower is not None,
        gauge=_gauge(bounded) if bounded.gauge_labels else None,
    )


def fits_of(
    selection: Selection, families: Iterable[str] = FIT_FAMILIES, progress: Progress = ignore
) -> Fits:
    measured, label = selection.measured, selection.choice.mixture_by
    return fit_families(
        measured,
        families=families,
        progress=progress,
        gauge_sd=selection.gauge_sd,
        groups=None if label is None else groups_by(measured, label),
    )


def parse_required_ppk(text: str) -> float:
    with located(column="required Ppk"):
        return check_required(parse_number(text, decimal_comma=True)) if text.strip() else 1.0


def parse_percentage(text: str) -> float:
    """The share whose value is asked for, from `10`, `10 %` or `B10`."""
    with located(column="share"):
        number = text.strip().lstrip("Bb").rstrip("% ") or "10"
        return check_share(parse_number(number, decimal_comma=True) / 100)


def finding_of(selection: Selection, fits: Fits, required: float = 1.0) -> Finding:
    """By the chosen family, else the recommended one, else the closest although it is rejected."""
    if not (usable := fits.usable):
        return Finding(selection, fits, None)
    wanted = (selection.choice.family, fits.recommended, *usable)
    item = next(usable[family] for family in wanted if family in usable)
    return Finding(selection, fits, assess(selection.measured, fits, item, required))
