"""Capability indices, each with the method that gave it."""

from __future__ import annotations

from dataclasses import dataclass

from tolcore.fitting.estimators import family_label
from tolcore.fitting.fits import Fit
from tolcore.fitting.sample import Sample
from tolcore.fitting.stability import ControlChart, subgroup_sd
from tolcore.model.families import THREE_SIGMA_TAIL
from tolcore.model.measured import EMPIRICAL, Characteristic


@dataclass(frozen=True)
class Capability:
    symbol: str  # Cp or Pp; the index that allows for centring adds a k
    method: str
    potential: float | None
    actual: float | None


def _indices(
    symbol: str, method: str, points: tuple[float, ...], drawing: Characteristic
) -> Capability:
    low, middle, high = points
    lower, upper = drawing.lower, drawing.upper
    if not low < middle < high:
        return Capability(symbol, method, None, None)
    sides = [] if lower is None else [(middle - lower) / (middle - low)]
    sides += [] if upper is None else [(upper - middle) / (high - middle)]
    potential = None if lower is None or upper is None else (upper - lower) / (high - low)
    return Capability(symbol, method, potential, min(sides, default=None))


def capabilities(
    measured: Characteristic, sample: Sample, chart: ControlChart, item: Fit
) -> tuple[Capability, ...]:
    """The last entry is the one that goes with the fit."""

    def normal(symbol: str, method: str, sd: float) -> Capability:
        points = tuple(sample.mean + side * sd for side in (-3, 0, 3))
        return _indices(symbol, f"Normal, {method}", points, measured)

    found = []
    labels = measured.labels.get(measured.subgroup)
    if labels is not None and (within := subgroup_sd(measured.values, labels)):
        found.append(normal("Cp", "within spread from subgroup ranges", within))
    elif chart.is_stable is not None:
        found.append(normal("Cp", "within spread from moving ranges", chart.within_sd))
    found.append(normal("Pp", "overall spread", sample.sd))
    # A small sample's extremes lie well inside its 0.135 % points, and would flatter the process.
    if item.family != "normal" and (item.family != EMPIRICAL or sample.n * THREE_SIGMA_TAIL > 2):
        points = item.distribution.ppf([THREE_SIGMA_TAIL, 0.5, 1 - THREE_SIGMA_TAIL]).tolist()
        method = f"{family_label(item.family)}, 0.135 %, 50 % and 99.865 % points"
        found.append(_indices("Pp", method, tuple(points), measured))
    return tuple(found)
