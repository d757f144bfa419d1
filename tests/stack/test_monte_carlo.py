import tracemalloc

import numpy as np
import pytest
from scipy import stats

from tests.chains import MOTOR, row, stack
from tolcore.model.shapes import NORMAL, Distribution
from tolcore.stack.simulated.cells import draw_by_cells
from tolcore.stack.simulated.monte_carlo import clopper_pearson, summarise
from tolcore.stack.simulated.sampling import draw
from tolcore.stack.simulated.simulation import (
    prediction_interval,
    samples_for_quantile,
    samples_until_precise,
    sd_precision,
    simulate,
)

MIXED = [row(1), row(2, "uniform"), row(1, "triangular"), row(1, "beta", 2, 5), row(1, "u_shaped")]


def test_a_seed_gives_the_same_samples_on_any_number_of_threads():
    chain = stack(MIXED, seed=5).chain
    one = draw(chain, 150_000, threads=1)
    assert np.array_equal(one, draw(chain, 150_000, threads=7))
    assert np.array_equal(one[:1234], draw(chain, 1234))
    assert not np.array_equal(one, draw(stack(MIXED, seed=6).chain, 150_000))
    assert len(np.unique(one)) == len(one)


@pytest.mark.parametrize(("count", "coverage"), [(100, 0.9973), (5000, 0.6), (300_000, 0.9973)])
def test_the_summary_equals_numpy(count, coverage):
    chain = stack(MIXED, -2, 2, coverage=coverage).chain
    values, tail = draw(chain, count), chain.settings.tail
    result = summarise(chain, values)
    assert (result.lower, result.upper) == pytest.approx(np.quantile(values, [tail, 1 - tail]))
    assert (result.mean, result.sd) == pytest.approx((values.mean(), values.std(ddof=1)))
    assert result.ppm == pytest.approx(1e6 * np.mean(np.abs(values) > 2))


@pytest.mark.parametrize("failures", [0, 3, 1000])
def test_clopper_pearson_equals_scipy(failures):
    expected = stats.binomtest(failures, 1000).proportion_ci()
    assert clopper_pearson(failures, 1000) == pytest.approx(tuple(expected))


def test_no_failures_is_a_bound_and_not_zero():
    result = stack(MOTOR, -1, 1, samples=100_000).method("monte_carlo")
    assert result.ppm_is_bound
    assert result.ppm == pytest.approx(1e6 * (1 - 0.025 ** (1 / 100_000)))


@pytest.mark.slow
def test_ten_million_samples_of_a_long_chain_stay_under_400_mb():
    chain = stack([row(1)] * 990 + [row(1, "uniform")] * 10, -30, 30).chain
    tracemalloc.start()
    simulation = simulate(chain, 10_000_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert simulation.result.sd == pytest.approx((990 / 9 + 10 / 3) ** 0.5, rel=1e-3)
    assert peak < 270e6  # leaves room for the interpreter and its libraries


def test_precision_rules():
    assert sd_precision(stats.norm.ppf((np.arange(1330) + 0.5) / 1330)) == pytest.approx(
        0.1, rel=0.02
    )
    assert samples_for_quantile(0.00135) == 7407
    lower, upper = prediction_interval(0, 5.249, 1000, 0.00135)
    assert upper - lower == pytest.approx(31.59, abs=0.005)
    assert samples_until_precise(stack(MOTOR).chain, 0.01) == pytest.approx(132_700, rel=0.1)


def test_worst_shifts_reproduce_the_mean_shift_method():
    simulation = simulate(stack(MOTOR, -0.15, 0.15).chain, 1_000_000, shifts="worst")
    assert simulation.result.ppm == pytest.approx(530.3, abs=4 * 530.3**0.5)
    assert simulation.exact_ppm[0] == pytest.approx(530.3, abs=0.1)
    assert simulate(stack(MOTOR, lower=-0.15).chain, 10_000, shifts="worst").result.mean < -0.05


def test_lot_shifts_add_their_variance_and_widen_the_confidence_interval():
    simulation = simulate(stack([1], -0.5, 0.5, mean_shift=0.6).chain, 500_000, shifts="per_lot")
    assert simulation.result.sd == pytest.approx((0.4**2 / 9 + 0.6**2 / 3) ** 0.5, rel=0.02)
    low, high = simulation.result.ppm_interval
    naive = stats.binomtest(simulation.failures, 500_000).proportion_ci()
    assert high - low > 3e6 * (naive.high - naive.low)
    assert low < simulation.exact_ppm[0] < high


def test_the_histogram_lies_on_the_exact_density():
    simulation = simulate(stack(MIXED).chain, 500_000)
    assert simulation.density == pytest.approx(simulation.exact_density, abs=0.01)


@pytest.mark.parametrize("scale", [2.0, -2.0])
def test_values_drawn_by_cells_follow_their_process_into_both_tails(scale):
    rng, count = np.random.default_rng(3), 8_000_000
    values = draw_by_cells(Distribution(NORMAL, 5.0, scale), rng, np.empty(count))
    for sigmas in (-4.4, -4, -3, -2.9, -2.8, -1, 0, 0.5, 2.8, 2.9, 3, 4, 4.4):
        expected = count * stats.norm.cdf(-abs(sigmas))
        beyond = values < 5 + 2 * sigmas if sigmas < 0 else values > 5 + 2 * sigmas
        assert abs(beyond.sum() - expected) < 4 * expected**0.5
    assert abs(np.corrcoef(values[:-1], values[1:])[0, 1]) < 4 / count**0.5
    other = draw_by_cells(Distribution(NORMAL, 5.0, scale), rng, np.empty(count))
    assert not (values == other).any()
