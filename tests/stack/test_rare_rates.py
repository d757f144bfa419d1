"""Rates that are too rare to count, against worked values, integrals and brute force."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import integrate, stats

from tests.chains import MOTOR, formula, row, stack
from tolcore import Correlation, Dimension, Requirement, Study, analyze
from tolcore.model.measured import Measured
from tolcore.model.outcome import Abandoned, is_abandoned
from tolcore.output.failures import failures_table, failures_text
from tolcore.output.requirements import together_text
from tolcore.stack.rare.likeliest import likeliest_failures
from tolcore.stack.rare.share import Share
from tolcore.stack.rate import rate_of

beyond = stats.norm.sf
UNIFORM = row(1, "uniform")
LID = "Lid - max(Pin, b1 + b2 + b3)"
LID_ROWS = {
    "Lid": row(0.003, nominal=10.15),
    "Pin": row(0.01, nominal=10.13),
    "b1": row(0.06, nominal=4),
    "b2": row(0.06, nominal=3),
    "b3": row(0.06, nominal=3),
}


def normal(mean=0.0, sd=1.0):
    return row(3 * sd, nominal=mean)


def alike(count, item=None):
    return {f"x{number}": item or normal() for number in range(count)}


def joined(count, by="+"):
    return by.join(alike(count))


def uniform_sum_above(count, limit):
    """Irwin and Hall's formula, for rows that are uniform on ±1."""
    x = (count - Fraction(limit)) / 2
    terms = ((-1) ** k * math.comb(count, k) * (x - k) ** count for k in range(int(x) + 1))
    return float(sum(terms) / math.factorial(count))


def integral(function, low, high):
    return integrate.quad(function, low, high, epsabs=0, epsrel=1e-6, limit=200)[0]


def rate(*arguments, **options):
    return rate_of(formula(*arguments, **options).chain)


def assert_is(share, probability):
    """Within 5 %, and within twice the interval, which one case in 10,000 misses by chance."""
    assert not share.is_bound
    assert share.ppm == pytest.approx(1e6 * probability, rel=0.05)
    assert abs(share.ppm - 1e6 * probability) <= share.most - share.least < 0.1 * share.ppm


PAIR = {"x": normal(), "y": normal()}
ABOVE = {
    "ring": ("hypot(x, y)", PAIR, 6.4, 1.27541e-9),
    "four regions": ("abs(x*y)", PAIR, 12.5, 8.04e-7),
    "sphere": (f"hypot({joined(10, ',')})", alike(10), 7.8, stats.chi.sf(7.8, 10)),
    "thirty regions": (f"max({joined(30, ',')})", alike(30), 6.3, 30 * beyond(6.3)),
    "range": (
        f"max({joined(8, ',')}) - min({joined(8, ',')})",
        alike(8),
        9,
        56 * beyond(9 / 2**0.5),
    ),
    "all at once": ("min(x0, x1, x2)", alike(3), 3, beyond(3) ** 3),
    "plateau": (f"max(21, {joined(14)})", alike(14), 22, beyond(22 / 14**0.5)),
    "corner": ("x0 + x1", alike(2, UNIFORM), 1.9999, uniform_sum_above(2, 1.9999)),
    "ten uniform": (joined(10), alike(10, UNIFORM), 8.8, uniform_sum_above(10, 8.8)),
    "sixty uniform": (joined(60), alike(60, UNIFORM), 26, uniform_sum_above(60, 26)),
    "triangular": (joined(10), alike(10, row(1, "triangular")), 7, uniform_sum_above(20, 14)),
    "two-point": (joined(30), alike(30, row(1, "binomial", 1, 0.5)), 27, 31 / 2**30),
    "outliers": (
        joined(6),
        alike(6, row(1, "binomial", 1, 0.001)),
        -1,
        stats.binom.sf(2, 6, 0.001),
    ),
    "long tails": (
        "max(x0, x1, x2)",
        alike(3, row(3 * 2**0.5, "student_t", 4)),
        200,
        3 * stats.t.sf(200, 4),
    ),
    "common": ("x + y", PAIR, 1, beyond(0.5**0.5)),
}


@pytest.mark.parametrize("name", ABOVE)
def test_known_rates(name):
    text, rows, upper, probability = ABOVE[name]
    found = rate(text, rows, upper=upper)
    assert_is(found.above, probability)
    assert found.below == Share(0.0)
    assert found.total.ppm == pytest.approx(found.above.ppm)


def test_two_regions_of_a_product():
    rows = {"x": normal(78064, 11710), "y": normal(0.0104, 0.00156)}
    assert_is(rate("x*y", rows, lower=146.14).total, 1.45329e-7)


def test_a_kink_in_the_tail():
    assert_is(rate(LID, LID_ROWS, lower=0).total, 7.52e-6)


def test_a_product_of_bounded_rows():
    rows = {"x": row(1, "uniform", nominal=10), "y": row(1, "triangular", nominal=5)}
    y = stats.triang(0.5, 4, 2)
    found = rate("x*y", rows, lower=36.02, upper=65.9)
    assert_is(found.below, integral(lambda x: y.cdf(36.02 / x) / 2, 9, 36.02 / 4))
    assert_is(found.above, integral(lambda x: y.sf(65.9 / x) / 2, 65.9 / 6, 11))
    assert found.total.ppm == pytest.approx(found.below.ppm + found.above.ppm)


def test_a_quotient_of_screened_rows():
    rows = alike(2, row(3, "truncated_normal", nominal=20))
    part = stats.truncnorm(-3, 3, 20)
    expected = integral(lambda y: part.pdf(y) * part.sf(1.35 * y), 17, 23 / 1.35)
    assert_is(rate("x0/x1", rows, upper=1.35).total, expected)


def test_correlated_bounded_rows():
    # Uniform rows with Pearson's ρ have normal scores with 2·sin(π·ρ/6).
    r = 2 * math.sin(math.pi * 0.5 / 6)

    def second_suffices(u):
        needed = stats.norm.isf(1e-5 - beyond(u))
        return stats.norm.pdf(u) * beyond((needed - r * u) / math.sqrt(1 - r**2))

    rows = [Dimension(name, **UNIFORM) for name in "ab"]
    total = Requirement("Sum", {"a": 1, "b": 1}, upper=2 - 2e-5)
    study = Study(rows, [total], correlations=[Correlation("a", "b", 0.5)])
    found = rate_of(analyze(study).requirements[0].chain).total
    expected = integral(second_suffices, stats.norm.isf(1e-5), 9)
    assert found.ppm == pytest.approx(1e6 * expected, rel=0.05)


def test_undefined_values_count_in_the_total_only():
    found = rate("y + 1e-6*sqrt(x)", {"x": normal(5.5), "y": normal()}, lower=-5.8)
    assert_is(found.below, beyond(5.8))
    assert_is(found.total, beyond(5.8) + beyond(5.5))


def test_failures_beyond_a_pole():
    assert_is(rate("1/x", {"x": normal(5.5)}, lower=0).total, beyond(5.5))


def test_a_small_region_in_the_middle():
    assert_is(rate("hypot(x, y)", PAIR, lower=0.001).total, stats.rayleigh.cdf(0.001))


@pytest.mark.parametrize(
    ("text", "rows", "limits"),
    [
        ("x0*x1", alike(2, UNIFORM), (-1, 1)),
        ("hypot(x, y)", PAIR, (0, 9)),
        ("max(0, x)", {"x": normal()}, (0, 7.5)),
        ("x - x", {"x": normal()}, (0, 0)),
        ("x0 + x1", alike(2, row(0.1, "binomial", 1, 0.5, nominal=0.2)), (0.2, 0.6)),
    ],
)
def test_limits_out_of_reach_or_only_touched_give_a_bound(text, rows, limits):
    total = rate(text, rows, lower=limits[0], upper=limits[1]).total
    assert total.is_bound
    assert total.least == 0 < total.most < 1e-5


def test_a_constant_result():
    rows = {"x": row(0, nominal=2)}
    assert rate("x^2", rows, upper=4).total == Share(0.0)
    assert rate("x^2", rows, upper=3.9).total == Share(1e6)


def test_a_sum_keeps_its_exact_rate():
    total = rate_of(stack(MOTOR, -0.15, 0.15).chain).total
    assert total == Share(pytest.approx(61.0, abs=0.01))


def test_a_rate_is_repeatable_and_steady():
    first, again, edited = (rate(LID, LID_ROWS, lower=x).total.ppm for x in (0, 0, 1e-5))
    assert first == again
    assert edited == pytest.approx(first, rel=0.01)


def test_abandoned_work_stops():
    chain, calls = formula(LID, LID_ROWS, lower=0).chain, iter(range(1000))
    token = is_abandoned.set(lambda: next(calls) > 10)
    try:
        with pytest.raises(Abandoned):
            rate_of(chain)
    finally:
        is_abandoned.reset(token)


def random_formula(rng, names, depth):
    """Text that is both a formula and Python."""
    if depth == 0:
        return f"({rng.uniform(0.3, 2):.2f}*{rng.choice(names)} + {rng.normal(0, 1.5):.2f})"
    first, second = (random_formula(rng, names, depth - 1) for _ in range(2))
    forms = ["min({}, {})", "max({}, {})", "abs({} - {})", "({} + {})", "({} - {})", "({} * {})"]
    return rng.choice(forms).format(first, second)


def brute_force_case(seed, samples):
    """A random formula, with limits set by one run and their failures counted in another."""
    rng = np.random.default_rng(seed)
    samplers = {
        "normal": lambda: rng.normal(0, 1 / 3, samples),
        "uniform": lambda: rng.uniform(-1, 1, samples),
        "triangular": lambda: rng.triangular(-1, 0, 1, samples),
    }
    families = {name: str(rng.choice(list(samplers))) for name in "abcdef"}
    text = random_formula(rng, list(families), 3)

    def run():
        values = {name: samplers[family]() for name, family in families.items()}
        return eval(text, {"min": np.minimum, "max": np.maximum}, values)  # noqa: S307 - written above

    lower, upper = np.quantile(run(), [200 / samples, 1 - 200 / samples]).tolist()
    rows, values = {name: row(1, family) for name, family in families.items()}, run()
    counts = np.count_nonzero(values < lower), np.count_nonzero(values > upper)
    return rate(text, rows, lower=lower, upper=upper, seed=seed), counts


@pytest.mark.parametrize("seed", range(12))
def test_the_interval_covers_the_count_of_a_random_formula(seed):
    samples = 400_000
    found, counts = brute_force_case(seed, samples)
    for share, count in zip((found.below, found.above), counts, strict=True):
        counted = stats.binomtest(count, samples).proportion_ci(0.999)
        assert share.least <= 1e6 * counted.high
        assert share.most >= 1e6 * counted.low


def together(requirements, correlations=()):
    rows = [Dimension(name, **normal()) for name in "abc"]
    return analyze(Study(rows, requirements, correlations=correlations)).together


def test_rare_requirements_without_common_parts_add_up():
    found = together([Requirement(name, {name: 1}, lower=-5.5, upper=5.5) for name in "abc"])
    assert found.ppm == pytest.approx(6e6 * beyond(5.5), rel=0.001)
    assert not found.ppm_is_bound


def test_a_requirement_within_another_adds_nothing():
    wide, narrow = Requirement("Wide", formula="a", upper=5.1), Requirement("N", {"a": 1}, upper=5)
    assert together([wide, narrow]).ppm == pytest.approx(1e6 * beyond(5), rel=0.001)


def test_requirements_that_fail_together_through_a_correlation():
    r = 0.97
    both = integral(lambda a: stats.norm.pdf(a) * beyond((5 - r * a) / math.sqrt(1 - r**2)), 5, 9)
    requirements = [Requirement(name, {name: 1}, upper=5) for name in "ab"]
    found = together(requirements, [Correlation("a", "b", r)])
    low, high = found.ppm_interval
    assert abs(found.ppm - 1e6 * (2 * beyond(5) - both)) < high - low < 0.05 * found.ppm
    assert "ppm fail at least one requirement (0.4" in together_text(found)


def test_a_yield_that_is_only_bounded():
    found = together([Requirement(name, formula=name, upper=9) for name in "ab"])
    assert found.ppm_is_bound
    assert together_text(found) == (
        "The yield of all together is over 99.9999999 %: "
        "under 0.001 ppm fail at least one requirement."
    )


def test_the_likeliest_failure_of_a_sum_shares_the_gap_by_variance():
    below, above = likeliest_failures(stack(MOTOR, -0.15, 0.2).chain)
    for failure, limit in ((below, -0.15), (above, 0.2)):
        values = {part.row.name: part.value for part in failure.parts}
        expected = limit * np.square(MOTOR) / np.square(MOTOR).sum()
        assert [values[f"d{n}"] for n in range(7)] == pytest.approx(expected, abs=1e-4)
    assert [part.is_within_drawing for part in below.parts] == [True] * 7
    assert [part.row.name for part in above.parts if not part.is_within_drawing] == ["d2"]


def test_the_likeliest_failure_lies_on_the_hidden_branch():
    chain = formula(LID, LID_ROWS, lower=0).chain
    # Each block takes a third of the 0.15, less the lid's part: 0.15·0.02²/(3·0.02² + 0.001²).
    assert failures_text(chain) == (
        "The likeliest way to a result under 0 is “b1” at 4.05 (+2.5σ), “b2” at 3.05 (+2.5σ) "
        "and “b3” at 3.05 (+2.5σ); every part is then within its drawing."
    )
    first, *_, last = failures_table(chain).rows
    assert first == ["Result under 0", "b1", "4.05", "+2.5σ", "Within 3.94 to 4.06"]
    assert last == ["Result under 0", "2 other rows", "", "up to 0.1σ", "All within"]


def test_a_limit_out_of_reach_has_no_likeliest_failure():
    (failure,) = likeliest_failures(stack([UNIFORM] * 2, -2, 1.5).chain)
    assert failure.side == "above"
    assert [part.value for part in failure.parts] == pytest.approx([0.75, 0.75], abs=0.002)
    assert failures_table(stack([UNIFORM] * 2, -2, 2).chain).rows == []


def test_typical_parts_may_fail():
    assert "even with typical parts" in failures_text(stack(MOTOR, 0.01, 1).chain)


def test_the_table_of_a_long_chain_stays_short():
    assert len(failures_table(stack([0.1] * 200, upper=2).chain).rows) == 9


def test_discrete_rows_go_no_further_than_they_must():
    rows = alike(3, row(1, "binomial", 10, 0.5, nominal=3))
    (failure,) = likeliest_failures(formula("x0*x1 + x2", rows, upper=19).chain)
    assert [part.value for part in failure.parts] == pytest.approx([4, 4, 3.2])


def test_failures_that_are_mostly_undefined_values():
    assert "has no value" in failures_text(formula("sqrt(x)", {"x": normal(2)}, upper=3).chain)


def test_a_measured_row_with_its_own_values():
    values = np.random.default_rng(0).normal(0, 1, 200).round(2)
    measured = Measured(family="empirical", parameters=(), values=values.tobytes())
    rows = {"x": row(3) | {"process": measured}, "y": normal()}
    assert_is(rate("x + y", rows, upper=7.5).total, beyond(7.5 - values).mean())
