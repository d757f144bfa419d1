import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from tolcore import InputError, Unavailable, fit
from tolcore.fitting import goodness
from tolcore.fitting.fits import bootstrap_p_value
from tolcore.fitting.sample import Sample
from tolcore.model.measured import FITTED

REFERENCES = {
    "normal": lambda mean, sd: stats.norm(mean, sd),
    "weibull": lambda shape, scale: stats.weibull_min(shape, 0, scale),
    "weibull3": lambda shape, scale, location: stats.weibull_min(shape, location, scale),
    "lognormal": lambda median, sigma: stats.lognorm(sigma, 0, median),
    "uniform": lambda centre, half_width: stats.uniform(centre - half_width, 2 * half_width),
    "triangular": lambda centre, half_width: stats.triang(0.5, centre - half_width, 2 * half_width),
    "rayleigh": lambda scale: stats.rayleigh(0, scale),
    "half_normal": lambda scale: stats.halfnorm(0, scale),
}


@pytest.mark.parametrize("family", REFERENCES)
def test_likelihood_and_moments_agree_with_scipy(family):
    values = np.random.default_rng(1).gamma(9, 1, 150)
    found = fit(values).fits[family]
    reference = REFERENCES[family](**found.parameters)
    assert found.log_likelihood == approx(reference.logpdf(values).sum(), rel=1e-8)
    assert (found.mean, found.sd) == approx((reference.mean(), reference.std()))
    assert found.aic == approx(2 * len(found.parameters) - 2 * found.log_likelihood)


@pytest.mark.parametrize(
    ("family", "parameters"),
    [
        ("normal", (20, 0.1)),
        ("weibull", (500, 14)),
        ("weibull3", (1.6, 0.1, 20)),
        ("lognormal", (3, 0.5)),
        ("uniform", (20, 0.1)),
        ("triangular", (20, 0.1)),
        ("rayleigh", (0.02,)),
        ("half_normal", (0.02,)),
    ],
)
def test_the_true_family_is_recommended(family, parameters):
    draws = (REFERENCES[family](*parameters).rvs(1500, random_state=seed) for seed in range(5))
    assert [fit(values).recommended for values in draws].count(family) >= 4


@pytest.mark.slow
@pytest.mark.parametrize("step", [0, 0.25, 0.5])
@pytest.mark.parametrize(("family", "parameters"), [("normal", (14, 0.03)), ("weibull", (560, 14))])
def test_true_samples_are_rejected_3_to_8_percent_of_the_time(family, parameters, step):
    truth, rng = REFERENCES[family](*parameters), np.random.default_rng(11)
    samples = truth.rvs((1500, 100), random_state=rng)
    if step:
        gauge = step * truth.std()
        offsets = rng.random((1500, 1))
        samples = gauge * (np.round(samples / gauge + offsets) - offsets)
    tests = [fit(values, families=[family]).fits[family].chi_square for values in samples]
    assert all(test.expected.min() > 4.999 for test in tests)
    assert 0.03 <= np.mean([test.rejects for test in tests]) <= 0.08


@pytest.mark.parametrize("family", ["normal", "weibull"])
def test_two_humps_are_rejected(family):
    rng = np.random.default_rng(4)
    samples = rng.normal(14, 0.01, (200, 100)) + rng.choice([-0.025, 0.025], (200, 100))
    assert np.mean([fit(x, families=[family]).fits[family].is_rejected for x in samples]) > 0.97
    everything = fit(samples[0])
    assert everything.recommended == "empirical"
    assert "No family fits" in everything.reason
    assert any("Weibull is the wrong choice" in note for note in everything.notes)


def test_the_worked_class_table():
    edges = np.array([13.9501, 13.9698, 13.9895, 14.0091, 14.0288, 14.0484])
    values = np.repeat((edges[1:] + edges[:-1]) / 2, [22, 14, 25, 18, 21])
    values[[0, -1]] = edges[[0, -1]]
    sample, fitted = Sample.of(values), FITTED["weibull"](559.664, 14.01345)
    test = goodness.pearson(sample, fitted, edges[1:-1], 2)
    assert (test.statistic, test.df, test.p_value) == approx((7.37, 2, 0.025), rel=0.01)
    assert goodness.cumulative_index(sample, fitted) == approx(0.270, abs=0.002)


def test_anderson_darling_agrees_with_scipy():
    values = np.random.default_rng(8).gamma(30, 1, 80)
    fits = fit(values)
    reference = stats.goodness_of_fit(stats.norm, values, n_mc_samples=2000, rng=1)
    assert fits.fits["normal"].anderson_darling == approx(reference.statistic)
    assert bootstrap_p_value(fits.sample, fits.fits["normal"]) == approx(reference.pvalue, abs=0.09)


@pytest.mark.slow
def test_anderson_darling_allows_for_the_gauge():
    samples = np.round(np.random.default_rng(8).normal(100, 2, (30, 100)))
    fitted = [fit(values, families=["normal"]) for values in samples]
    assert sum(bootstrap_p_value(f.sample, f.fits["normal"]) < 0.05 for f in fitted) <= 5


def test_negative_values_take_down_only_the_families_that_start_at_zero():
    fits = fit(np.random.default_rng(0).normal(0, 1, 100))
    failed = {family for family, item in fits.fits.items() if isinstance(item, Unavailable)}
    assert failed == {"weibull", "lognormal", "rayleigh", "half_normal", "folded_normal"}
    assert "zero or negative" in fits.fits["weibull"].why
    assert fits.recommended == "normal"


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([5.0] * 40, "no spread"),
        ([1, 2], "too few"),
        ([1, 2, 2.5, 4], "only 4 values"),
        ([5.0] * 30 + [5.1] * 25, "gauge is coarse"),
    ],
)
def test_hard_samples_are_explained(values, words):
    fits = fit(values)
    assert words in " ".join([fits.reason, *fits.notes])
    assert getattr(fits.fits["normal"], "chi_square", None) is None


@pytest.mark.parametrize("values", [[], [1, 2, np.nan], [1, 2, np.inf], [1, 2, 1e308], ["a", 1]])
def test_unusable_values_are_refused(values):
    with pytest.raises(InputError):
        fit(values)


@given(st.integers(0, 1000), st.sampled_from([1e-6, 25.4, 1e6]))
def test_units_and_order_change_nothing(seed, factor):
    values = np.random.default_rng(seed).normal(20, 0.05, 60)
    first, second = (
        fit(x, families=["weibull", "normal"]) for x in (values, factor * values[::-1])
    )
    for family, item in first.fits.items():
        assert second.fits[family].sd == approx(factor * item.sd, rel=1e-6)
        assert second.fits[family].chi_square.p_value == approx(item.chi_square.p_value, rel=1e-4)


@given(st.lists(st.floats(-1e15, 1e15), min_size=1, max_size=40))
def test_any_values_give_fits_or_reasons(values):
    for item in fit(values).fits.values():
        assert item.why if isinstance(item, Unavailable) else np.isfinite(item.sd)
