"""An interval that ends on a limit passes, and one that clearly crosses it does not."""

import math

import pytest
from scipy import stats

from tests.chains import row, stack
from tolcore.model.settings import parse_coverage
from tolcore.stack.methods import METHODS

CLOSED_FORMS = [key for key, method in METHODS.items() if method.is_closed_form]


def passes(key, rows, centre, reach, **settings):
    return stack(rows, centre - reach, centre + reach, **settings).method(key).passes


@pytest.mark.parametrize("key", ["inflated_rss", "convolution", "monte_carlo"])
@pytest.mark.parametrize("rows", [[row(0.1, nominal=40)], [row(0.1, nominal=10, cpk=2)] * 4])
def test_three_sigma_on_the_limits(key, rows):
    result = stack(rows, 39.9, 40.1).method(key)
    assert result.passes
    assert not passes(key, rows, 40, 0.098 if key == "monte_carlo" else 0.1 - 1e-9)


@pytest.mark.parametrize("sigmas", [1, 2.5, 3, 4, 4.5, 5, 6])
@pytest.mark.parametrize("nominal", [0, 40])
@pytest.mark.parametrize("key", ["rss", "inflated_rss", "convolution"])
def test_any_number_of_sigmas(key, nominal, sigmas):
    rows, coverage = [row(0.9, nominal=nominal), row(1.2)], parse_coverage(f"±{sigmas}σ")
    assert passes(key, rows, nominal, 0.5 * sigmas, coverage=coverage)
    assert not passes(key, rows, nominal, 0.5 * sigmas - 1e-8, coverage=coverage)


@pytest.mark.parametrize("coverage", [0.9, 0.95, 0.9999])
@pytest.mark.parametrize("key", ["rss", "convolution"])
def test_a_coverage_in_percent(key, coverage):
    assert passes(key, [3], 0, stats.norm.isf((1 - coverage) / 2), coverage=coverage)


@pytest.mark.parametrize("key", CLOSED_FORMS)
def test_every_closed_form(key):
    half_widths = {
        "worst_case": 0.7,
        "rss": 0.5,
        "bender": 0.75,
        "inflated_rss": 0.5,
        "mean_shift": 0.14 + 0.4,
        "mean_shift_reduced": 0.14 + 0.4 / 3 * stats.norm.isf(2 * stats.norm.sf(3)),
        "mean_shift_rss": 0.1 * math.sqrt(3) + 0.4,
        "mean_shift_tradeoff": 0.1 * math.sqrt(3) + 0.5 * math.sqrt(0.8 + 0.04 / 3),
        "six_sigma": 0.5625,
    }
    rows = [row(0.3, nominal=10.1), row(0.4, nominal=29.9)]
    assert passes(key, rows, 40, half_widths[key])
    assert not passes(key, rows, 40, half_widths[key] - 1e-10)


@pytest.mark.parametrize(
    ("rows", "coverage", "reach"),
    [
        ([row(1, "uniform")], 0.95, 0.95),
        ([row(1, "triangular")], 0.99, 0.9),
        ([row(1, "uniform")] * 2, 0.99, 1.8),
        ([row(1, "uniform"), row(3, "uniform")], 0.6, 1.8),
        ([row(1, "uniform")] * 3, 1 - 0.5**3 / 24, 2.5),
        ([row(10, "uniform"), row(0.3)], 0.9, 9),
        ([row(3), row(1e-6, "uniform")], 0.9973, 3),
    ],
)
def test_convolution_of_other_shapes(rows, coverage, reach):
    assert passes("convolution", rows, 0, reach, coverage=coverage)
    assert not passes("convolution", rows, 0, reach * (1 - 3e-4), coverage=coverage)


def test_a_lognormal_row_whose_tails_were_fitted_to_its_limits():
    assert passes("convolution", [row(1, "lognormal", nominal=5)], 5, 1)


def test_monte_carlo_passes_a_touching_chain_with_any_seed():
    assert all(passes("monte_carlo", [1], 0, 1, seed=seed) for seed in range(8))


def test_a_short_run_does_not_pass_for_being_vague():
    # Twice the allowed rate: 27 assemblies beyond each limit, where 13.5 may be.
    reach = stats.norm.isf(0.0027) / 3
    runs = [passes("monte_carlo", [1], 0, reach, samples=10_000, seed=seed) for seed in range(20)]
    assert not any(runs)
