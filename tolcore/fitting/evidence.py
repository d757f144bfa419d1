"""What the values behind a measured row say about its fit."""

from __future__ import annotations

import threading
from dataclasses import dataclass

import numpy as np
from cachetools import LRUCache, cached

from tolcore.fitting.doubts import Doubt, chart_for, doubts_about, plausible_for
from tolcore.fitting.estimators import ESTIMATORS
from tolcore.fitting.fits import FEWEST_VALUES, FIT_FAMILIES, fit_families
from tolcore.fitting.groups import Groups
from tolcore.fitting.plausible.draws import Plausible
from tolcore.model.measured import MIXTURE, Measured

DRAWS_FOR_A_CHAIN = 600


@dataclass(frozen=True, eq=False)
class Evidence:
    n: int
    doubts: tuple[Doubt, ...]
    plausible: Plausible | None  # None if the values give no fit


def _key(process: Measured) -> object:
    """By hashes, so that the cache keeps no values alive."""
    return hash(process.values), len(process.values), process.family, hash(process.members)


@cached(LRUCache(256), key=_key, lock=threading.Lock())
def evidence_for(process: Measured) -> Evidence:
    values = np.frombuffer(process.values, "<f8")
    if len(values) < FEWEST_VALUES:
        return Evidence(len(values), ("few",), None)
    groups = Groups.of_members(values, process.members) if process.family == MIXTURE else None
    families = [process.family] if process.family in ESTIMATORS else FIT_FAMILIES
    fits = fit_families(values, families=families, groups=groups)
    if (item := fits.usable.get(process.family)) is None:
        return Evidence(len(values), ("no_family",), None)
    drawn = plausible_for(fits, item, DRAWS_FOR_A_CHAIN)
    doubts = doubts_about(fits, item, chart_for(values, fits, item), drawn)
    return Evidence(len(values), doubts, drawn)
