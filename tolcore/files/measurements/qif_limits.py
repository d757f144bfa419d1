"""The nominal and limits of a QIF characteristic."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tolcore.files.measurements.drawing import with_drawing
from tolcore.files.measurements.qif_records import Field, QifRecord
from tolcore.model.errors import listing, quoted
from tolcore.model.measured import Characteristic

_ZONES = {
    *("Angularity", "Circularity", "CircularRunout", "Coaxiality", "Concentricity", "Conicity"),
    *("Cylindricity", "Ellipticity", "Flatness", "OtherForm", "Parallelism", "Perpendicularity"),
    *("Position", "Sphericity", "Straightness", "Symmetry", "Toroidicity", "TotalRunout"),
}
_BONUS = (
    "A bonus tolerance applies to {}. The limit is the stated one without the bonus, so more "
    "parts may pass than it shows."
)
_WIDTH = (
    "The profile values of {} were read as widths of a zone, from 0 to the tolerance. If they "
    "are signed deviations, type half the tolerance as the limit on each side."
)
_SIGNED = (
    "Some values of {} are negative, so the zone was taken to lie on both sides of the nominal."
)
_NO_ZONE = "The tolerance zone of {} has no fixed limits; type them."
_OWN_SIZE = (
    "The file gives {} the nominal of another feature. The feature's own size was used, with the "
    "same deviations; check them against the drawing."
)
_OTHER_LIMITS = "The file gives {} the limits of another feature; type its own."
_FAR = "The values of {} lie far from the limits in the file. Check that they belong together."


class Doubts:
    """One warning for each kind of doubt, naming all that it concerns."""

    def __init__(self) -> None:
        self._names = defaultdict[str, dict[str, None]](dict)

    def add(self, sentence: str, name: str) -> None:
        self._names[sentence][quoted(name)] = None

    def sentences(self) -> list[str]:
        return [sentence.format(listing(names)) for sentence, names in self._names.items()]


@dataclass(frozen=True)
class StatedLimits:
    """What the file says of one characteristic. `number` converts to the values' unit."""

    name: str
    kind: str
    nominal: QifRecord
    definition: QifRecord
    shared_tolerance: QifRecord
    number: Callable[[Field | None], float | None]
    # The size of the feature itself, if the characteristic covers several.
    own_size: float | None
    has_bonus: bool
    is_deviation: bool


def _signed_zone(item: Characteristic, stated: StatedLimits, width: float) -> Characteristic:
    upper = stated.number(stated.definition.first("OuterDisposition"))
    if upper is None:
        upper = width / 2 + (stated.number(stated.definition.first("UnequallyDisposedZone")) or 0)
    lower, upper = (float(f"{limit:.14g}") for limit in (upper - width, upper))
    return replace(item, nominal=0.0, lower=lower, upper=upper)


def _fixed_width(stated: StatedLimits, *, is_signed: bool) -> float | None:
    """The width of the zone. None if it has none, if it varies, or if the zone may shift."""
    width = stated.number(stated.definition.first("ToleranceValue"))
    may_shift = is_signed and stated.definition.text("OffsetZone") in {"true", "1"}
    if not width or width < 0 or may_shift or stated.kind.endswith("NonUniform"):
        return None
    return width


def _with_zone(item: Characteristic, stated: StatedLimits, doubts: Doubts) -> Characteristic:
    definition = stated.definition
    is_stated_signed = stated.is_deviation or stated.kind == "PointProfile"
    is_signed = is_stated_signed or bool((item.values < 0).any())
    width = _fixed_width(stated, is_signed=is_signed)
    if stated.has_bonus or definition.text("MaterialCondition").startswith(("MAXIMUM", "LEAST")):
        doubts.add(_BONUS, stated.name)
    if width is None:
        if definition.id:
            doubts.add(_NO_ZONE, stated.name)
        return replace(item, nominal=0.0, natural_lower=None if is_signed else 0.0)
    if is_signed:
        if not is_stated_signed:
            doubts.add(_SIGNED, stated.name)
        return _signed_zone(item, stated, width)
    if "Profile" in stated.kind:
        doubts.add(_WIDTH, stated.name)
    return replace(item, nominal=0.0, upper=width, natural_lower=0.0)


def _given(stated: StatedLimits) -> dict[str, float | None]:
    given = {"nominal": stated.number(stated.nominal.first("TargetValue"))}
    are_limits = stated.definition.text("Tolerance/DefinedAsLimit") in {"true", "1"}
    for side, name in (("lower", "MinValue"), ("upper", "MaxValue")):
        entry = stated.definition.first(f"Tolerance/{name}") or stated.shared_tolerance.first(name)
        given[f"{side}_{'limit' if are_limits else 'tolerance'}"] = stated.number(entry)
    return given


def _beyond(item: Characteristic, value: float) -> float:
    """How far a value lies outside the limits."""
    below = 0.0 if item.lower is None else item.lower - value
    return max(below, 0.0 if item.upper is None else value - item.upper, 0.0)


def _with_size(
    item: Characteristic, stated: StatedLimits, doubts: Doubts, notes: list[str]
) -> Characteristic:
    given, size = _given(stated), stated.own_size
    found = with_drawing(item, given, notes, are_signed=True)
    median = float(np.median(item.values))
    # Some programs put holes of several sizes under one characteristic, with one nominal.
    if size is not None and _beyond(found, size) and abs(median - size) < _beyond(found, median):
        if "lower_limit" in given:
            doubts.add(_OTHER_LIMITS, item.name)
            return replace(item, nominal=size)
        doubts.add(_OWN_SIZE, item.name)
        return with_drawing(item, given | {"nominal": size}, notes, are_signed=True)
    is_two_sided = found.lower is not None and found.upper is not None
    if is_two_sided and _beyond(found, median) > 3 * ((found.upper or 0) - (found.lower or 0)):
        doubts.add(_FAR, item.name)
    return found


def with_limits(
    item: Characteristic, stated: StatedLimits, doubts: Doubts, notes: list[str]
) -> Characteristic:
    if stated.kind in _ZONES or "Profile" in stated.kind:
        return _with_zone(item, stated, doubts)
    return _with_size(item, stated, doubts, notes)
