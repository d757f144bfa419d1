"""The Monte Carlo method: quantiles and counted failures of random assemblies."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray
from scipy import special

from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain
from tolcore.stack.results import MethodResult, NotApplicable
from tolcore.stack.simulated.sampling import LOT_SIZE, draw


def clopper_pearson(
    failures: float, trials: float, confidence: float = 0.95
) -> tuple[float, float]:
    tail = (1 - confidence) / 2
    passes = trials - failures
    lower = special.betaincinv(failures, passes + 1, tail) if failures else 0.0
    upper = special.betaincinv(failures + 1, passes, 1 - tail) if passes else 1.0
    return float(lower), float(upper)


def failed(chain: Chain, values: Array) -> NDArray[np.bool_]:
    lower, upper = chain.requirement.lower, chain.requirement.upper
    inside = values >= (-math.inf if lower is None else lower - chain.rounding_error)
    if upper is not None:
        inside &= values <= upper + chain.rounding_error
    return ~inside


def _tail_quantiles(values: Array, tail: float) -> tuple[float, float]:
    """`np.quantile` at both tails, but sorting only the values that a pilot puts in them."""
    position = tail * (len(values) - 1)
    index, weight = int(position), position % 1
    low, high = np.quantile(values[:8192], [min(0.5, 2 * tail + 0.003), max(0.5, 0.997 - 2 * tail)])
    lowest, highest = values.compress(values <= low), values.compress(values >= high)
    if min(len(lowest), len(highest)) < index + 2:
        lowest = highest = values
    first, second = np.partition(lowest, [index, index + 1])[index : index + 2]
    last, before = -np.partition(-highest, [index, index + 1])[index : index + 2]
    return float(first + weight * (second - first)), float(last + weight * (before - last))


def mean_and_sd(values: Array) -> tuple[float, float]:
    """In slices, so that no second array of the full length is needed."""
    origin, total, squares = float(values[0]), 0.0, 0.0
    for start in range(0, len(values), 65_536):
        part = values[start : start + 65_536] - origin
        total += float(part.sum())
        squares += float(np.einsum("i,i", part, part))
    count = len(values)
    return origin + total / count, math.sqrt(max(0.0, squares - total**2 / count) / (count - 1))


def _touching_ends(
    chain: Chain, values: Array, ends: tuple[float, float], sd: float
) -> tuple[float, float]:
    """Puts an end on its limit if it crosses it by no more than sampling noise.

    The noise is 3σ of the count beyond the limit, but at most a tenth of that count: a short run
    must not pass for being vague.
    """
    expected = chain.settings.tail * len(values)
    allowed = expected + min(3 * math.sqrt(expected), 0.1 * expected)
    (low, high), lower, upper = ends, chain.requirement.lower, chain.requirement.upper
    near = 0.1 * sd  # a discrete result can jump far with few assemblies
    if lower is not None and 0 < lower - low < near and np.sum(values < lower) <= allowed:
        low = lower
    if upper is not None and 0 < high - upper < near and np.sum(values > upper) <= allowed:
        high = upper
    return low, high


def lot_effect(failures: NDArray[np.bool_]) -> float:
    """How many assemblies of one lot are worth one independent assembly."""
    rates = failures[: len(failures) // LOT_SIZE * LOT_SIZE].reshape(-1, LOT_SIZE).mean(axis=1)
    rate = float(rates.mean())
    if len(rates) < 2 or rate in (0, 1):
        return LOT_SIZE
    return max(1.0, float(rates.var(ddof=1)) * LOT_SIZE / (rate * (1 - rate)))


def defined(values: Array) -> Array:
    """The values without those outside the formula's domain."""
    return values[~np.isnan(values)] if np.isnan(values.sum()) else values


def summarise(chain: Chain, values: Array, *, in_lots: bool = False) -> MethodResult:
    numbers = values if chain.is_linear else defined(values)
    tail = chain.settings.tail
    if len(numbers) < 10:
        raise NotApplicable("The formula has no value for nearly every simulated assembly.")
    mean, sd = mean_and_sd(numbers)
    lower, upper = _touching_ends(chain, numbers, _tail_quantiles(numbers, tail), sd)
    undefined = 1 - len(numbers) / len(values)
    ppm, interval, count = None, None, 1
    if chain.requirement.has_limits:
        failures = failed(chain, values)
        count = int(np.count_nonzero(failures))
        effect = lot_effect(failures) if in_lots else 1.0
        low, high = clopper_pearson(count / effect, len(values) / effect)
        ppm, interval = 1e6 * (count / len(values) if count else high), (1e6 * low, 1e6 * high)
    return MethodResult(
        lower=lower,
        upper=upper,
        mean=mean,
        margin=chain.margin(lower, upper),
        sd=sd,
        ppm=ppm,
        ppm_is_bound=count == 0,
        ppm_interval=interval,
        undefined_share=undefined,
        overruled=undefined > tail or (undefined > 0 and count > 2 * tail * len(values)),
    )


def monte_carlo(chain: Chain) -> MethodResult:
    """For any chain: the quantiles of simulated assemblies, and their failures, counted.

    It assumes only the rows' distributions, and has sampling noise. Sources: Bosch, Booklet 5,
    "Statistical Tolerancing" (2022); JCGM 101.
    """
    return summarise(chain, draw(chain, chain.settings.samples))
