"""Published and hand-derived values for linear chains."""

import math

import pytest
from scipy import stats

from tests.chains import MOTOR, row, stack
from tolcore import Unavailable, analyze
from tolcore.draft.build import build_study
from tolcore.examples import example_study
from tolcore.stack.exact.convolution import exact_sum


def example(key):
    return analyze(build_study(example_study(key))).requirements[0]


def test_housing():
    housing = example("housing")
    worst = housing.method("worst_case")
    assert (housing.nominal, worst.mean) == pytest.approx((0.1, 0.09))
    assert (worst.lower, worst.upper) == pytest.approx((0.03, 0.15))
    assert (worst.ppm, worst.sd) == (None, None)
    assert 2 * housing.method("rss").half_width == pytest.approx(0.056569, abs=1e-6)


def test_five_equal_parts():
    five = stack([0.1] * 5)
    assert five.method("worst_case").half_width == pytest.approx(0.5)
    assert five.method("rss").half_width == pytest.approx(0.223607, abs=1e-6)
    assert five.method("rss").passes is None


@pytest.mark.parametrize(
    ("key", "half_width"),
    [
        ("worst_case", 0.26), ("rss", 0.112250), ("bender", 0.168375), ("mean_shift", 0.141800),
        ("mean_shift_reduced", 0.13528), ("mean_shift_rss", 0.128684),
        ("mean_shift_tradeoff", 0.140117), ("six_sigma", 0.126281), ("inflated_rss", 0.112250),
        ("convolution", 0.112250),
    ],
)  # fmt: skip
def test_motor_half_widths(key, half_width):
    assert example("motor").method(key).half_width == pytest.approx(half_width, rel=4e-5)


def test_motor_ppm_and_capability():
    motor = example("motor")
    assert motor.method("rss").ppm == pytest.approx(61.00, abs=0.005)
    assert motor.method("mean_shift").ppm == pytest.approx(530.3, abs=0.05)
    assert motor.capability == pytest.approx((0.15 / 0.11225, 0.15 / 0.11225), rel=1e-5)
    first = motor.contributions[0]
    assert first.name == "Housing"
    assert (first.worst_case_share, first.variance_share) == pytest.approx((8 / 26, 64 / 126))


@pytest.mark.parametrize(("count", "ratio"), [(2, 1.083), (3, 1.146), (4, 1.200), (5, 1.247)])
def test_mean_shift_over_rss(count, ratio):
    chain = stack([1] * count)
    assert chain.method("mean_shift").upper / math.sqrt(count) == pytest.approx(ratio, abs=5e-4)


def test_mean_shift_runs_from_rss_to_worst_case():
    assert stack(MOTOR, mean_shift=0).method("mean_shift").upper == pytest.approx(0.11225, abs=1e-6)
    assert stack(MOTOR, mean_shift=1).method("mean_shift").upper == pytest.approx(0.26)
    own = stack([row(0.3, mean_shift=0.5), row(0.4, mean_shift=0)])
    assert own.method("mean_shift").upper == pytest.approx(0.15 + math.hypot(0.15, 0.4))


def test_normal_shifts_are_not_inflated():
    result = stack(MOTOR, normal_shifts=True).method("mean_shift_rss")
    assert result.upper == pytest.approx(0.11225, abs=1e-6)


def test_table_read_as_process_spread():
    chain = stack(MOTOR, widen_for_shift=True)
    assert chain.method("mean_shift").upper == pytest.approx(0.141800 / 0.8, abs=1e-6)
    assert any("“d2” ±0.1," in note for note in chain.notes)
    assert isinstance(
        stack(MOTOR, widen_for_shift=True, mean_shift=1).method("mean_shift"), Unavailable
    )


def test_coverage_scales_root_sums_but_not_six_sigma():
    chain, scale = stack(MOTOR, coverage=0.95), 1.959964 / 3
    assert chain.method("rss").upper == pytest.approx(0.11225 * scale, rel=1e-5)
    assert chain.method("mean_shift").upper == pytest.approx(0.052 + 0.0898 * scale, rel=1e-5)
    assert chain.method("mean_shift_rss").upper == pytest.approx(0.128684 * scale, rel=1e-5)
    assert chain.method("mean_shift_reduced").upper == pytest.approx(
        0.052 + 0.0898 * 1.644854 / 3, rel=1e-5
    )
    assert chain.method("six_sigma").upper == pytest.approx(0.126281, rel=1e-5)


def test_series_resistors():
    resistors = example("resistors")
    assert 2 * resistors.method("inflated_rss").half_width == pytest.approx(32.924, abs=5e-4)
    assert 2 * resistors.method("convolution").half_width == pytest.approx(31.4863, abs=1e-3)
    total = exact_sum(resistors.chain)
    assert total.outside(280, None) == (pytest.approx(3.80621e-5, rel=1e-3), False)
    assert total.outside(272, None) == (pytest.approx(1.51127e-9, rel=2e-3), False)
    assert resistors.method("inflated_rss").ppm / 2 == pytest.approx(133.8, rel=2e-3)


def test_four_uniform_rows():
    result = stack([row(3**0.5, "uniform")] * 4, coverage=0.95).method("convolution")
    assert (result.lower, result.upper) == pytest.approx((-3.87941, 3.87941), abs=2e-5)


def test_touching_a_limit_passes_whatever_the_dust():
    rows = [row(0.1, nominal=1000.1), row(0.2, nominal=999.9)]
    assert stack(rows, -0.1, 0.5, [1, -1]).method("worst_case").margin == 0
    assert stack(rows, -0.1, 0.5, [1, -1]).method("worst_case").passes is True
    assert stack(rows, -0.1, 0.499999999, [1, -1]).method("worst_case").passes is False


def test_one_sided_limit_counts_one_tail():
    chain = stack([3], upper=2)
    assert chain.method("rss").ppm == pytest.approx(1e6 * stats.norm.sf(2))
    assert chain.capability == (None, pytest.approx(2 / 3))


@pytest.mark.parametrize("key", ["rss", "mean_shift", "convolution"])
def test_a_chain_without_variation(key):
    rows = [row(0, nominal=0.1), row(0, "uniform", nominal=0.2)]
    assert (stack(rows, 0, 0.3).method(key).ppm, stack(rows, 0, 0.3).method(key).passes) == (
        0,
        True,
    )
    assert stack(rows, 0, 0.29).method(key).ppm == 1e6
