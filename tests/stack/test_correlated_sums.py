"""Sums with correlated rows, against closed forms and quadrature over one row's score."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from tests.chains import row, study
from tolcore import Correlation, Unavailable, analyze
from tolcore.stack.evaluator import distribution_method
from tolcore.stack.exact.convolution import exact_sum
from tolcore.stack.simulated.sampling import copula_of, draw
from tolcore.stack.simulated.simulation import simulate

SCORES = np.linspace(-8, 8, 40_001)
WEIGHTS = stats.norm.pdf(SCORES) * (SCORES[1] - SCORES[0])
UNIFORM = stats.uniform(-1, 2)


def correlated(rows, pairs, *limits, **options):
    correlations = [Correlation(f"d{first}", f"d{second}", rho) for first, second, rho in pairs]
    whole = replace(study(rows, *limits, **options), correlations=correlations)
    return analyze(whole).requirements[0]


def pair_above(x, first, second, r):
    """Given the first row's score z, the second's is normal about r·z."""
    needed = -special.ndtri(second.sf(x - first.ppf(special.ndtr(SCORES))))
    return WEIGHTS @ special.ndtr((r * SCORES - needed) / math.sqrt(1 - r**2))


def test_a_normal_group_of_any_size_is_one_normal_row():
    pairs = [(0, 1, 0.5), (1, 2, -0.3), (0, 2, 0.2)]
    rows = [3, 6, 9, row(2, "uniform")]
    result = correlated(rows, pairs, None, 20, coefficients=[1, -1, 1, 1])
    sd = math.sqrt(1 + 4 + 9 + 2 * (-0.5 * 2 + 0.3 * 6 + 0.2 * 3))
    expected = stats.norm(0, sd).sf(20 - np.linspace(-1.999, 1.999, 2000)).mean()
    assert distribution_method(result.chain) == "convolution"
    assert result.method("convolution").ppm == pytest.approx(1e6 * expected, rel=0.01)
    assert draw(result.chain, 200_000).std() == pytest.approx(math.sqrt(sd**2 + 4 / 3), rel=0.01)


def test_normal_rows_that_cancel_leave_the_others():
    result = correlated([1, 1, row(1, "uniform")], [(0, 1, 1)], None, 0.5, coefficients=[1, -1, 1])
    assert result.method("convolution").ppm == pytest.approx(250_000)


@pytest.mark.parametrize(("rho", "sign"), [(0.6, 1), (0.9, -1), (-0.99, 1), (-0.3, -1)])
@pytest.mark.parametrize(
    ("other", "reference", "score_correlation"),
    [
        (row(0.5, "uniform"), stats.uniform(-0.5, 1), lambda rho: 2 * math.sin(math.pi * rho / 6)),
        (row(1.5), stats.norm(0, 0.5), lambda rho: rho * math.sqrt(math.pi / 3)),
    ],
)
def test_tails_of_a_pair(other, reference, score_correlation, rho, sign):
    if other["upper"] == 1.5:
        rho *= 0.97  # a normal and a uniform row reach only 0.977
    chain = correlated([row(1, "uniform"), other], [(0, 1, rho)], coefficients=[1, sign]).chain
    total, r = exact_sum(chain), sign * score_correlation(rho)
    for tail in (0.1, 1e-3, 1e-6, 1e-9):
        low, high = total.interval(tail)
        assert pair_above(high, UNIFORM, reference, r) == pytest.approx(tail, rel=0.02)
        assert pair_above(-low, UNIFORM, reference, r) == pytest.approx(tail, rel=0.02)
        assert total.outside(None, high) == (pytest.approx(tail, rel=0.01), False)


def test_a_skewed_pair_whose_tail_has_a_kink():
    rows = [row(1, "uniform"), row(0.5, "half_normal")]
    chain = correlated(rows, [(0, 1, 0.9)], coefficients=[-1, 1]).chain
    skewed = stats.halfnorm(-0.5, chain.rows[1].deviation.sd / stats.halfnorm.std())
    r = -copula_of(chain).score_correlations[0, 1]
    for tail in (1e-2, 1e-3, 1e-4, 1e-9):
        high = exact_sum(chain).interval(tail)[1]
        assert pair_above(high, skewed, UNIFORM, r) == pytest.approx(tail, rel=0.02)


def test_a_pair_among_other_rows():
    rows = [row(1, "uniform"), row(1, "uniform"), row(0.6)]
    result = correlated(rows, [(0, 1, 0.7)], None, 2.9).method("convolution")
    r, scores = 2 * math.sin(math.pi * 0.7 / 6), np.linspace(-7, 7, 401)
    first, other = np.meshgrid(scores, scores)
    pair = 2 * (special.ndtr(first) + special.ndtr(r * first + math.sqrt(1 - r**2) * other) - 1)
    weights = stats.norm.pdf(first) * stats.norm.pdf(other) * 0.035**2
    expected = (weights * special.ndtr((pair - 2.9) / 0.2)).sum()
    assert (result.ppm, result.ppm_is_bound) == (pytest.approx(1e6 * expected, rel=0.01), False)
    assert result.sd == pytest.approx(math.sqrt(3.4 / 3 + 0.04))


def test_equal_rows_that_are_fully_correlated_are_one_row():
    result = correlated([row(1, "uniform")] * 2, [(0, 1, 1)], None, 1.9)
    assert result.method("convolution").ppm == pytest.approx(25_000, rel=0.002)


@pytest.mark.parametrize(
    ("rows", "pairs"),
    [
        ([row(1, "uniform")] * 3, [(0, 1, 0.5), (1, 2, 0.5)]),
        ([row(1, "uniform"), row(1, "binomial", 3, 0.5)], [(0, 1, 0.5)]),
        ([row(1, "uniform"), row(2, "uniform")], [(0, 1, -1)]),
    ],
)
def test_other_groups_are_left_to_monte_carlo(rows, pairs):
    result = correlated([*rows, 1], pairs, -1, 1, samples=200_000)
    assert isinstance(result.method("convolution"), Unavailable)
    assert distribution_method(result.chain) == "monte_carlo"
    assert simulate(result.chain, 1000).exact_density is None
    expected = result.method("inflated_rss").sd
    assert result.method("monte_carlo").sd == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("shifts", ["none", "worst", "per_lot"])
def test_the_histogram_lies_on_the_exact_density(shifts):
    rows = [row(1, "triangular"), 0.5, row(1, "beta", 2, 5), 0.4, row(0.3, "uniform")]
    chain = correlated(
        rows, [(0, 2, 0.8), (1, 3, 0.5)], -1, 1, coefficients=[2, 1, -1, -1, 1]
    ).chain
    simulation = simulate(chain, 400_000, shifts=shifts)
    assert simulation.density == pytest.approx(simulation.exact_density, abs=0.025)


def test_a_seed_gives_the_same_samples_on_any_number_of_threads():
    chain = correlated([row(1, "uniform")] * 30, [(n, n + 1, 0.3) for n in range(25)]).chain
    one = draw(chain, 80_000, threads=1)
    assert np.array_equal(one, draw(chain, 80_000, threads=4))
    assert np.array_equal(one[:1234], draw(chain, 1234))
