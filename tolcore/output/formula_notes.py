"""What to know about a formula or about correlated rows before trusting a result."""

from __future__ import annotations

from collections.abc import Iterator

from tolcore.model.errors import listing, quoted
from tolcore.model.formatting import percent, significant, to_scale, with_unit
from tolcore.model.outcome import Unavailable
from tolcore.stack.chain import Chain
from tolcore.stack.contributions import variance_shares
from tolcore.stack.methods import (
    MONTE_CARLO,
    WORST_CASE,
    run_method,
)
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.nonlinear.extremes import true_extremes
from tolcore.stack.results import MethodResult
from tolcore.stack.simulated.sampling import copula_of


def _extremes(chain: Chain) -> Iterator[str]:
    true = true_extremes(chain)
    if isinstance(true, Unavailable):
        yield f"{true.why} Look for a division by a value that can be 0."
        return
    if true.overruled:
        yield "The formula has no value for some parts within limits, so the worst case fails."
    linear = run_method(chain, WORST_CASE)
    if isinstance(linear, Unavailable):
        return
    error = max(abs(true.lower - linear.lower), abs(true.upper - linear.upper))
    disagree = ((true.margin or 0) < 0) != ((linear.margin or 0) < 0)
    if disagree or error > 0.01 * true.half_width + 10 * chain.rounding_error:
        scale = min(true.half_width, 100 * error)
        found, straight = (
            with_unit(f"{to_scale(r.lower, scale)} to {to_scale(r.upper, scale)}", chain.unit)
            for r in (true, linear)
        )
        yield (
            f"The true extremes, {found}, differ from the linearised worst case, {straight}. "
            "Trust the true extremes."
        )


def undefined_warning(result: MethodResult | Unavailable) -> Iterator[str]:
    if isinstance(result, MethodResult) and result.undefined_share:
        yield (
            f"The formula has no value for {percent(result.undefined_share)} of the simulated "
            "assemblies. They count as outside; the interval, mean and σ are those of the rest."
        )


def formula_warnings(chain: Chain) -> Iterator[str]:
    if chain.is_linear:
        return
    for name, angle in chain.result.doubtful_angles():
        yield (
            f"{name} takes radians, and is given {significant(angle)}. If that is in degrees, "
            f"type {name}d."
        )
    if converted := chain.result.converted_rows():
        names = listing(quoted(row.name) for row, _ in converted)
        yield f"Converted to {converted[0][1]} before the formula is applied: {names}."
    yield from _extremes(chain)
    if is_curved(chain):
        yield from undefined_warning(run_method(chain, MONTE_CARLO))


def formula_notes(chain: Chain) -> Iterator[str]:
    if is_curved(chain):
        cause = (
            chain.why_not_linear or "The formula is too curved to linearise over these tolerances."
        )
        yield f"{cause} Trust Monte Carlo. The shares of variance are Sobol total effects."
    elif not chain.is_linear:
        yield "All methods but Monte Carlo use the formula's slopes, which describe it well here."
        yield from undefined_warning(run_method(chain, MONTE_CARLO))
    yield from formula_warnings(chain)


def correlation_notes(chain: Chain, trusted: str) -> Iterator[str]:
    if chain.correlation is None:
        return
    reached = copula_of(chain).reached

    def pair(first: int, second: int) -> str:
        return f"{quoted(chain.rows[first].name)} with {quoted(chain.rows[second].name)}"

    typed = (f"{pair(*key)} at {significant(chain.correlation[key], 3)}" for key in reached)
    yield (
        f"Correlated: {listing(typed)}. The root sums and Monte Carlo allow for it; the worst "
        f"case and the drifts of the mean-shift methods do not. Trust {trusted}."
    )
    if missed := listing(
        f"{pair(*key)} at {rho:.3f}"
        for key, rho in reached.items()
        if abs(rho - chain.correlation[key]) > 0.005
    ):
        yield f"These distributions cannot reach the ρ that was typed. Monte Carlo has {missed}."
    if variance_shares(chain).min() < -0.0005:
        yield "A negative share of the variance marks a row that offsets a correlated one."
