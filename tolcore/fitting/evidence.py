"""What the values behind a measured row say about its fit."""

from __future__ import annotations

import threading
from dataclasses import dataclass, replace

import numpy as np
from cachetools import LRUCache, cached

from tolcore.fitting.doubts import Doubt, chart_for, doubts_about, plausible_for
from tolcore.fitting.estimators import ESTIMATORS
from tolcore.fitting.fits import FEWEST_VALUES, FIT_FAMILIES, fit_families
from tolcore.fitting.groups import Groups
from tolcore.fitting.plausible.draws import Plausible
from tolcore.fitting.sample import Sample
from tolcore.fitting.strays import Outside
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.measured import MIXTURE, Measured, empirical
from tolcore.model.shapes import Array, Distribution

DRAWS_FOR_A_CHAIN = 600


@dataclass(frozen=True, eq=False)
class Evidence:
    n: int
    doubts: tuple[Doubt, ...]
    plausible: Plausible | None  # None if the values give no fit
    smooth: Distribution | None = None  # the fit that could hide a stray
    strays: Outside | None = None  # parts outside the row's drawing that the fit does not expect

    def shares_below(self, x: Array) -> Array:
        """For each plausible process. Strays recur as often as their count makes plausible."""
        assert self.plausible is not None
        below = self.plausible.cdf(x)
        if (strays := self.strays) is None:
            return below
        shares = strays.share_at((np.arange(len(below)) + 0.5) / len(below))[:, None]
        of_strays = Sample.of(strays.values, 0.0, strays.counts)
        return (1 - shares) * below + shares * empirical(of_strays.readings, of_strays.counts).cdf(
            x
        )


def _key(process: Measured) -> object:
    """By hashes, so that the cache keeps no values alive."""
    rest = process.family, process.members, process.tally, process.gauge_sd
    return hash(process.values), len(process.values), hash(rest)


@cached(LRUCache(256), key=_key, lock=threading.Lock())
def _of_the_values(process: Measured) -> Evidence:
    measured = process.tally.unpacked("", process.values)
    if measured.n < FEWEST_VALUES:
        return Evidence(measured.n, ("few",), None)
    groups = Groups.of_members(measured, process.members) if process.family == MIXTURE else None
    families = [process.family] if process.family in ESTIMATORS else FIT_FAMILIES
    try:
        fits = fit_families(measured, families=families, groups=groups, gauge_sd=process.gauge_sd)
        item = fits.usable[process.family]
        drawn = plausible_for(fits, item, DRAWS_FOR_A_CHAIN)
    except (InputError, KeyError):
        return Evidence(measured.n, ("no_family",), None)
    doubts = doubts_about(fits, item, chart_for(measured, fits, item), drawn)
    return Evidence(measured.n, doubts, drawn, fits.smooth(item).distribution)


@cached(LRUCache(1024), key=lambda process, *limits: (_key(process), limits), lock=threading.Lock())
def _strays(process: Measured, lower: float, upper: float) -> Outside | None:
    outside = Outside.of(
        replace(process.tally.unpacked("", process.values), lower=lower, upper=upper)
    )
    smooth = _of_the_values(process).smooth
    return outside if smooth and outside.contradicts(smooth.outside(lower, upper)) else None


def evidence_for(row: Dimension) -> Evidence:
    """For a measured row. Its values are held against its drawing, after any planned change."""
    process = row.process.measurements
    assert process is not None
    found, fitted, planned = _of_the_values(process), process.as_fitted(), process.distribution()
    if not (row.half_width and planned.sd):
        return found
    limits = (
        float(f"{fitted.mean + (limit - planned.mean) * fitted.sd / planned.sd:.12g}")
        for limit in (row.minimum, row.maximum)
    )
    if strays := _strays(process, *limits):
        return replace(found, doubts=(*found.doubts, "strays"), strays=strays)
    return found
