import mpmath
import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tolcore import fit
from tolcore.fitting.sample import Sample
from tolcore.fitting.weibull import confidence_intervals, fit_weibull
from tolcore.model.measured import FITTED


def optimum(values, start):
    """The likelihood equations, solved in 50 digits on the raw powers."""
    with mpmath.workdps(50):
        xs = [mpmath.mpf(float(x)) for x in values]
        mean_log = mpmath.fsum(map(mpmath.log, xs)) / len(xs)

        def slope(k):
            weighted = mpmath.fsum(x**k * mpmath.log(x) for x in xs)
            return k * (weighted / mpmath.fsum(x**k for x in xs) - mean_log) - 1

        k = mpmath.findroot(slope, (start / 3, start * 3), solver="illinois", tol=1e-24)
        return float(k), float((mpmath.fsum(x**k for x in xs) / len(xs)) ** (1 / k))


@pytest.mark.slow
@pytest.mark.parametrize("shape", [0.3, 1, 3.5, 560, 1e4, 1e6, 1e8])
@pytest.mark.parametrize("scale", [1e-5, 14.0, 3e7])
def test_the_optimum_is_reached(shape, scale):
    values = scale * np.random.default_rng(3).weibull(shape, 60)
    found = fit_weibull(values)
    best_shape, best_scale = optimum(values, shape)
    assert found.shape == approx(best_shape, rel=1e-7)
    assert found.scale == approx(best_scale, rel=max(1e-6 / shape, 1e-15))


def test_where_a_general_optimiser_stops_early():
    values = np.random.default_rng(47).normal(1000, 0.001, 100)
    assert fit(values).fits["weibull"].parameters["shape"] == approx(1_110_872, abs=1)


def test_one_far_value_does_not_derail_it():
    values = np.append(np.random.default_rng(1).normal(10, 0.001, 200), [0.01, 100])
    assert fit_weibull(values).shape == approx(optimum(values, 2)[0], rel=1e-7)


@pytest.mark.parametrize(
    ("shape", "rate", "mean", "sd"),
    [(559.664, 0.0713, 14.01082, 0.032066), (776.141, 0.0525, None, 0.031423)],
)
def test_worked_moments(shape, rate, mean, sd):
    fitted = FITTED["weibull"](shape, 1 / rate)
    assert fitted.sd == approx(sd, abs=1e-6)
    if mean:
        assert fitted.mean == approx(mean, abs=1e-5)
        assert 1e6 * fitted.outside(fitted.mean - 3 * fitted.sd, fitted.mean + 3 * fitted.sd) == (
            approx(11_824, abs=1)
        )


def test_confidence_intervals_cover_the_truth():
    rng, covered = np.random.default_rng(5), np.zeros(3)
    for _ in range(600):
        values = 14 * rng.weibull(500, 100)
        found = fit_weibull(values)
        intervals = confidence_intervals(Sample.of(values), found.shape, found.scale)
        pairs = zip(intervals.values(), (500, 14, 1 / 14), strict=True)
        covered += [low < truth < high for (low, high), truth in pairs]
    assert covered / 600 == approx([0.95] * 3, abs=0.025)


def test_three_parameters_agree_with_scipy():
    values = 20 + 3 * np.random.default_rng(2).weibull(2.2, 400)
    shape, location, scale = stats.weibull_min.fit(values, 2.2, loc=19.9, scale=3)
    found = fit(values).fits["weibull3"]
    assert found.parameters == approx({"shape": shape, "scale": scale, "location": location}, 1e-3)


def test_three_parameters_without_an_interior_maximum():
    values = 20 + np.random.default_rng(2).weibull(0.6, 100)
    assert "no interior maximum" in fit(values).fits["weibull3"].why
