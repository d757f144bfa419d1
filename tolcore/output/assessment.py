"""The verdict on a measured characteristic, in words."""

from __future__ import annotations

from dataclasses import dataclass

from tolcore.fitting.estimators import family_label
from tolcore.fitting.verdict import LEAST_PROMISE_PPM, Assessment, Estimate, Status
from tolcore.measuring.selection import Selection
from tolcore.model.errors import InputError, quoted
from tolcore.model.formatting import limits_text, ppm_text, significant, tolerance_text, with_unit
from tolcore.model.measured import Characteristic
from tolcore.output.digits import about, index_texts, rate_interval_text, rate_text
from tolcore.output.doubts import doubts_text
from tolcore.output.table import FAIL, NOTHING, PASS

_HEADLINES = {
    "pass": "{name} holds its drawing{level}",
    "fail": "{name} does not hold its drawing{level}",
    "unsure": "Unsure whether {name} holds its drawing{level}",
    "open": "{name}",
}
_STATUSES = {"pass": PASS, "fail": FAIL, "unsure": "△ Unsure", "open": "No limits"}
_MOST_MORE_PARTS = 2000


@dataclass(frozen=True)
class Derived:
    """The derived limits. A side that needs none is None."""

    lower: float | None
    upper: float | None


@dataclass(frozen=True, kw_only=True)
class FitVerdict:
    """Whether a measured process holds its drawing.

    Attributes
    ----------
    status : "pass", "unsure", "fail", or "open" where there are no limits.
    headline, detail : The answer, and the figures behind it.
    ppk, cpk, ppm : The capability and the rate outside, each with its 95 % `_interval`.
    derived : The limits that the process can hold.
    doubts : About the measurements, such as too few values.
    """

    status: Status
    headline: str
    detail: str
    ppk: float | None
    ppk_interval: tuple[float, float] | None
    cpk: float | None
    cpk_interval: tuple[float, float] | None
    ppm: float | None
    ppm_interval: tuple[float, float] | None
    derived: Derived
    doubts: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<FitVerdict {self.status!r}: {self.headline}>"

    @property
    def tone(self) -> Status:
        """Its colour and icon. A doubtful fit never gets a plain pass."""
        return "unsure" if self.status == "pass" and self.doubts else self.status


def derived_text(found: Assessment) -> str:
    held, unit = found.tolerance, found.derived.measured.unit
    if held.lower is None or held.upper is None:
        return limits_text(held.lower, held.upper, unit)
    deviations = tolerance_text(held.low - held.nominal, held.high - held.nominal, 6)
    return with_unit(f"{significant(held.nominal, 12)} {deviations}", unit)


def ppk_text(found: Assessment, confidence: str = "") -> str:
    if found.ppk is None:
        return NOTHING
    value, ends = index_texts(found.ppk.value, found.ppk.interval, found.required)
    return f"{value} ({ends}{confidence})"


def measured_rate_text(ppm: Estimate | None) -> str:
    if ppm is None:
        return NOTHING
    if ppm.high <= LEAST_PROMISE_PPM:
        return ppm_text(LEAST_PROMISE_PPM, is_bound=True)
    if ppm.value < LEAST_PROMISE_PPM:
        ends = rate_interval_text((0, ppm.high))
        return f"{ppm_text(LEAST_PROMISE_PPM, is_bound=True)} (but {ends})"
    ends = rate_interval_text((ppm.low if ppm.low >= LEAST_PROMISE_PPM else 0, ppm.high))
    text = rate_text(ppm.value, ppm.interval)
    return f"{text} ({ends})" if ends else text


def status_text(found: Assessment) -> str:
    """For a table."""
    if not found.doubts:
        return _STATUSES[found.status]
    status = "△ Pass" if found.status == "pass" else _STATUSES[found.status]
    return f"{status}; {doubts_text(found.doubts)}"


def next_step(found: Assessment) -> str:
    if found.status == "open":
        return "Type the drawing's limits to compare the process with them."
    if found.status == "unsure" and "strays" in found.doubts:
        return "The rate goes by the parts found outside. Look for the cause."
    if (more := found.more_parts) is not None:
        if more > (most := max(_MOST_MORE_PARTS, 10 * found.derived.sample.n)):
            return f"This close to the required Ppk, it takes over {about(most)} more parts."
        return f"About {about(more)} more parts would settle it."
    if found.status != "fail":
        return ""
    potential = found.derived.capabilities[-1].potential or 0
    if potential >= found.required and found.derived.mean_differs:
        return "The spread would fit if the process were centred."
    return "Improve the process, or open the drawing to the derived tolerance."


def against_drawing_text(found: Assessment) -> str:
    derived, measured = found.derived, found.derived.measured
    if found.ppk is None:
        return next_step(found)
    return (
        f"Ppk is {ppk_text(found, ' with 95 % confidence')}, and "
        f"{significant(found.required)} is required. Against "
        f"{limits_text(measured.lower, measured.upper, measured.unit)}, expect "
        f"{measured_rate_text(found.ppm)} outside. Measured outside: "
        f"{derived.outside.count:,} of {derived.sample.n:,}. {next_step(found)}"
    ).strip()


def units_text(measured: Characteristic) -> str:
    if suspended := measured.suspended_count:
        return f"{measured.n - suspended:,} failed and {suspended:,} suspended units"
    if measured.is_censored:
        return f"{measured.n:,} units in {len(measured.values):,} classes"
    return f"{measured.n:,} values"


def _basis_text(found: Assessment, selection: Selection) -> str:
    derived = found.derived
    units = units_text(selection.measured)
    if selection.gauge:
        units = f"the means of {selection.measured.n:,} parts"
    text = f"By the {family_label(derived.fit.family)} fit to {units}"
    if selection.source:
        text += f" from {selection.source}"
    if selection.excluded:
        text += f", with {len(selection.excluded)} excluded"
    if derived.sample.gauge_sd:
        text += f"; a gauge's σ of {selection.choice.gauge_sd.strip()} is taken out"
    if derived.measured.natural_lower == 0:
        text += "; zero is a natural bound, not a limit"
    return f"{text}. The derived tolerance allows for the sample's size, and is rounded up."


def fit_verdict(found: Assessment, selection: Selection) -> FitVerdict:
    level = "" if found.required == 1 else f" at Ppk {significant(found.required)}"
    headline = _HEADLINES[found.status].format(name=selection.measured.name, level=level)
    derived, doubts = f"the derived tolerance is {derived_text(found)}", doubts_text(found.doubts)
    if not found.doubts:
        headline += f": {derived}"
    elif found.status == "open":
        headline += f": {derived}, but {doubts}"
    else:
        headline += f", {'but' if found.status == 'pass' else 'and'} {doubts}: {derived}"
    return FitVerdict(
        status=found.status,
        headline=headline,
        detail=f"{against_drawing_text(found)} {_basis_text(found, selection)}",
        ppk=found.ppk.value if found.ppk else None,
        ppk_interval=found.ppk.interval if found.ppk else None,
        cpk=found.cpk.value if found.cpk else None,
        cpk_interval=found.cpk.interval if found.cpk else None,
        ppm=found.ppm.value if found.ppm else None,
        ppm_interval=found.ppm.interval if found.ppm else None,
        derived=Derived(found.tolerance.lower, found.tolerance.upper),
        doubts=tuple(doubts_text([doubt]) for doubt in found.doubts),
    )


def assumed_zero_warning(selection: Selection) -> str:
    return (
        f"The lower limit of {quoted(selection.measured.name)} is 0 and no value is negative, so "
        "zero was taken as a natural bound, as for a flatness. If parts can fall below it, as a "
        "gap or a deviation can, that is wrong."
    )


def no_ppk_text(error: InputError | None) -> str:
    if error:
        return f"There is no Ppk. {error}"
    return "There are too few different values for a Ppk."
