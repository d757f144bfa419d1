"""The step in which a gauge reads, found from the readings."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from tolcore.model.shapes import Array

_MOST_OFF_STEP = 0.02  # of the readings; one is always allowed
_TOO_RARE_FOR_CHANCE = 1e-4


def _printed_decimals(readings: Array) -> int | None:
    """The last decimal place that any reading uses; None if they were not rounded."""
    largest = float(np.abs(readings).max())
    for decimals in range(-3, 11 - math.ceil(math.log10(largest))):
        scaled = readings * 10.0**decimals
        if np.abs(scaled - np.round(scaled)).max() < 1e-14 * largest * 10.0**decimals:
            return decimals
    return None


def _common_step(readings: Array, counts: Array, printed: float) -> float:
    """The spacing of the frequent readings, if nearly all keep to it as closely as printed.

    That finds 0.0005 in among millimetres with three decimals, also if someone read a half step.
    """
    gaps, weights = np.diff(readings), np.minimum(counts[1:], counts[:-1])
    usual = np.quantile(gaps, 0.5, weights=weights, method="inverted_cdf")
    step = float(
        gaps[np.abs(gaps - usual) <= max(0.2 * usual, min(1.01 * printed, 0.6 * usual))].mean()
    )
    if step < 2 * printed:
        return 0.0
    offsets = readings - readings[np.argmax(counts)]
    for reach in (0.35, 0.3):
        places = np.round(offsets / step)
        near = np.abs(offsets / step - places) < reach
        if np.ptp(places[near]) < 2:
            return 0.0
        step, origin = np.polyfit(places[near], offsets[near], 1)
        offsets = offsets - origin
    slack = min(max(0.8 * printed, 0.01 * step), 0.3 * step)
    n, off = counts.sum(), counts[np.abs(offsets - step * places) > slack].sum()
    if off > max(1, _MOST_OFF_STEP * n) or n - off < 4:
        return 0.0
    # A gauge as fine as the print would put this share on the steps. Two readings fixed the steps.
    chance = special.betainc(n - off - 2, off + 1, 2 * slack / step)
    return step if chance < _TOO_RARE_FOR_CHANCE else 0.0


def _least_step(readings: Array) -> float:
    """The least gap, if all gaps are multiples of it. Sparse readings show no other sign."""
    gaps = np.diff(readings)
    step = float(gaps.sum() / np.round(gaps / np.mean(gaps[gaps < 1.6 * gaps.min()])).sum())
    places = (readings - readings[0]) / step
    return step if np.abs(places - np.round(places)).max() < (0.3 if len(gaps) > 7 else 0.01) else 0


def gauge_step(readings: Array, counts: Array) -> float:
    """For distinct, ascending readings. It is 0 if they show no rounding."""
    if len(readings) < 2:
        return 0.0
    decimals = _printed_decimals(readings)
    # 0.1 + 0.2 and 0.3 are one reading.
    starts = np.flatnonzero(np.diff(readings, prepend=-np.inf) > 1e-13 * np.abs(readings).max())
    if counts.max() > 1 and len(starts) > 1:
        printed = 0.0 if decimals is None else 10.0**-decimals
        step = _common_step(readings[starts], np.add.reduceat(counts, starts), printed)
        if step := step or _least_step(readings[starts]):
            return float(f"{step:.10g}")
    if decimals is None:
        return 0.0
    whole = np.round(readings * 10.0**decimals)
    return float(np.gcd.reduce(np.diff(whole).astype(np.int64))) / 10.0**decimals
