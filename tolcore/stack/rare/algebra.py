"""Array arithmetic that stays on one core: for such small work, BLAS's threads only cost time."""

import numpy as np

from tolcore.model.shapes import Array

_WORTH_THREADS = 3e7


def product(first: Array, second: Array) -> Array:
    if first.size * second.shape[1] > _WORTH_THREADS:
        return first @ second
    return np.einsum("ij,jk->ik", first, second)


def lengths(points: Array) -> Array:
    """Of each column."""
    return np.sqrt(np.einsum("ij,ij->j", points, points))
