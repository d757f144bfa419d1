"""Drawing assemblies, in blocks on threads.

Each block has its own random stream, named by the seed and the block's number. So a seed gives the
same samples on any number of cores, and a longer run starts with the samples of a shorter one.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from typing import Literal

import numpy as np

from tolcore.geometry.results import Lowered
from tolcore.model.errors import InputError
from tolcore.model.outcome import Progress, stop_if_abandoned
from tolcore.model.shapes import NORMAL, UNIFORM, Array, Distribution
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.closed.forms import spread_factors, widening
from tolcore.stack.exact.pair import sum_of_pair
from tolcore.stack.groups import CorrelatedGroup, split_into_groups
from tolcore.stack.simulated.cells import draw_by_cells
from tolcore.stack.simulated.copula import Copula
from tolcore.stack.simulated.workers import in_turn

Shifts = Literal["none", "worst", "per_lot"]
BlockFiller = Callable[[np.random.Generator, Array], None]
Processes = Sequence[Distribution]

# Two blocks of doubles stay in a core's second-level cache.
BLOCK = 32_000
# Rows drawn one by one take many short steps, between which threads wait for each other.
_ROW_BY_ROW_BLOCK = 100_000
LOT_SIZE = 100
# A correlated pair is drawn as its sum, from a table. More tables would not stay in the cache.
_MOST_TABLED_PAIRS = 4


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

    tasks = (partial(fill_block, number) for number in range(len(blocks)))
    with closing(in_turn(tasks, threads)) as filled:  # `progress` may raise
        for done, _ in enumerate(filled, start=1):
            stop_if_abandoned()
            if progress:
                progress(done / len(blocks))
    return blocks.reshape(-1)[:count]


def _block_for(rows: int, longest: int = BLOCK) -> int:
    """The length of a block that holds a line for each of so many rows."""
    return min(longest, 1000 * max(1, 1000 // rows))


def _largest(groups: Sequence[CorrelatedGroup]) -> int:
    return max((len(group.terms) for group in groups), default=1)


class _Lines(threading.local):
    """Each thread's room for a block's rows. Fresh memory would cost more than the arithmetic."""

    def __init__(self, rows: int, block: int) -> None:
        self.array = np.empty((rows, block))


def linear_filler(
    centre: float,
    terms: Processes,
    lot_terms: Processes = (),
    groups: Sequence[CorrelatedGroup] = (),
) -> BlockFiller:
    """Fills a block with `centre + Σ terms + Σ groups`; `lot_terms` are drawn once for each lot."""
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
    sums = {group: sum_of_pair(group) for group in groups[:_MOST_TABLED_PAIRS]}
    room = _Lines(_largest(groups), _block_for(_largest(groups)))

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
        for group in groups:
            if total := sums.get(group):
                out += draw_by_cells(total, rng, scratch)
                continue
            for line in group.copula.draw(group.terms, rng, room.array[: len(group.terms)]):
                out += line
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


def shifted_rows(chain: Chain, shifts: Shifts) -> tuple[Processes, Processes]:
    """Each row's part-to-part and lot-to-lot deviation, under the mean-shift methods' model."""
    if shifts == "none":
        return [row.deviation for row in chain.rows], ()
    pairs = zip(chain.rows, spread_factors(chain).tolist(), strict=True)
    narrowed = [row.deviation.spread_by(factor) for row, factor in pairs]
    sizes = chain.shift_shares * widening(chain) * [row.half_width for row in chain.rows]
    if shifts == "per_lot":
        if chain.lots:
            raise InputError(
                "This run draws a shift for each row, but some rows are marked as one lot.",
                "Choose another kind of mean shifts; or see “Mean shift, random” on Compare.",
            )
        return narrowed, [Distribution(UNIFORM, 0.0, size) for size in sizes.tolist()]
    ways = np.where(chain.coefficients, worst_side(chain) * np.sign(chain.coefficients), 1)
    for lines in chain.lots:
        ways[lines] = worst_side(chain) * np.sign(chain.coefficients[lines] @ sizes[lines])
    offsets = ways * sizes
    return list(map(Distribution.plus, narrowed, offsets.tolist())), ()


def shifted_terms(chain: Chain, shifts: Shifts) -> tuple[Processes, Processes]:
    """What `shifted_rows` add to the linear result."""
    parts, lots = (
        list(map(Distribution.times, processes, chain.coefficients.tolist()))
        for processes in shifted_rows(chain, shifts)
    )
    return parts, lots


@per_chain
def copula_of(chain: Chain) -> Copula:
    shapes = [row.deviation.shape for row in chain.rows]
    return Copula(shapes, chain.correlation, by_scores=chain.is_drawn_by_scores)


def draw_row_by_row(
    result: Callable[[Array], Array],
    copula: Copula,
    processes: tuple[Processes, Processes],
    count: int,
    seed: int,
    *,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Array:
    """`result` of the rows' deviations in each assembly."""
    parts, lots = processes
    block = _block_for(len(parts), _ROW_BY_ROW_BLOCK)
    room = _Lines(len(parts), block)

    def fill(rng: np.random.Generator, out: Array) -> None:
        deviations = copula.draw(parts, rng, room.array)
        for line, lot in zip(deviations, lots, strict=False):
            line += lot.ppf(rng.random(len(out) // LOT_SIZE)).repeat(LOT_SIZE)
        out[:] = result(deviations)

    return draw_blocks(fill, count, seed, block=block, threads=threads, progress=progress)


def _filler_with_bends(chain: Chain, result: Lowered, shifts: Shifts) -> BlockFiller:
    """Only the rows in a bend are drawn one by one; the others add up as in a plain sum."""
    bent, (parts, _) = result.expression.bent_lines, shifted_rows(chain, shifts)
    parts = list(map(Distribution.plus, parts, chain.midpoints.tolist()))
    others = sorted(set(range(len(parts))).difference(bent))
    terms = [parts[line].times(float(result.straight[line])) for line in others]
    fill_straight = linear_filler(result.expression.constant, terms)
    own = [parts[line] for line in bent]
    copula, room = (
        Copula([part.shape for part in own], None),
        _Lines(len(own), _block_for(len(own))),
    )

    def fill(rng: np.random.Generator, out: Array) -> None:
        fill_straight(rng, out)
        values = copula.draw(own, rng, room.array)
        out += np.einsum("i,ij->j", result.straight[bent], values)
        out += result.bends(dict(zip(bent, values, strict=True)))

    return fill


def _has_few_bends(chain: Chain, shifts: Shifts) -> bool:
    is_special = chain.is_formula or chain.lowering.shimming or chain.is_drawn_by_scores
    return not is_special and chain.correlation is None and shifts != "per_lot"


def draw(
    chain: Chain,
    count: int,
    *,
    shifts: Shifts = "none",
    threads: int | None = None,
    progress: Progress | None = None,
) -> Array:
    """The requirement's value in each of `count` random assemblies; NaN where it has none."""
    seed = chain.settings.seed
    if chain.is_linear and not chain.is_drawn_by_scores:
        terms, lot_terms = shifted_terms(chain, shifts)
        independent, groups = split_into_groups(chain, terms)
        fill = linear_filler(chain.centre, independent, lot_terms, groups)
        block = _block_for(_largest(groups))
        return draw_blocks(fill, count, seed, block=block, threads=threads, progress=progress)
    if isinstance(chain.result, Lowered) and _has_few_bends(chain, shifts):
        fill = _filler_with_bends(chain, chain.result, shifts)
        block = _block_for(len(chain.result.expression.bent_lines))
        return draw_blocks(fill, count, seed, block=block, threads=threads, progress=progress)
    parts, lots = shifted_rows(chain, shifts)
    result: Callable[[Array], Array] = chain.at
    if not chain.is_linear:  # drawn about their midpoints, the rows need no copy
        parts, result = list(map(Distribution.plus, parts, chain.midpoints.tolist())), chain.result
    return draw_row_by_row(
        result, copula_of(chain), (parts, lots), count, seed, threads=threads, progress=progress
    )
