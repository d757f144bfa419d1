"""Random values from a table of equally likely cells, three times as fast as normal numbers.

Sixteen random bits choose a cell. In the bulk a cell stands for its middle, which moves no
probability by more than 8 in a million. In the tails, where rates are decided, each value is drawn
exactly within its cell.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from tolcore.model.shapes import NORMAL, Array, Distribution, Shape

_CELLS = 2**16
_TAIL_CELLS = 128  # at each end; of a normal row, all beyond 2.9σ
_WORTH_A_TABLE = 8_000  # values
_MIDDLES = (np.arange(_CELLS) + 0.5) / _CELLS


@lru_cache(maxsize=16)
def _table(shape: Shape) -> tuple[Array, float]:
    """The value of each cell, beginning with the upper tail's, and the narrowest cell's width."""
    values = np.asarray(shape.ppf(_MIDDLES), dtype=float)
    return np.roll(values, _TAIL_CELLS), float(np.diff(values).min())


def draw_by_cells(process: Distribution, rng: np.random.Generator, out: Array) -> Array:
    """Fills `out` with values of a continuous process."""
    if process.shape is NORMAL and len(out) < _WORTH_A_TABLE:
        out[:] = rng.normal(process.mean, process.sd, len(out))
        return out
    table, width = _table(process.shape)
    bits = rng.bit_generator.random_raw(len(out) // 4 + 1)
    cells = bits.astype("<u8", copy=False).view("<u2")[: len(out)]
    table.take(cells, out=out, mode="wrap")
    in_a_tail = np.flatnonzero(cells < 2 * _TAIL_CELLS)
    ranks = (cells[in_a_tail].astype(float) - _TAIL_CELLS) % _CELLS
    below = (ranks + rng.random(len(ranks))) / _CELLS
    out[in_a_tail] = process.shape.ppf(np.clip(below, 1e-16, 1 - 1e-16))
    out *= process.scale
    # Without this offset, two like rows would now and then be exactly equal.
    out += process.location + process.scale * width * (rng.random() - 0.5)
    return out
