"""A Monte Carlo run in detail: its histogram, its convergence and its precision."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from tolcore.model.limits import MAX_SAMPLES, MIN_SAMPLES
from tolcore.model.outcome import Progress
from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain
from tolcore.stack.exact.convolution import ExactSum, exact_sum
from tolcore.stack.exact.reaches import sum_with_reaches
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.results import MethodResult, NotApplicable
from tolcore.stack.simulated.monte_carlo import (
    clopper_pearson,
    defined,
    failed,
    lot_effect,
    mean_and_sd,
    summarise,
)
from tolcore.stack.simulated.sampling import LOT_SIZE, Shifts, draw, shifted_terms
from tolcore.stack.simulated.workers import in_turn

_Z_99 = float(special.ndtri(0.995))


@dataclass(frozen=True)
class Checkpoint:
    """The estimates after the first `samples` assemblies."""

    samples: int
    sd: float
    sd_precision: float
    ppm: float
    ppm_interval: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Simulation:
    """What is kept of a run. The samples are not: `draw` gives them again from the seed."""

    result: MethodResult
    samples: int
    failures: int
    edges: Array
    density: Array
    exact_density: Array | None
    exact_ppm: tuple[float, bool] | None
    normal_scores: Array
    quantiles: Array
    checkpoints: tuple[Checkpoint, ...]
    prediction_interval: tuple[float, float]


def sd_precision(values: Array, *, in_lots: bool = False) -> float:
    """The width of the 99 % confidence interval of σ, as a share of σ, for any shape."""
    if len(values) < 2:
        return 1.0
    squares = values - values.mean()
    np.square(squares, out=squares)
    if in_lots and len(squares) >= 2 * LOT_SIZE:
        squares = squares[: len(squares) // LOT_SIZE * LOT_SIZE].reshape(-1, LOT_SIZE).mean(axis=1)
    if np.ptp(values) == 0:
        return 0.0
    variance = float(squares.mean())
    squares -= variance
    spread = math.sqrt(float(np.einsum("i,i", squares, squares)) / len(squares))
    return _Z_99 * spread / variance / math.sqrt(len(squares))


def samples_for_quantile(tail: float) -> int:
    """The run length that puts ten samples beyond each end of the interval."""
    return round(10 / tail)


def prediction_interval(mean: float, sd: float, count: int, tail: float) -> tuple[float, float]:
    """`mean ± t(n−1)·s·√(1+1/n)`, which assumes a normal result."""
    half_width = -float(special.stdtrit(count - 1, tail)) * sd * math.sqrt(1 + 1 / count)
    return mean - half_width, mean + half_width


def samples_until_precise(
    chain: Chain, share: float, *, shifts: Shifts = "none", progress: Progress | None = None
) -> int:
    """A run length at which `sd_precision` is under `share`, or else the longest allowed."""
    count = 5 * MIN_SAMPLES
    while count < MAX_SAMPLES:
        values = draw(chain, count, shifts=shifts, progress=progress)
        precision = sd_precision(defined(values), in_lots=shifts == "per_lot")
        if precision <= share:
            return count
        count = math.ceil(count * min(20, max(1.02, (precision / share) ** 2)))
    return MAX_SAMPLES


def _checkpoint(chain: Chain, values: Array, in_lots: bool) -> Checkpoint:
    failures, numbers = failed(chain, values), defined(values)
    count, effect = int(np.count_nonzero(failures)), lot_effect(failures) if in_lots else 1.0
    low, high = clopper_pearson(count / effect, len(values) / effect)
    return Checkpoint(
        len(values),
        mean_and_sd(numbers)[1] if len(numbers) > 1 else 0.0,
        sd_precision(numbers, in_lots=in_lots),
        1e6 * count / len(values),
        (1e6 * low, 1e6 * high),
    )


def _exact_counterpart(chain: Chain, shifts: Shifts) -> ExactSum | None:
    if sum_with_reaches(chain) and shifts == "none":
        return exact_sum(chain)
    if is_curved(chain) or chain.lowering.has_reaches:
        return None
    try:
        return exact_sum(chain, *shifted_terms(chain, shifts))
    except NotApplicable:
        return None


def simulate(
    chain: Chain, count: int, *, shifts: Shifts = "none", progress: Progress | None = None
) -> Simulation:
    in_lots = shifts == "per_lot"
    values = draw(chain, count, shifts=shifts, progress=progress)
    result = summarise(chain, values, in_lots=in_lots)
    failures = int(np.count_nonzero(failed(chain, values)))
    steps = np.unique(np.geomspace(MIN_SAMPLES, count, 14).round().astype(int))
    checkpoints = tuple(in_turn(partial(_checkpoint, chain, values[:x], in_lots) for x in steps))

    values = defined(values)
    values.sort()
    deepest = -float(special.ndtri(0.5 / len(values)))
    scores = np.linspace(-deepest, deepest, 161)
    ranks = np.minimum((special.ndtr(scores) * len(values)).astype(int), len(values) - 1)
    cut = int(len(values) * 2e-5)  # a few far-out samples must not squeeze the picture
    low, high = values[cut], values[-1 - cut]
    pad = 0.02 * (high - low) or 1e-3 * (abs(low) or 1)
    edges = np.linspace(low - pad, high + pad, 1 + min(120, round(2 * len(values) ** (1 / 3)) + 10))
    counts = np.diff(np.searchsorted(values, edges))

    exact_density, exact_ppm, limits = None, None, chain.requirement
    if exact := _exact_counterpart(chain, shifts):
        outside, is_bound = exact.outside(limits.lower, limits.upper)
        exact_density = exact.density(edges)
        exact_ppm = (1e6 * outside, is_bound) if limits.has_limits else None
    return Simulation(
        result,
        count,
        failures,
        edges,
        counts / count / np.diff(edges),
        exact_density,
        exact_ppm,
        scores,
        values[ranks],
        checkpoints,
        prediction_interval(result.mean, result.sd or 0.0, count, chain.settings.tail),
    )
