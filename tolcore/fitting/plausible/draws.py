"""Drawing the plausible processes: first a family by its Akaike weight, then its parameters."""

from __future__ import annotations

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tolcore.fitting.groups import Groups
from tolcore.fitting.plausible import censored
from tolcore.fitting.plausible.candidates import candidates, normal_draws
from tolcore.fitting.plausible.processes import Mixed, Piecewise, Placed, Processes
from tolcore.fitting.sample import Sample
from tolcore.model.errors import InputError
from tolcore.model.shapes import Array

DRAWS = 2000
CONFIDENCE_TAIL = 0.025
_VALUES_IN_A_TAIL = 10
# How rarely a sample may hold a value as far out as its farthest, before a fit is doubted.
_TOO_RARE = 0.001


@dataclass(frozen=True, eq=False)
class Plausible:
    """Equally likely processes, in random order."""

    parts: Sequence[Processes]
    order: np.ndarray
    # No family explains the farthest values, so the draws follow the values themselves.
    has_stragglers: bool = False

    def cdf(self, x: Array) -> Array:
        return np.concatenate([part.cdf(x) for part in self.parts])[self.order]

    def ppf(self, p: float) -> Array:
        return np.concatenate([part.ppf(p) for part in self.parts])[self.order]


def interval_of(draws: Array) -> tuple[float, float]:
    """With 95 % confidence. Each end is one of the draws, and leaves out as many as it may."""
    ordered, left_out = np.sort(draws), int(CONFIDENCE_TAIL * len(draws))
    return float(ordered[left_out]), float(ordered[-1 - left_out])


def _by_akaike_weights(sample: Sample, rng: np.random.Generator, count: int) -> list[Processes]:
    found = list(censored.candidates(sample) if sample.spans else candidates(sample.condensed()))
    if not found:
        raise InputError("These values leave the spread open.", "Add values, or narrower classes.")
    aics = np.array([item.aic for item in found])
    weights = np.exp((aics.min() - aics) / 2)
    sizes = np.diff(np.round(count * np.cumsum(weights) / weights.sum()), prepend=0).astype(int)
    return [item.draw(rng, size) for item, size in zip(found, sizes.tolist(), strict=True) if size]


def _of_groups(sample: Sample, groups: Groups, rng: np.random.Generator, count: int) -> Processes:
    each = zip(groups.means, groups.sds_for(sample), groups.sizes.astype(int), strict=True)
    drawn = np.array([normal_draws(mean, sd, n, rng, count) for mean, sd, n in each])
    return Mixed(groups.sizes / sample.n, drawn[:, 0], drawn[:, 1])


def _without_a_family(sample: Sample, rng: np.random.Generator, count: int) -> Processes:
    """The shares between ordered values follow a Dirichlet distribution, whatever the process."""
    n = sample.n
    outer = max(1, min(_VALUES_IN_A_TAIL, n // 4))
    from_below = np.geomspace(outer, max(outer, (n - 1) / 2), 40).astype(int)
    ranks = np.append(np.unique(from_below), n - 1 - np.unique(from_below)[::-1])
    gaps = rng.standard_gamma(np.diff(ranks, prepend=-1, append=n), (count, len(ranks) + 1))
    below = np.cumsum(gaps, axis=1)[:, :-1] / gaps.sum(axis=1, keepdims=True)
    knots = np.sort(sample.at_ranks(ranks))
    least, greatest = sample.at_ranks(np.arange(outer)), sample.at_ranks(np.arange(n - outer, n))
    lower_scales, upper_scales = (
        max(float(excess.sum()), 0.05 * sample.sd * outer) / rng.standard_gamma(outer, count)
        for excess in (knots[0] - least, greatest - knots[-1])
    )
    return Piecewise(knots, below, lower_scales, upper_scales)


def are_out_of_reach(sample: Sample, under_its_ends: Array) -> bool:
    """Whether the least or the greatest value is too rare, for the shares that lie under them."""
    return bool(sample.n * min(under_its_ends[0], 1 - under_its_ends[1]) < _TOO_RARE)


def _with_doubt_of_the_readings(drawn: Processes, sample: Sample) -> Processes:
    """Taking the gauge's variance out leaves all the doubt about the readings in a smaller rest."""
    if not sample.gauge_sd:
        return drawn
    kept = sample.sd / math.hypot(sample.sd, sample.gauge_sd)
    middles, widths = drawn.ppf(0.5), drawn.ppf(0.84) - drawn.ppf(0.16)
    ratios, usual = widths / np.median(widths), np.median(middles)
    factors = np.sqrt(np.maximum(1 - (1 - kept**2) / ratios**2, 0.01)) / kept
    return Placed(drawn, usual + (middles - usual) / kept - factors * middles, factors)


def plausible_processes(
    sample: Sample, *, has_family: bool = True, groups: Groups | None = None, count: int = DRAWS
) -> Plausible:
    """The same values always give the same draws, and other values independent ones."""
    rng = np.random.default_rng(zlib.crc32(sample.readings.tobytes()))
    order = rng.permutation(count)

    def of(parts: list[Processes], has_stragglers: bool = False) -> Plausible:
        return Plausible(
            [_with_doubt_of_the_readings(x, sample) for x in parts], order, has_stragglers
        )

    if sample.spans:  # nothing but a family says where these units lie
        return of(_by_akaike_weights(sample, rng, count))
    if has_family:
        found = of(
            [_of_groups(sample, groups, rng, count)]
            if groups
            else _by_akaike_weights(sample, rng, count)
        )
        if not are_out_of_reach(sample, found.cdf(sample.inner_ends).mean(axis=0)):
            return found
    return of([_without_a_family(sample, rng, count)], has_stragglers=has_family)
