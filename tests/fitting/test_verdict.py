import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.fitting.test_derivation import RELAYS, derived
from tolcore import InputError, fit
from tolcore.fitting.capability import Capability
from tolcore.fitting.groups import differing_groups
from tolcore.model.measured import FITTED, Characteristic
from tolcore.output.digits import index_texts, rate_interval_text, rate_text


def evenly(process, n, seed=0):
    """Values with the shape of the process itself, in random order."""
    return np.random.default_rng(seed).permutation(process.ppf((np.arange(n) + 0.5) / n))


def test_the_relays_fail_with_the_rate_of_their_normal_fit():
    verdict = fit(RELAYS, upper=6.8).verdict
    assert (verdict.status, verdict.ppk) == ("fail", approx(0.7204, abs=1e-4))
    assert verdict.ppm_interval[0] < verdict.ppm == approx(15_340, abs=10)
    assert verdict.derived.lower is None
    assert verdict.derived.upper > 6.152 + 3 * 0.29982
    assert "expect 20,000 ppm (" in verdict.detail


def test_the_interval_of_a_normal_cpk():
    assert Capability("subgroup_ranges", 1.7, 1.663).interval(125) == approx((1.45, 1.88), abs=5e-3)


def test_the_status_follows_the_required_ppk():
    bores = evenly(stats.norm(20, 0.01), 200)
    statuses = [
        fit(bores, lower=19.955, upper=20.045, required_ppk=ppk).verdict.status
        for ppk in (1, 1.45, 2)
    ]
    assert statuses == ["pass", "unsure", "fail"]
    assert fit(bores).verdict.status == "open"
    with pytest.raises(InputError, match="out of range"):
        fit(bores, required_ppk=0)


def test_the_parts_that_it_asks_for_settle_the_verdict():
    process, limits = stats.norm(20, 0.01), {"lower": 19.964, "upper": 20.036}
    detail = fit(evenly(process, 50), **limits).verdict.detail
    more = int(detail.partition("About ")[2].split()[0].replace(",", ""))
    assert 20 < more < 500
    assert fit(evenly(process, 50 + more), **limits).verdict.status == "pass"


@pytest.mark.parametrize("seed", range(40))
def test_the_derived_tolerance_agrees_with_the_verdict_and_passes_itself(seed):
    rng = np.random.default_rng(seed)
    process = [stats.norm(5, 0.1), stats.lognorm(0.4, 5, 0.2), stats.uniform(5, 0.3)][seed % 3]
    values = process.rvs(rng.choice([12, 40, 150]), random_state=rng).round(3)
    lower, upper = (process.mean() + side * process.std() * rng.uniform(2, 9) for side in (-1, 1))
    verdict = fit(values, lower=lower, upper=upper).verdict
    held = verdict.derived
    is_inside = lower - 1e-12 <= held.lower and held.upper <= upper + 1e-12
    assert is_inside == (verdict.status == "pass")
    assert fit(values, lower=held.lower, upper=held.upper).verdict.status == "pass"


def test_a_skewed_fit_gets_an_unequal_tolerance_of_round_values():
    skewed = fit(evenly(stats.weibull_min(500, 0, 14), 400)).verdict
    # Its median is 13.99, and its 0.135 % and 99.865 % points are 13.816 and 14.053.
    assert skewed.headline.endswith("13.99 +0.08/-0.2")
    assert fit(evenly(stats.norm(20, 0.01), 400)).verdict.headline.endswith("20 ±0.04")


@pytest.mark.parametrize("family", ["uniform", "triangular", "empirical"])
def test_a_fit_with_a_hard_end_never_promises_0_ppm(family):
    values = evenly(stats.uniform(-1, 2), 100)
    verdict = fit(values, families=[family], lower=-3, upper=3).verdict
    assert verdict.ppm > 0
    assert verdict.ppm_interval[1] >= 1
    own = derived(values, family, lower=-3, upper=3)
    assert (own.expected_ppm, own.ppm_is_bound) == (approx(1e6 * (1 - 0.025**0.01)), True)


def test_a_part_far_outside_is_not_fitted_away():
    values = np.append(evenly(stats.norm(20, 0.01), 400), 20.1)
    verdict = fit(values, lower=19.93, upper=20.07).verdict
    assert verdict.tone != "pass"
    assert verdict.ppm_interval[1] > 1e6 * stats.beta(1, 401).ppf(0.025)


def test_zero_is_a_natural_bound_unless_it_is_switched_off():
    runout = evenly(stats.rayleigh(scale=0.005), 100)
    middle, high = stats.rayleigh(scale=0.005).ppf([0.5, 0.99865])
    verdict = fit(runout, lower=0, upper=0.05).verdict
    assert verdict.ppk == approx((0.05 - middle) / (high - middle), rel=0.02)
    assert (verdict.status, verdict.derived.lower) == ("pass", None)
    assert "at most" in verdict.headline
    assert fit(runout, lower=0, upper=0.05, natural_zero=False).verdict.ppk < 1.1
    assert fit(runout - 0.001, lower=0, upper=0.05).verdict.status == "fail"
    assert fit(runout, lower=0).verdict.ppk < 1.1  # a lone limit is meant as one


@pytest.mark.parametrize("centre", [0.8, 1.5, 3])
def test_the_folded_normal(centre):
    process = stats.foldnorm(centre, scale=0.01)
    values = process.rvs(500, random_state=1)
    shape, _, scale = stats.foldnorm.fit(values, centre, floc=0, scale=0.01)
    found = fit(values).fits["folded_normal"]
    assert found.parameters == approx({"centre": shape * scale, "scale": scale}, rel=2e-3)
    assert found.log_likelihood == approx(stats.foldnorm(shape, 0, scale).logpdf(values).sum())
    own, shares = FITTED["folded_normal"](0.01 * centre, 0.01), [1e-6, 0.00135, 0.5, 1 - 1e-6]
    assert own.ppf(shares) == approx(process.ppf(shares), rel=1e-4)
    assert (own.mean, own.sd, own.shape.skewness) == approx(
        (process.mean(), process.std(), process.stats("s"))
    )


def cavities(apart, wider=1, seed=0):
    rng, labels = np.random.default_rng(seed), np.array(["K1", "K2"] * 40, dtype=object)
    values = np.where(labels == "K1", rng.normal(0, 1, 80), rng.normal(apart, wider, 80))
    return Characteristic("Wall", values, np.arange(80), labels={"Cavity": labels})


def test_groups_are_noticed_when_they_differ_and_rarely_otherwise():
    assert differing_groups(cavities(1.2))[0].differ_in_mean
    assert differing_groups(cavities(0, wider=3))[0].differ_in_spread
    assert sum(bool(differing_groups(cavities(0, seed=seed))) for seed in range(300)) <= 4


def test_the_mixture_of_two_cavities():
    wall = cavities(6)
    found = fit(wall.values, groups=wall.labels["Cavity"], lower=-3, upper=9)
    each = (stats.norm(x.mean(), x.std(ddof=1)) for x in wall.values.reshape(-1, 2).T)
    assert found.recommended == "mixture"
    assert found.verdict.ppm == approx(5e5 * sum(x.cdf(-3) + x.sf(9) for x in each))
    assert found.verdict.ppm_interval[0] < 1350 < found.verdict.ppm_interval[1]
    assert not found.verdict.doubts


@pytest.mark.parametrize(
    "values",
    [[1, 2, 4], [0, 0, 0, 1], [5.0, 5.1] * 20, [1e-9, 3e-4, 2, 7e5, 1e12, 4], [0] * 60 + [0.001]],
)
def test_odd_samples_get_finite_answers(values):
    verdict = fit(values, lower=0, upper=6).verdict
    assert np.isfinite([*verdict.ppk_interval, *verdict.ppm_interval, verdict.derived.upper]).all()


def test_only_supported_digits_are_shown():
    assert rate_text(9627, (4100, 21_345)) == "10,000 ppm"
    assert rate_text(9627, (8100, 11_345)) == "9,600 ppm"
    assert rate_text(9627, (9500, 9700)) == "9,630 ppm"
    assert rate_interval_text((4189, 21_345)) == "4,100 to 22,000"
    assert index_texts(1.616, (1.35, 1.88)) == ("1.6", "1.3 to 1.9")
    assert index_texts(1.616, (1.35, 1.88), required=1.33) == ("1.62", "1.35 to 1.88")


def test_a_flatness_with_only_an_upper_limit_starts_at_zero():
    verdict = fit(evenly(stats.halfnorm(scale=0.01), 60), upper=0.05).verdict
    assert "zero is a natural bound" in verdict.detail


def test_a_mixture_has_no_cpk_that_hides_its_offset():
    wall = cavities(6)
    assert fit(wall.values, groups=wall.labels["Cavity"], lower=-3, upper=9).verdict.cpk is None


def test_a_coarse_gauge_is_a_doubt_and_shows_no_hard_end():
    found = fit([4.99] * 12 + [5.0] * 36 + [5.01] * 12, lower=4.95, upper=5.05)
    assert found.recommended not in ("uniform", "triangular")
    assert "the gauge is coarse" in found.verdict.doubts
