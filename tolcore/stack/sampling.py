"""Drawing assemblies, in blocks on threads.

Each block has its own random stream, named by the seed and the block's number. So a seed gives the
same samples on any number of cores, and a longer run starts with the samples of a shorter one.
"""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Literal

import numpy as np

from tolcore.model.outcome import Progress
from tolcore.model.shapes import NORMAL, UNIFORM, Array, Distribution
from tolcore.stack.chain import Chain
from tolcore.stack.closed_forms import largest_shifts, spread_factors

Shifts = Literal["none", "worst", "per_lot"]
BlockFiller = Callable[[np.random.Generator, Array], None]

# Two blocks of doubles stay in a core's second-level cache.
BLOCK = 32_000
LOT_SIZE = 100


def draw_blocks(
    fill: BlockFiller,
    count: int,
    seed: int,
    *,
    block: int = BLOCK,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Array:
    blocks = np.empty((math.ceil(count / block), block))

    def fill_block(number: int) -> None:
        stream = np.random.SeedSequence(seed, spawn_key=(number,))
        fill(np.random.Generator(np.random.SFC64(stream)), blocks[number])

    pool = ThreadPoolExecutor(threads or min(os.cpu_count() or 1, 8))
    try:
        for done, _ in enumerate(pool.map(fill_block, range(len(blocks))), start=1):
            if progress:
                progress(done / len(blocks))
    finally:
        # `progress` may raise to abandon the run.
        pool.shutdown(cancel_futures=True)
    return blocks.reshape(-1)[:count]


def linear_filler(
    centre: float, terms: Sequence[Distribution], lot_terms: Sequence[Distribution] = ()
) -> BlockFiller:
    """Fills a block with `centre + Σ terms`; `lot_terms` are drawn once for each lot."""
    constants, normal_variance = [centre], 0.0
    widths: list[float] = []
    others: list[Distribution] = []
    for term in terms:
        if term.sd == 0:
            constants.append(term.mean)
        elif term.shape is NORMAL:
            constants.append(term.mean)
            normal_variance += term.sd**2
        elif term.shape.uniform_parts:
            parts = [2 * abs(term.scale) * part for part in term.shape.uniform_parts]
            constants.append(term.mean - sum(parts) / 2)
            widths += parts
        else:
            others.append(term)
    constant = math.fsum(constants)

    def fill(rng: np.random.Generator, out: Array) -> None:
        if normal_variance:
            rng.standard_normal(out=out)
            out *= math.sqrt(normal_variance)
        else:
            out.fill(0.0)
        scratch = np.empty_like(out)
        for width in widths:
            rng.random(out=scratch)
            scratch *= width
            out += scratch
        for term in others:
            if term.shape.draw:
                out += term.location + term.scale * term.shape.draw(rng, len(out))
            else:
                out += term.ppf(np.maximum(rng.random(out=scratch), 1e-16))
        lots = out.reshape(-1, LOT_SIZE)
        for term in lot_terms:
            lots += term.ppf(rng.random((len(lots), 1)))
        out += constant

    return fill


def worst_side(chain: Chain) -> float:
    """+1 if the upper limit is the nearer one to the process mean, else −1."""
    lower, upper = chain.requirement.lower, chain.requirement.upper
    if lower is None:
        return 1.0
    return 1.0 if upper is not None and chain.process_mean >= (lower + upper) / 2 else -1.0


def shifted_terms(
    chain: Chain, shifts: Shifts
) -> tuple[Sequence[Distribution], Sequence[Distribution]]:
    """The part-to-part and the lot-to-lot terms, under the mean-shift methods' model."""
    if shifts == "none":
        return chain.terms, ()
    factors, sizes = spread_factors(chain).tolist(), largest_shifts(chain).tolist()
    narrowed = [term.spread_by(factor) for term, factor in zip(chain.terms, factors, strict=True)]
    if shifts == "per_lot":
        return narrowed, [Distribution(UNIFORM, 0.0, size) for size in sizes]
    side = worst_side(chain)
    return [term.plus(side * size) for term, size in zip(narrowed, sizes, strict=True)], ()


def draw(
    chain: Chain,
    count: int,
    *,
    shifts: Shifts = "none",
    threads: int | None = None,
    progress: Progress | None = None,
) -> Array:
    """The requirement's value in each of `count` random assemblies."""
    fill = linear_filler(chain.centre, *shifted_terms(chain, shifts))
    return draw_blocks(fill, count, chain.settings.seed, threads=threads, progress=progress)
