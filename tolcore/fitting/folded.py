"""The likelihood of the folded normal: the size of a deviation that may go either way."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from tolcore.fitting.sample import Sample
from tolcore.model.shapes import Array

# With its centre further from zero than this many σ, nothing is folded.
FARTHEST_CENTRE = 4.0


def is_near_zero(sample: Sample) -> bool:
    return sample.readings[0] >= 0 and sample.mean < FARTHEST_CENTRE * sample.sd


def mean_square(sample: Sample) -> float:
    return sample.total(sample.readings**2) / sample.n


def likelihood_at(sample: Sample, centres: Array) -> Array:
    """For centres in σ. At the maximum `centre² + σ²` is the mean square, which fixes each σ."""
    scales = np.sqrt(mean_square(sample) / (1 + centres**2))
    products = np.outer(centres / scales, sample.readings)
    both_ways = np.logaddexp(products, -products) @ sample.counts
    return both_ways - sample.n * (centres**2 + 0.5 + np.log(scales * math.sqrt(2 * math.pi)))


def share_below(centre: float, scale: float) -> Callable[[Array], Array]:
    def below(x: Array) -> Array:
        size = np.maximum(x, 0)
        return special.ndtr((size - centre) / scale) - special.ndtr((-size - centre) / scale)

    return below
