"""The nominal and limits that a measurement file gives, as absolute limits."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tolcore.files.measurements.callouts import callout
from tolcore.files.measurements.plan import Stated
from tolcore.files.vocabulary import LOWER, MINUS, NOMINAL, PLUS, SIGNED_MINUS, TOLERANCE, UPPER
from tolcore.model.errors import InputError, located, quoted
from tolcore.model.measured import Characteristic
from tolcore.model.numbers import parse_quantity
from tolcore.model.units import conversion

Given = Mapping[str, float | None]  # by role
Limits = tuple[float | None, float | None]


def _lower_deviation(measured: Characteristic, given: Given, notes: list[str]) -> float | None:
    """Programs differ on its sign. Where the title and the values disagree, the values decide."""
    lower, upper, nominal = given.get(SIGNED_MINUS), given.get(PLUS), given.get(NOMINAL)
    if (minus := given.get(MINUS)) is not None:
        lower = -abs(minus)
    if not lower or upper is None or nominal is None or not len(measured.values):
        return lower
    if lower == upper:
        return -lower
    deviation, size = float(np.median(measured.values)) - nominal, abs(lower)
    if lower > 0 and (lower > upper or (-size <= deviation < size / 2)):
        side = "below"
    elif minus is not None and minus < 0 and size <= deviation <= upper and upper - size < size:
        side = "above"  # a minus tolerance that is negative, in a narrow zone that the values keep
    else:
        return lower
    notes.append(
        f"The lower limit of {quoted(measured.name)} was taken to lie {size:g} {side} the nominal, "
        "where its values are. Check it against the drawing."
    )
    return -size if side == "below" else size


def _deviations(measured: Characteristic, given: Given, notes: list[str]) -> Limits:
    lower, upper = _lower_deviation(measured, given, notes), given.get(PLUS)
    if other := given.get(TOLERANCE):  # for both sides, or for the one that has no title
        return -abs(other) if lower is None else lower, abs(other) if upper is None else upper
    return lower, upper


def _signed_deviations(measured: Characteristic, given: Given, notes: list[str]) -> Limits:
    """As they stand, wherever the values lie, unless they leave no zone between them."""
    lower, upper, name = given.get(SIGNED_MINUS), given.get(PLUS), quoted(measured.name)
    if lower is None or upper is None or lower <= 0 or not len(measured.values):
        return lower, upper
    if lower >= upper > -lower:
        notes.append(
            f"The lower deviation of {name}, {lower:g}, is not below the upper. It was taken as "
            f"{-lower:g}; check it against the drawing."
        )
        return -lower, upper
    if -lower <= np.median(measured.values) - (given.get(NOMINAL) or 0) < lower < upper:
        notes.append(
            f"The file gives {name} the deviations +{upper:g}/+{lower:g}, both above the nominal, "
            "and most values lie below them. If the drawing differs, type its limits."
        )
    return lower, upper


def _is_mistitled(
    measured: Characteristic, nominal: float, limits: Limits, as_deviations: bool
) -> bool:
    """Some machines head deviations "limit". The values show it, by lying far from any such."""
    if not len(measured.values):
        return False
    stated = [limit for limit in limits if limit is not None]
    middle, median = sum(stated) / len(stated), float(np.median(measured.values))
    as_titled, otherwise = abs(median - nominal - middle), abs(median - middle)
    if not as_deviations:
        as_titled, otherwise = otherwise, as_titled
    return otherwise < as_titled / 10 and as_titled > 3 * (max(stated) - min(stated) or abs(middle))


def _are_small_beside(nominal: float, limits: Limits) -> bool:
    """Too small for limits of that size. Values that keep them are deviations too."""
    return max(abs(limit or 0) for limit in limits) < abs(nominal) / 2


def _without_nominal(measured: Characteristic, limits: Limits, notes: list[str]) -> Characteristic:
    """Flatness and the like have a tolerance alone, and values from zero up to about that."""
    upper, values = limits[1], measured.values
    if upper and len(values) and values.min() >= 0 and np.median(values) <= 3 * upper:
        return replace(measured, upper=upper, natural_lower=0.0)
    notes.append(f"{quoted(measured.name)} has a tolerance but no nominal; type its limits.")
    return measured


def _checked(measured: Characteristic, notes: list[str]) -> Characteristic:
    lower, upper, name = measured.lower, measured.upper, quoted(measured.name)
    if lower is None or upper is None or not len(measured.values):
        return measured
    if lower > upper:
        notes.append(f"The limits of {name} are reversed in the file; type them.")
        return replace(measured, lower=None, upper=None)
    size, spread = abs(np.median(measured.values)), np.ptp(measured.values)
    if measured.nominal and upper - lower > max(size, 1000 * spread) and 100 * spread < size:
        notes.append(
            f"The limits of {name}, {lower:g} to {upper:g}, are as wide as its size. Its tolerance "
            "may be in another unit."
        )
    if abs(np.median(measured.values) - (lower + upper) / 2) > 5 * (upper - lower):
        notes.append(
            f"The values of {name} lie far from its limits, {lower:g} to {upper:g}. They may be "
            "deviations, or in another unit."
        )
    return measured


def with_drawing(
    measured: Characteristic, given: Given, notes: list[str], *, are_signed: bool = False
) -> Characteristic:
    """`notes` takes the doubts. `are_signed` if the format's specification signs deviations."""
    nominal, limits = given.get(NOMINAL), (given.get(LOWER), given.get(UPPER))
    if are_deviations := limits == (None, None):
        limits = (_signed_deviations if are_signed else _deviations)(measured, given, notes)
    if not any(limits) and (are_deviations or limits[0] == limits[1]):
        return replace(measured, nominal=nominal)
    if nominal and _is_mistitled(measured, nominal, limits, are_deviations):
        name = quoted(measured.name)
        are_deviations = not are_deviations
        if are_deviations:
            notes.append(f"The limits of {name} were read as deviations from the nominal.")
        elif _are_small_beside(nominal, limits):
            notes.append(f"{name} holds deviations from its nominal, not sizes.")
            nominal = 0.0
        else:
            notes.append(f"The limits of {name} were read as absolute limits.")
    lower, upper = limits
    if are_deviations:
        if nominal is None:
            return _without_nominal(measured, limits, notes)
        lower, upper = (None if x is None else float(f"{nominal + x:.14g}") for x in limits)
    return _checked(replace(measured, nominal=nominal, lower=lower, upper=upper), notes)


def factor_between(unit: str, measured: Characteristic) -> float:
    """From a unit in the drawing to that of the values. 1 if that is not known."""
    with suppress(InputError):
        return conversion(unit, measured.unit)
    return 1.0


def drawing_in_title(title: str, line: int) -> list[Stated]:
    """From one such as `Bore 12 ±0.02`."""
    if not re.search("[±+]", title):  # `Bore 12 h7` may as well be a name
        return []
    words = title.split()[:12]
    endings = (" ".join(words[start:]) for start in range(len(words)))
    found = next((text for text in endings if NOMINAL in callout(text)), None)
    return [(TOLERANCE, found, line, "")] if found else []


def with_typed_limits(measured: Characteristic, typed: Mapping[str, str]) -> Characteristic:
    """`typed` replaces `nominal`, `lower` or `upper`; blank text removes one."""
    values = {name: getattr(measured, name) for name in ("nominal", "lower", "upper")}
    for name, text in typed.items():
        with located(column=name):
            values[name] = parse_quantity(text, measured.unit) if text.strip() else None
    if None not in (values["lower"], values["upper"]) and values["lower"] >= values["upper"]:
        raise InputError("The lower limit is not below the upper.", "Swap or correct them.")
    return replace(measured, **values)
