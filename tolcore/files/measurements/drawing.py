"""The nominal and limits that a measurement file gives, as absolute limits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tolcore.model.errors import InputError, located, quoted
from tolcore.model.measured import Characteristic
from tolcore.model.numbers import parse_quantity


def with_drawing(
    measured: Characteristic, given: Mapping[str, float | None], notes: list[str]
) -> Characteristic:
    """`given` is keyed by the meanings in `vocabulary.LIMITS`."""
    nominal = given.get("nominal")
    lower, upper = given.get("lower limit"), given.get("upper limit")
    are_deviations = lower is None and upper is None
    if are_deviations:
        lower, upper = given.get("lower tolerance"), given.get("upper tolerance")
        if (minus := given.get("minus tolerance")) is not None:
            lower = -abs(minus)
        elif lower is not None and lower == upper:
            lower = -lower
        if lower is None and upper is None and (half_width := given.get("tolerance")):
            lower, upper = -half_width, half_width
    if not lower and not upper and (are_deviations or lower == upper):
        return replace(measured, nominal=nominal)

    stated = [limit for limit in (lower, upper) if limit is not None]
    if nominal and len(measured.values):
        # Some machines head deviations "limit". The values show it, by lying far from any such.
        middle, median = sum(stated) / len(stated), float(np.median(measured.values))
        as_deviations, as_limits = abs(median - nominal - middle), abs(median - middle)
        as_named, otherwise = (
            (as_deviations, as_limits) if are_deviations else (as_limits, as_deviations)
        )
        if otherwise < as_named / 10 and as_named > 3 * (max(stated) - min(stated) or abs(middle)):
            are_deviations = not are_deviations
            reading = "deviations from the nominal" if are_deviations else "absolute limits"
            notes.append(f"The limits of {quoted(measured.name)} were read as {reading}.")
    if are_deviations:
        if nominal is None:
            notes.append(
                f"{quoted(measured.name)} has a tolerance but no nominal; type its limits."
            )
            return measured
        lower, upper = (None if x is None else float(f"{nominal + x:.14g}") for x in (lower, upper))
    if lower is not None and upper is not None and lower > upper:
        notes.append(f"The limits of {quoted(measured.name)} are reversed in the file; type them.")
        lower = upper = None
    return replace(measured, nominal=nominal, lower=lower, upper=upper)


def with_typed_limits(measured: Characteristic, typed: Mapping[str, str]) -> Characteristic:
    """`typed` replaces `nominal`, `lower` or `upper`; blank text removes one."""
    values = {name: getattr(measured, name) for name in ("nominal", "lower", "upper")}
    for name, text in typed.items():
        with located(column=name):
            values[name] = parse_quantity(text, measured.unit) if text.strip() else None
    if None not in (values["lower"], values["upper"]) and values["lower"] >= values["upper"]:
        raise InputError("The lower limit is not below the upper.", "Swap or correct them.")
    return replace(measured, **values)
