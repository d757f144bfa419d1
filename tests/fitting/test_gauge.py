"""Gauge studies, a gauge's σ taken out of a fit, and its step."""

import itertools

import numpy as np
import pytest
from scipy import stats

from tolcore import InputError, fit
from tolcore.fitting.sample import Sample

OPERATORS, PARTS, _ = np.array(list(itertools.product(range(3), range(10), range(3)))).T


def readings(seed, interaction=0.0):
    rng = np.random.default_rng(seed)
    crossed = rng.normal(0, interaction, (10, 3))[PARTS, OPERATORS]
    parts, operators = rng.normal(6, 0.04, 10)[PARTS], np.array([0, 0.01, -0.004])[OPERATORS]
    return parts + operators + crossed + rng.normal(0, 0.005, 90)


def left_over(values, *factors):
    """The squares that least squares on these factors leaves."""
    design = np.hstack([np.ones((90, 1)), *(np.eye(x.max() + 1)[x] for x in factors)])
    return np.sum((values - design @ np.linalg.lstsq(design, values)[0]) ** 2)


@pytest.mark.parametrize("interaction", [0, 0.01])
def test_the_analysis_of_variance_agrees_with_a_regression(interaction):
    values = readings(1, interaction)
    additive, cells = left_over(values, PARTS, OPERATORS), left_over(values, 3 * PARTS + OPERATORS)
    parts = (left_over(values, OPERATORS) - additive) / 9
    operators = (left_over(values, PARTS) - additive) / 2
    error, crossed = cells / 60, (additive - cells) / 18
    assert (stats.f.sf(crossed / error, 18, 60) < 0.05) == bool(interaction)
    if not interaction:
        error = crossed = additive / 78
    variances = [error, (operators - crossed) / 30 + (crossed - error) / 3, (parts - crossed) / 9]
    gauge = fit(values, parts=PARTS, operators=OPERATORS).gauge
    found = gauge.repeatability, gauge.reproducibility, gauge.parts
    assert np.square(found) == pytest.approx(variances)
    assert gauge.share == pytest.approx(np.sqrt(sum(variances[:2]) / sum(variances)))


def test_repeated_readings_are_no_further_parts():
    values = readings(2)
    found = fit(values, parts=PARTS, operators=OPERATORS, lower=5.8, upper=6.2)
    means = [values[part == PARTS].mean() for part in range(10)]
    assert found.fits["normal"].sd == pytest.approx(np.std(means, ddof=1))
    assert "the values are few" in found.verdict.doubts


def test_one_operator_a_missing_trial_and_a_missing_part():
    alone = fit([1.0, 1.2, 2.0, 2.2, 3.1, 3.3], parts="aabbcc").gauge
    assert (alone.repeatability, alone.reproducibility) == (pytest.approx(0.02**0.5), 0)
    whole = fit(readings(3), parts=PARTS, operators=OPERATORS).gauge
    short = fit(readings(3)[1:], parts=PARTS[1:], operators=OPERATORS[1:]).gauge
    assert short.share == pytest.approx(whole.share, rel=0.05)
    assert (
        "“0” has no reading"
        in fit(readings(3)[3:], parts=PARTS[3:], operators=OPERATORS[3:]).gauge.why
    )


def test_the_gauges_variance_is_taken_out_and_its_doubt_stays():
    values = np.random.default_rng(0).normal(10, 0.05, 200)
    options = {"lower": 9.8, "upper": 10.2, "families": ["normal"]}
    plain, found = fit(values, **options), fit(values, gauge_sd=0.03, **options)
    assert found.fits["normal"].sd == pytest.approx(np.sqrt(values.var(ddof=1) - 0.03**2))
    assert found.sd == plain.sd
    before, after = (np.ptp(x.verdict.ppk_interval) / x.verdict.ppk for x in (plain, found))
    assert after > 1.25 * before
    with pytest.raises(InputError, match="over half of the variance"):
        fit(values, gauge_sd=0.036)


@pytest.mark.parametrize("seed", range(20))
def test_a_step_survives_converting_rounding_and_one_half_step(seed):
    rng = np.random.default_rng(seed)
    step, decimals = [(0.0005, 3), (0.001, 2), (0.0001, 3), (0.0002, 4)][seed % 4]
    inches = 1 + step * rng.normal(0, rng.uniform(1, 3), 60).round()
    if seed % 8 in (4, 7):
        inches[0] += step / 2
    assert Sample.of((25.4 * inches).round(decimals)).step == pytest.approx(25.4 * step, rel=0.06)


@pytest.mark.parametrize("seed", range(20))
def test_no_coarser_step_is_made_up(seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(20, rng.choice([0.002, 0.006, 0.03]), rng.choice([15, 40, 200])).round(3)
    assert Sample.of(values).step == pytest.approx(0.001)


def test_readings_converted_from_inches_keep_their_tolerance():
    inches = 1 + 0.0005 * np.random.default_rng(3).normal(0, 1.2, 60).round()
    given = fit(inches, lower=0.998, upper=1.002).verdict.derived
    converted = fit((25.4 * inches).round(3), lower=25.3492, upper=25.4508).verdict.derived
    assert converted.upper - converted.lower == pytest.approx(25.4 * (given.upper - given.lower))
