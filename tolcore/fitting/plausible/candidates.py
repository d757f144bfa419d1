"""The families among which the doubt is shared. Each draws its parameters given the sample.

Most are location-scale families of the values or of their logarithms. For those, draws under a flat
prior on the location and the logarithm of the scale give exact confidence intervals.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from tolcore.fitting import folded
from tolcore.fitting.plausible import processes
from tolcore.fitting.plausible.processes import Exponentiated, Folded, Placed, Processes
from tolcore.fitting.sample import Sample
from tolcore.model.shapes import Array

Draw = Callable[[np.random.Generator, int], Processes]

# Added to the AIC of shapes that a process is not expected to have without evidence. Together they
# meet the rates of coverage and of passing that tests/fitting/test_confidence.py simulates.
WEIBULL, _FLAT_TOPPED, _LONG_TAILED, _SKEWED_UP, _SKEWED_OTHERWISE = 2.5, 5, 8, 8, 12
# How far beyond the last value a skewed process may begin, in standard deviations.
_LOGNORMAL_GAPS, _WEIBULL_GAPS = (0.3, 1.0, 3.0), (0.02, 0.15, 0.6)
_FEWEST_FOR_A_SHAPE = 10


@dataclass(frozen=True)
class Candidate:
    aic: float
    draw: Draw

    def plus(self, handicap: float) -> Candidate:
        return replace(self, aic=self.aic + handicap)


class _Grid:
    """A density of one parameter, on points that have closed in on where it is not negligible."""

    def __init__(self, log_density: Callable[[Array], Array], low: float, high: float) -> None:
        for _ in range(8):
            self.points = low + (high - low) / 32 * np.arange(33)
            self.logs = log_density(self.points)
            kept = np.flatnonzero(self.logs > self.logs.max() - 10)
            if len(kept) >= 12:
                break
            low, high = self.points[max(kept[0] - 1, 0)], self.points[min(kept[-1] + 1, 32)]

    def draw(self, rng: np.random.Generator, count: int) -> tuple[Array, Array]:
        """The parameters, and the log-density at each."""
        density = np.exp(self.logs - self.logs.max())
        below = np.append(0, np.cumsum(density[1:] + density[:-1]))
        drawn = np.interp(rng.random(count) * below[-1], below, self.points)
        return drawn, np.interp(drawn, self.points, self.logs)


def normal_draws(
    mean: float, sd: float, n: int, rng: np.random.Generator, count: int
) -> tuple[Array, Array]:
    """Means and σs of normal processes that could have given this mean and s of n values."""
    sds = sd * np.sqrt((n - 1) / rng.chisquare(n - 1, count))
    return mean + sds * rng.standard_normal(count) / math.sqrt(n), sds


def _normal(sample: Sample) -> Candidate:
    n = sample.n
    likelihood = -n / 2 * (math.log(2 * math.pi * sample.sd**2 * (n - 1) / n) + 1)

    def draw(rng: np.random.Generator, count: int) -> Processes:
        return Placed(processes.NORMAL, *normal_draws(sample.mean, sample.sd, n, rng, count))

    return Candidate(4 - 2 * likelihood, draw)


def _smallest_extreme(sample: Sample) -> Candidate:
    """Given the shape k, which is 1/scale, `Σ exp(k·(x − location))` is a gamma variable."""
    n, top = sample.n, float(sample.readings[-1])

    def log_density(log_shapes: Array) -> Array:
        shapes = np.exp(log_shapes)
        sums = np.exp(np.outer(shapes, sample.readings - top)) @ sample.counts
        return (n - 1) * log_shapes + n * (shapes * (sample.mean - top) - np.log(sums))

    grid = _Grid(log_density, -math.log(sample.sd) - 4, -math.log(sample.sd) + 2)
    likelihood = float(np.max(grid.logs + grid.points)) + n * (math.log(n) - 1)

    def draw(rng: np.random.Generator, count: int) -> Processes:
        shapes = np.exp(grid.draw(rng, count)[0])
        sums = np.exp(np.outer(np.exp(grid.points), sample.readings - top)) @ sample.counts
        log_sums = np.interp(shapes, np.exp(grid.points), np.log(sums))
        locations = top + (log_sums - np.log(rng.standard_gamma(n, count))) / shapes
        return Placed(processes.SMALLEST_EXTREME, locations, 1 / shapes)

    return Candidate(4 - 2 * likelihood, draw)


def _exponential_power(sample: Sample, power: float) -> Candidate:
    """Given the location, `Σ |x − location|^power / scale^power` is a gamma variable."""
    scores, shape = (sample.readings - sample.mean) / sample.sd, sample.n / power

    def log_density(centres: Array) -> Array:
        return -shape * np.log(np.abs(scores - centres[:, None]) ** power @ sample.counts)

    grid = _Grid(log_density, -4, 4)
    height = math.log(2 * sample.sd) + math.lgamma(1 + 1 / power)
    likelihood = float(grid.logs.max()) + shape * (math.log(shape) - 1) - sample.n * height

    def draw(rng: np.random.Generator, count: int) -> Processes:
        centres, logs = grid.draw(rng, count)
        scales = (np.exp(-logs / shape) / rng.standard_gamma(shape, count)) ** (1 / power)
        standard = processes.exponential_power(power)
        return Placed(standard, sample.mean + sample.sd * centres, sample.sd * scales)

    return Candidate(4 - 2 * likelihood, draw)


def _long_tailed(sample: Sample) -> Candidate:
    """Student's t with 4 degrees of freedom, and the large-sample doubt about its parameters."""
    n, centre, scale = sample.n, sample.mean, 0.75 * sample.sd
    for _ in range(12):
        offsets = sample.readings - centre
        weights = 5 * sample.counts / (4 + (offsets / scale) ** 2)
        centre += float(weights @ offsets / weights.sum())
        scale = max(math.sqrt(weights @ offsets**2 / weights.sum()), sample.step / 2)
    squares = ((sample.readings - centre) / scale) ** 2
    likelihood = n * math.log(3 / 8 / scale) - 2.5 * sample.total(np.log1p(squares / 4))

    def draw(rng: np.random.Generator, count: int) -> Processes:
        scales = scale * np.exp(math.sqrt(7 / 8 / n) * rng.standard_normal(count))
        centres = centre + scales * math.sqrt(7 / 5 / n) * rng.standard_normal(count)
        return Placed(processes.STUDENT_4, centres, scales)

    return Candidate(4 - 2 * likelihood, draw)


def _of_logarithms(
    family: Callable[[Sample], Candidate], sample: Sample, origin: float
) -> Candidate:
    """The family, for the logarithms of the distances from an origin beyond all values."""
    reach = sample.mean - origin
    ascending = slice(None, None, 1 if reach > 0 else -1)
    logs, counts = np.log((sample.readings - origin) / reach)[ascending], sample.counts[ascending]
    mean = float(counts @ logs) / sample.n
    sd = math.sqrt(float(counts @ (logs - mean) ** 2) / (sample.n - 1))
    inner = family(Sample(logs, counts, 0.0, sample.n, mean, sd))
    return Candidate(
        inner.aic + 2 * sample.n * (mean + math.log(abs(reach))),
        lambda rng, count: Exponentiated(inner.draw(rng, count), origin, reach),
    )


def _rayleigh(sample: Sample) -> Candidate:
    n, square = sample.n, folded.mean_square(sample)
    likelihood = sample.total(np.log(2 * sample.readings / square)) - n

    def draw(rng: np.random.Generator, count: int) -> Processes:
        locations = np.log(n / rng.standard_gamma(n, count)) / 2
        logarithms = Placed(processes.SMALLEST_EXTREME, locations, np.full(count, 0.5))
        return Exponentiated(logarithms, 0.0, math.sqrt(square))

    return Candidate(2 - 2 * likelihood, draw)


def _folded_around(sample: Sample, centres: Array, rng: np.random.Generator) -> Folded:
    """The mean square is taken as a χ² variable with its true variance; exact for a centre of 0."""
    freedom = sample.n * (1 + centres**2) ** 2 / (1 + 2 * centres**2)
    squares = folded.mean_square(sample) * freedom / rng.chisquare(freedom)
    return Folded(centres, np.sqrt(squares / (1 + centres**2)))


def _half_normal(sample: Sample) -> Candidate:
    return Candidate(
        2 - 2 * float(folded.likelihood_at(sample, np.zeros(1))[0]),
        lambda rng, count: _folded_around(sample, np.zeros(count), rng),
    )


def _folded_normal(sample: Sample) -> Candidate:
    grid = _Grid(lambda x: folded.likelihood_at(sample, x), 0, 2 * folded.FARTHEST_CENTRE)
    return Candidate(
        4 - 2 * float(grid.logs.max()),
        lambda rng, count: _folded_around(sample, grid.draw(rng, count)[0], rng),
    )


def _from_zero(sample: Sample) -> Iterator[Candidate]:
    if folded.is_near_zero(sample):
        yield _half_normal(sample)
        yield _folded_normal(sample)
    if sample.readings[0] == 0:  # a gauge that reads zero has seen something under half its step
        least = (sample.step or float(sample.readings[1])) / 3
        sample = replace(sample, readings=np.maximum(sample.readings, least))
    yield _rayleigh(sample)
    yield _of_logarithms(_normal, sample, 0.0)
    yield _of_logarithms(_smallest_extreme, sample, 0.0).plus(WEIBULL)


def _skewed(sample: Sample) -> Iterator[Candidate]:
    """Skewed either way, wherever zero lies: a size of 50 mm may be skewed as a flatness is."""
    for end, outwards in ((sample.readings[0], -1), (sample.readings[-1], 1)):
        for family, gaps in ((_normal, _LOGNORMAL_GAPS), (_smallest_extreme, _WEIBULL_GAPS)):
            is_usual = family is _normal and outwards < 0
            handicap = _SKEWED_UP if is_usual else _SKEWED_OTHERWISE
            for gap in gaps:
                origin = end + outwards * max(gap * sample.sd, sample.step / 2)
                yield _of_logarithms(family, sample, float(origin)).plus(handicap)


def candidates(sample: Sample) -> Iterator[Candidate]:
    yield _normal(sample)
    if sample.readings[0] >= 0:
        yield from _from_zero(sample)
    if sample.n >= _FEWEST_FOR_A_SHAPE:
        yield _long_tailed(sample).plus(_LONG_TAILED)
        yield _exponential_power(sample, 4).plus(_FLAT_TOPPED)
        yield _exponential_power(sample, 8).plus(_FLAT_TOPPED)
        yield from _skewed(sample)
