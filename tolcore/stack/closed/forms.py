"""The stack methods that are a formula. Each docstring gives the half-width at ±3σ coverage."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain
from tolcore.stack.results import MethodResult, NotApplicable


@dataclass(frozen=True, eq=False)
class Terms:
    """Every closed form is `centre ± (Σ added + √Σ shifts² + sigmas·√Σ sds²)`.

    Each array has an entry per row, proportional to that row's tolerance; allocation relies on it.
    """

    centre: float
    added: Array
    shifts: Array
    sds: Array
    sigmas: float
    # The part of `centre` that grows with each row's tolerance.
    means: Array | None = None

    @property
    def shift(self) -> float:
        return math.fsum(self.added) + math.sqrt(float(self.shifts @ self.shifts))


def _root_sum(chain: Chain, centre: float, sds: Array) -> Terms:
    none = np.zeros(len(sds))
    return Terms(centre, none, none, sds, chain.settings.z)


def _measured_centre(chain: Chain) -> float:
    pairs = zip(chain.terms, chain.own_spread, strict=True)
    return chain.centre + math.fsum(term.mean for term, measured in pairs if measured)


def worst_case(chain: Chain) -> Terms:
    """For fits that every assembly must keep: all parts at their worst limits at once.

    Σ |a|·t, for each row's coefficient a and half-width t.
    Source: Scholz, "Tolerance Stack Analysis Methods" (1995).
    """
    none = np.zeros(len(chain.rows))
    return Terms(chain.centre, chain.worst_terms, none, none, 0.0)


def rss(chain: Chain) -> Terms:
    """For centred normal processes with their limits at ±3σ, whatever the rows say.

    √Σ(a·t)², for each row's coefficient a and half-width t.
    Source: Scholz, "Tolerance Stack Analysis Methods" (1995).
    """
    return _root_sum(chain, chain.centre, chain.half_widths / 3)


def bender(chain: Chain) -> Terms:
    """For suppliers whose quoted tolerances are closer to ±2σ.

    f·√Σ(a·t)², for each row's coefficient a and half-width t, and the study's factor f (1.5).
    Source: Bender (1962), through Scholz (1995).
    """
    return _root_sum(chain, chain.centre, chain.settings.bender_factor * chain.half_widths / 3)


def inflated_rss(chain: Chain) -> Terms:
    """For known processes of any shape, when enough rows share the variance for a normal sum.

    3·√Σ(a·σ)² about Σ a·μ, for each row's coefficient a, mean μ and standard deviation σ.
    Source: Scholz, "Tolerance Stack Analysis Methods" (1995).
    """
    means = np.where(chain.own_spread, 0.0, [term.mean for term in chain.terms])
    return replace(_root_sum(chain, chain.process_mean, chain.sds), means=means)


def six_sigma(chain: Chain) -> Terms:
    """For capable processes, with the assembly held to ±4.5σ.

    4.5·√Σ(a·t/(3·Cpk))², for each row's coefficient a, half-width t and Cpk (4/3 if blank).
    Source: the six-sigma convention of ±6σ less a drift of 1.5σ.
    """
    cpks = np.array([row.cpk or 4 / 3 for row in chain.rows])
    sds = np.where(chain.own_spread, chain.sds, chain.half_widths / (3 * cpks))
    return replace(_root_sum(chain, _measured_centre(chain), sds), sigmas=4.5)


def widening(chain: Chain) -> Array:
    """`t/t′` for each row: 1, unless the table is read as the process spread `t′`."""
    shares = np.where(chain.own_spread, 0.0, chain.shift_shares)
    if not chain.settings.widen_for_shift:
        return np.ones(len(shares))
    if np.any(shares == 1):
        raise NotApplicable("A mean shift of 1 would widen the drawing without end. Lower it.")
    return 1 / (1 - shares)


def largest_shifts(chain: Chain) -> Array:
    """η·|a|·t for each row. The rows of one lot move together, so theirs are added up first."""
    found = chain.shift_shares * chain.worst_terms * widening(chain)
    for lines in chain.lots:
        found[lines] *= np.sign(chain.coefficients[lines])
        found[lines] *= np.sign(found[lines].sum())
    return found


def spread_factors(chain: Chain) -> Array:
    """What is left of each row's σ when it shifts and holds its Cpk."""
    return np.where(chain.own_spread, 1.0, 1 - chain.shift_shares) * widening(chain)


def mean_shift(chain: Chain) -> Terms:
    """For means that drift, possibly all the same way, while each process holds its Cpk.

    Σ η·|a|·t + V, with V = √Σ((1−η)·3·a·σ)². A row has the coefficient a, the half-width t, the
    standard deviation σ, and drifts by at most the share η of t.
    Sources: Mansoor (1963), and Greenwood and Chase (1987), through Scholz (1995).
    """
    spread = _root_sum(chain, _measured_centre(chain), chain.sds * spread_factors(chain))
    return replace(spread, added=largest_shifts(chain))


def mean_shift_reduced(chain: Chain) -> Terms:
    """For a drifted stack, of which only the tail towards the drift matters.

    Σ η·|a|·t + 0.927·V, with a, t, η and V as in `mean_shift`. 0.927 is the one-tailed over the
    two-tailed quantile. Source: Scholz, "Tolerance Stack Analysis Methods" (1995).
    """
    return replace(mean_shift(chain), sigmas=float(special.ndtri(chain.settings.coverage)))


def _random_shifts(chain: Chain, inflation: float, spread: Array) -> Terms:
    shifts = inflation * chain.settings.z / 3 * largest_shifts(chain)
    for lines in chain.lots:  # so that their root sum is their sum
        shifts[lines] *= shifts[lines].sum() / (np.linalg.norm(shifts[lines]) or 1.0)
    return replace(_root_sum(chain, _measured_centre(chain), chain.sds * spread), shifts=shifts)


def mean_shift_rss(chain: Chain) -> Terms:
    """For drifts that are random and independent, but permanent.

    √Σ(cμ·η·a·t)² + V, with a, t, η and V as in `mean_shift`. cμ is √3 for uniform drifts, and 1
    for normal ones. Source: Scholz, "Tolerance Stack Analysis Methods" (1995).
    """
    inflation = 1.0 if chain.settings.normal_shifts else math.sqrt(3)
    return _random_shifts(chain, inflation, spread_factors(chain))


def mean_shift_tradeoff(chain: Chain) -> Terms:
    """For uniform random drifts, where a process that is nearer the centre may spread wider.

    √Σ(√3·η·a·t)² + √Σ((3·a·σ)²·(1−η+η²/3)), with a, t, σ and η as in `mean_shift`.
    Source: Scholz, "Tolerance Stack Analysis Methods" (1995).
    """
    eta = chain.shift_shares
    spread = np.where(chain.own_spread, 1.0, np.sqrt(1 - eta + eta**2 / 3)) * widening(chain)
    return _random_shifts(chain, math.sqrt(3), spread)


def _normal_ppm(chain: Chain, mean: float, sd: float) -> float:
    if sd <= chain.rounding_error:
        return 1e6 if (chain.margin(mean, mean) or 0) < 0 else 0.0
    lower, upper = chain.requirement.lower, chain.requirement.upper
    below = 0.0 if lower is None else special.ndtr((lower - mean) / sd)
    above = 0.0 if upper is None else special.ndtr((mean - upper) / sd)
    # A normal tail is never empty, so it must not underflow to a flat zero.
    return max(1e6 * float(below + above), 1e-300)


def evaluate(chain: Chain, terms: Terms) -> MethodResult:
    sd, shift, centre = chain.root_sum(terms.sds), terms.shift, terms.centre
    half_width = shift + terms.sigmas * sd
    ppm = None
    if terms.sigmas and chain.requirement.has_limits:
        ppm = max(_normal_ppm(chain, centre + side * shift, sd) for side in (-1, 1))
    return MethodResult(
        lower=centre - half_width,
        upper=centre + half_width,
        mean=centre,
        margin=chain.margin(centre - half_width, centre + half_width),
        sd=sd if terms.sigmas else None,
        ppm=ppm,
    )
