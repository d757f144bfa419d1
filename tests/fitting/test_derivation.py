import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.chains import stack
from tolcore import fit
from tolcore.fitting.agreement import compare_with_prediction
from tolcore.fitting.derivation import assembly_width, derive, tolerance_factor
from tolcore.fitting.sample import Sample
from tolcore.fitting.stability import control_chart, flagged_values, subgroup_sd
from tolcore.model.measured import Characteristic
from tolcore.stack.prediction import predicted_distribution

# Response voltages of 50 relays, from Bosch's Booklet No. 5, "Statistical Tolerancing".
RELAYS = np.array([
    6.2, 6.5, 6.1, 6.3, 5.9, 6.0, 6.0, 6.3, 6.2, 6.4, 6.5, 5.5, 5.7, 6.2, 5.9, 6.5, 6.1, 6.6, 6.1,
    6.8, 6.2, 6.4, 5.8, 5.6, 6.2, 6.1, 5.8, 5.9, 6.0, 6.1, 6.0, 5.7, 6.5, 6.2, 5.6, 6.4, 6.1, 6.3,
    6.1, 6.6, 6.4, 6.3, 6.7, 5.9, 6.6, 6.3, 6.0, 6.0, 5.8, 6.2,
])  # fmt: skip


def derived(values, family="normal", **drawing):
    fits = fit(values)
    measured = Characteristic("x", values, np.arange(len(values)), **drawing)
    return derive(measured, fits, fits.fits[family])


def test_relays():
    result = derived(RELAYS, upper=6.8)
    assert (result.sample.mean, result.sample.sd) == approx((6.152, 0.29982), abs=1e-5)
    assert result.expected_ppm == approx(15_340, abs=10)
    assert result.outside.count == 0
    assert result.capabilities[-1].actual == approx(0.7204, abs=1e-4)
    assert result.capabilities[-1].potential is None
    weibull = fit(RELAYS).fits["weibull"].parameters
    assert weibull == approx({"shape": 22.33320, "scale": 6.293074}, rel=1e-6)


def test_indices_of_a_skewed_fit_use_its_quantiles():
    result = derived(RELAYS, "weibull", lower=5, upper=7)
    low, middle, high = stats.weibull_min(22.33320, 0, 6.293074).ppf([0.00135, 0.5, 0.99865])
    assert result.capabilities[-1].potential == approx(2 / (high - low), rel=1e-4)
    assert result.capabilities[-1].actual == approx((middle - 5) / (middle - low), rel=1e-4)
    within = np.abs(np.diff(RELAYS)).mean() / 1.128
    assert result.capabilities[0].potential == approx(2 / (6 * within), rel=1e-3)


def test_worked_factors_and_assembly():
    assert tolerance_factor(30, 0.99) == approx(3.3546, abs=1e-4)
    assert tolerance_factor(30, 0.99, two_sided=False) == approx(3.0639, abs=1e-4)
    assert tolerance_factor(2_000_000) == approx(3.0025, abs=1e-3)
    assert assembly_width([0.192, 0.186]) == approx((0.2673, 0.1337), abs=1e-4)


def test_the_target_is_the_centre_unless_the_mean_differs():
    assert derived(RELAYS, lower=5.2, upper=7.2).centre == 6.2
    assert derived(RELAYS, lower=5, upper=7).centre == approx(6.152)


def test_subgroup_ranges():
    groups = RELAYS.reshape(10, 5)
    expected = np.ptp(groups, axis=1).mean() / 2.326
    assert subgroup_sd(RELAYS, np.repeat(np.arange(10), 5)) == approx(expected, rel=1e-4)


@pytest.mark.parametrize("count", [50, 5000])
def test_drift_is_found_and_steady_runs_are_left_alone(count):
    samples = np.random.default_rng(1).normal(size=(100, count))
    assert sum(control_chart(values).is_stable for values in samples) >= 88
    drifting = samples + np.linspace(0, 5, count)
    assert not any(control_chart(values).is_stable for values in drifting)
    assert control_chart(np.sort(samples[0])).is_stable is None


def flagged(values):
    return flagged_values(Characteristic("x", values, np.arange(len(values))))


def test_outliers_are_flagged_and_kept():
    values = np.append(RELAYS, 62)
    assert (flagged(RELAYS), flagged(values), fit(values).n) == ([], [50], 51)


def test_a_doubtful_fit_never_gets_a_plain_pass():
    assert fit(RELAYS, lower=1, upper=12).verdict.tone == "pass"
    verdict = fit(RELAYS[:10], lower=1, upper=12).verdict
    assert verdict.tone == "unsure"
    assert "few" in verdict.headline


@pytest.mark.parametrize(("mean", "sd", "agrees"), [(0, 1, True), (0.6, 1, False), (0, 1.7, False)])
def test_measured_assemblies_against_the_prediction(mean, sd, agrees):
    predicted = predicted_distribution(stack([1.8, 2.4]).chain)
    values = np.random.default_rng(2).normal(mean, sd, 100).round(1)
    assert compare_with_prediction(Sample.of(values), predicted).agrees == agrees
