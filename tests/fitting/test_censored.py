"""Suspended, counted and grouped values, against scipy and against plain calculations."""

import numpy as np
import pytest
from scipy import optimize, stats

from tests.fitting.test_derivation import RELAYS
from tolcore import InputError, Unavailable, fit
from tolcore.fitting import goodness, plot_data
from tolcore.fitting.percentiles import weibull_intervals
from tolcore.fitting.sample import Sample

FAILED = [591, 723, 904, 948, 1125, 1230, 1371, 1482, 1811, 2187]
SUSPENDED = [924, 1048, 1335, 1448, 2183, 2195]
LIVES, ARE_SUSPENDED = FAILED + SUSPENDED, [False] * 10 + [True] * 6


def in_classes(edges, counts, **options):
    pairs = np.transpose([edges[:-1], edges[1:]])
    middles = np.nanmean(np.where(np.isinf(pairs), np.nan, pairs), axis=1)
    return fit(middles, counts=counts, edges=pairs, **options)


def life_test(rng, n, lives=None):
    """With suspensions at random times."""
    lives = 100 * rng.weibull(2, n) if lives is None else lives
    ends = rng.uniform(20, 200, n)
    return np.minimum(lives, ends), ends < lives


def test_ten_failed_and_six_suspended():
    found = fit(LIVES, suspended=ARE_SUSPENDED)
    weibull = found.fits["weibull"].parameters
    assert (weibull["shape"], weibull["scale"]) == pytest.approx((2.530655, 1782.104), rel=1e-6)
    assert (found.n, found.suspended, found.recommended) == (16, 6, "weibull")
    assert found.value_at(0.1).value == pytest.approx(1782.104 * (-np.log(0.9)) ** (1 / 2.530655))
    assert np.isnan(found.mean)
    assert "Only 10 of 16 units failed" in found.notes[0]
    assert found.verdict.doubts == ("few units failed",)
    assert found.verdict.derived.upper is None
    assert 0 < found.verdict.derived.lower < 591
    assert isinstance(found.fits["empirical"], Unavailable)


def test_five_classes():
    edges = [13.9501, 13.9698, 13.9895, 14.0091, 14.0288, 14.0484]
    weibull = in_classes(edges, [22, 14, 25, 18, 21]).fits["weibull"]
    assert list(weibull.parameters.values()) == pytest.approx([576.444, 14.013184], rel=2e-6)
    below = stats.weibull_min(576.444, scale=14.013184).cdf(edges[1:-1])
    expected = 100 * np.diff(below, prepend=0, append=1)
    test = stats.chisquare([22, 14, 25, 18, 21], expected, ddof=2)
    assert weibull.chi_square.p_value == pytest.approx(test.pvalue, rel=1e-2)


SCIPY = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "weibull3": lambda shape, scale, location: stats.weibull_min(shape, location, scale),
    "normal": lambda mean, sd: stats.norm(mean, sd),
    "lognormal": lambda median, sigma: stats.lognorm(sigma, scale=median),
    "rayleigh": lambda scale: stats.rayleigh(scale=scale),
    "half_normal": lambda scale: stats.halfnorm(scale=scale),
    "folded_normal": lambda centre, scale: stats.foldnorm(centre / scale, scale=scale),
}


@pytest.mark.parametrize("has_classes", [False, True])
def test_every_family_has_the_likelihood_that_scipy_gives_and_none_nearby_is_higher(has_classes):
    rng = np.random.default_rng(3)
    values, suspended = life_test(rng, 60, 15 + 100 * rng.weibull(2, 60))
    counts, is_class = rng.integers(1, 9, 60), has_classes & ~suspended & (rng.random(60) < 0.7)
    low = np.where(is_class, 20 * (values // 20), values)
    high = np.where(is_class, low + 20, values)
    found = fit(values, counts=counts, suspended=suspended, edges=np.transpose([low, high]))

    def likelihood(law):
        each = np.where(is_class, law.cdf(high) - law.cdf(low), law.pdf(values))
        return counts @ np.log(np.where(suspended, law.sf(values), each))

    for family, law in SCIPY.items():
        item = found.fits[family]
        assert item.log_likelihood == pytest.approx(likelihood(law(**item.parameters)), abs=1e-4)
        for name, value in item.parameters.items():
            for factor in (0.99, 1.01):
                nearby = law(**{**item.parameters, name: factor * value})
                assert likelihood(nearby) < item.log_likelihood + 1e-4, (family, name)


def test_the_intervals_end_where_the_profile_likelihood_has_fallen_by_its_chi_square():
    found = fit(LIVES, suspended=ARE_SUSPENDED, families=["weibull"])
    weibull = found.fits["weibull"]

    def fall(law_of, bounds):
        def misfit(x):
            return -law_of(x).logpdf(FAILED).sum() - law_of(x).logsf(SUSPENDED).sum()

        return weibull.log_likelihood + optimize.minimize_scalar(misfit, bounds=bounds).fun

    intervals, law = weibull_intervals(found.sample, weibull), SCIPY["weibull"]
    falls = [fall(lambda x, k=k: law(k, x), (500, 5000)) for k in intervals["shape"]]
    falls += [fall(lambda k, x=x: law(k, x), (0.5, 9)) for x in intervals["scale"]]
    for b10 in found.value_at(0.1).interval:
        falls.append(fall(lambda k, x=b10: law(k, x / (-np.log(0.9)) ** (1 / k)), (0.5, 9)))
    assert falls == pytest.approx([stats.chi2.ppf(0.95, 1) / 2] * 6, abs=1e-3)


def test_a_thousandth_of_the_relays_exceed_7_08_volts():
    assert round(fit(RELAYS).value_at(0.999, "normal").value, 2) == 7.08


def rejected_share(make, family, repeats=400):
    rng = np.random.default_rng(1)
    tests = [make(rng, [family]).fits[family].chi_square for _ in range(repeats)]
    return np.mean([test.rejects for test in tests])


def suspended_at_random(rng, families):
    values, suspended = life_test(rng, 300)
    return fit(values, suspended=suspended, families=families)


def read_to_five_hours(rng, families):
    lives = 5 * np.round(20 * rng.weibull(3, 2000) + 1e-9).clip(1)
    return fit(np.minimum(lives, 92.5), suspended=lives > 92.5, families=families)


def counted_in_classes(rng, families):
    edges = np.array([-np.inf, 9.97, 9.98, 9.995, 10, 10.01, 10.02, 10.04, np.inf])
    return in_classes(edges, np.histogram(rng.normal(10, 0.02, 400), edges)[0], families=families)


def inspected_with_removals(rng, families):
    times = np.array([0, 20, 40, 60, 80, 100, 130])
    lives, ends = 100 * rng.weibull(2, 500), rng.choice(times[2:], 500)
    after, suspended = np.searchsorted(times, np.minimum(lives, ends)), ends < lives
    edges = np.transpose([np.where(suspended, ends, times[after - 1]), times[after]])
    return fit(edges.mean(axis=1), edges=edges, suspended=suspended, families=families)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "family"),
    [
        (suspended_at_random, "weibull"),
        (read_to_five_hours, "weibull"),
        (counted_in_classes, "normal"),
        (inspected_with_removals, "weibull"),
    ],
)
def test_chi_square_rejects_about_5_percent_of_true_samples(make, family):
    assert 0.02 <= rejected_share(make, family) <= 0.085


def test_chi_square_rejects_two_humps_among_suspensions():
    def two_humps(rng, families):
        lives = np.append(rng.normal(30, 4, 100), rng.normal(110, 10, 100))
        values, suspended = life_test(rng, 200, lives)
        return fit(values, suspended=suspended, families=families)

    assert rejected_share(two_humps, "weibull", 10) == 1


@pytest.mark.parametrize("seed", range(4))
def test_counted_values_give_what_single_ones_give(seed):
    rng = np.random.default_rng(seed)
    single = np.sort(rng.normal(8, 0.02, 40 * 4**seed).round(3 - seed % 2))
    cavity = (single * 1000).round() % 20 < 10
    values, first, counts = np.unique(single, return_index=True, return_counts=True)
    options = {"lower": 7.9, "upper": 8.1}
    counted = fit(values, counts=counts, groups=cavity[first], **options)
    expanded = fit(single, groups=cavity, **options)
    for family, item in expanded.usable.items():
        own = counted.fits[family]
        assert own.parameters == pytest.approx(item.parameters, rel=1e-4)
        assert own.anderson_darling == pytest.approx(item.anderson_darling)
    assert counted.verdict.ppk_interval == pytest.approx(expanded.verdict.ppk_interval)
    assert (counted.verdict.derived, counted.verdict.cpk) == (expanded.verdict.derived, None)


def test_a_billion_units_are_never_expanded():
    values = np.linspace(9.95, 10.05, 101).round(3)
    counts = np.floor(0.999e6 * stats.norm(10, 0.01).pdf(values))
    found = fit(values, counts=counts, lower=9.94, upper=10.06)
    assert (found.n, found.verdict.ppk) == (counts.sum(), pytest.approx(2, abs=0.1))


def test_anderson_darling_of_many_ties_is_the_plain_sum():
    values = np.sort(np.random.default_rng(0).logistic(0, 0.55, 20_000).round(1))
    sample, law = Sample.of(values), stats.norm(values.mean(), values.std(ddof=1))
    rank = np.arange(20_000) - np.searchsorted(values, values)
    ties = np.searchsorted(values, values, "right") - np.searchsorted(values, values)
    low, high = law.cdf(values - 0.05), law.cdf(values + 0.05)
    u = low + (high - low) * (rank + 0.5) / ties
    plain = -20_000 - np.mean((2 * np.arange(20_000) + 1) * np.log(u * (1 - u[::-1])))
    fitted = fit(values, families=["normal"]).fits["normal"].distribution
    assert goodness.anderson_darling(sample, fitted) == pytest.approx(plain, rel=0.01)


def test_classes_give_ppk_without_the_spread_of_their_width():
    edges = np.linspace(9.92, 10.08, 9)
    counts = (20_000 * np.diff(stats.norm(10, 0.02).cdf(edges))).round()
    verdict = in_classes(edges, counts, lower=9.9, upper=10.1).verdict
    assert (verdict.status, verdict.ppk) == ("pass", pytest.approx(5 / 3, abs=0.01))
    assert verdict.ppk_interval[0] < 5 / 3 < verdict.ppk_interval[1]
    assert 10.06 < verdict.derived.upper <= 10.1


def test_failures_are_plotted_at_their_adjusted_ranks():
    # The second and third failure follow a suspension, so each moves on by (6 − 1)/4 ranks.
    sample = fit([10, 20, 30, 40, 50], suspended=[0, 1, 0, 0, 1], families=["weibull"]).sample
    values, shares = plot_data.plotting_positions(sample)
    assert values.tolist() == [10, 30, 40]
    assert shares == pytest.approx((np.array([1, 2.25, 3.5]) - 0.3) / 5.4)
    assert plot_data.suspensions(sample).tolist() == [20, 50]


def test_units_that_were_each_inspected_once_are_plotted_at_their_shares():
    edges = [(0, 10), (10, np.inf), (0, 20), (20, np.inf), (0, 30), (30, np.inf)]
    found = fit([10, 10, 20, 20, 30, 30], edges=edges, counts=[1, 9, 4, 6, 8, 2])
    assert plot_data.plotting_positions(found.sample)[1] == pytest.approx([0.1, 0.4, 0.8], abs=1e-3)
    assert found.fits["weibull"].chi_square is None


@pytest.mark.parametrize("seed", range(25))
def test_any_few_units_give_a_verdict_or_a_reason(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(3, 9)
    values = (10.0 ** rng.integers(-3, 7) * rng.weibull(rng.choice([0.4, 3, 900]), size)).round(4)
    widths = values * rng.choice([0, 0.3], size) * (seed % 2)
    found = fit(
        values,
        counts=10 ** rng.integers(0, 5, size),
        suspended=rng.random(size) < 0.5,
        edges=np.transpose([values - widths, values + widths]),
        lower=values.min() / 2,
    )
    assert found.verdict is not None or found.reason
    if "weibull" in found.usable:
        b10 = found.value_at(0.1, "weibull")
        assert b10.interval[0] <= b10.value <= b10.interval[1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"counts": [1, 2]}, "2 entries for 3 values"),
        ({"counts": [1, 2.5, 1]}, "Value 2"),
        ({"counts": [1, 1e10, 1]}, "1,000,000,000"),
        ({"suspended": [0, 2, 0]}, "neither true nor false"),
        ({"edges": [(0, 1), (1, 2), (4, 5)]}, "between its edges"),
        ({"suspended": [0, 0, 1], "gauge_sd": 0.1}, "cannot be taken out"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(InputError, match=words):
        fit([1, 2, 3], **options)


def test_one_failure_is_too_few():
    assert "Only 1 of 3 units failed" in fit([1, 2, 3], suspended=[0, 1, 1]).reason


@pytest.mark.slow
def test_weibull_lives_get_no_family_of_form_errors_when_chance_fails_the_test():
    tests = (life_test(np.random.default_rng(seed), 100) for seed in range(60))
    found = [fit(values, suspended=suspended) for values, suspended in tests]
    assert {x.recommended for x in found} <= {"weibull", "weibull3", "lognormal", "normal"}
    unlucky = [x for x in found if x.recommended == "weibull" and x.fits["weibull"].is_rejected]
    assert "the fit is rejected" in unlucky[0].verdict.doubts
