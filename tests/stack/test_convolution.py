"""Tail probabilities against closed forms and high-precision quadrature."""

import itertools
import math
from fractions import Fraction

import mpmath as mp
import pytest
from scipy import integrate, stats

from tests.chains import row, stack
from tolcore.stack.exact.convolution import exact_sum

TAILS = [1e-2, 1e-4, 1e-6, 1e-8, 1e-9]


def check_tails(rows, exact_above, tails=TAILS):
    """Compare at the points where the code puts each tail, in both directions."""
    total = exact_sum(stack(rows).chain)
    mirrored = exact_sum(stack(rows, coefficients=[-1] * len(rows)).chain)
    for tail in tails:
        x = total.interval(tail)[1]
        expected = float(exact_above(x))
        assert total.outside(None, x) == (pytest.approx(expected, rel=0.01, abs=0), False)
        assert mirrored.outside(-x, None) == (pytest.approx(expected, rel=0.01, abs=0), False)
        assert 0.5 * tail < expected < 2 * tail


def uniforms_above(half_widths):
    """Inclusion and exclusion over the corners of the box, in exact fractions."""
    widths = [2 * Fraction(t) for t in half_widths]

    def above(x):
        depth, total = sum(widths) / 2 - Fraction(x), 0
        for corner in itertools.product((0, 1), repeat=len(widths)):
            rest = depth - sum(w for w, taken in zip(widths, corner, strict=True) if taken)
            total += (-1) ** sum(corner) * max(rest, 0) ** len(widths)
        return total / (math.factorial(len(widths)) * math.prod(widths))

    return above


@pytest.mark.parametrize(
    "half_widths",
    [
        [1],
        [1, 1],
        [1, 1e-4],
        [1, 1, 1e-4],
        [1, 1e-2, 1e-4],
        [1] + [1e-4] * 7,
        [1] * 9,
        [5, 3, 2, 1],
    ],
)
def test_uniform_rows(half_widths):
    check_tails([row(t, "uniform") for t in half_widths], uniforms_above(half_widths))


@pytest.mark.parametrize("count", [50, 400])
def test_many_rows(count):
    def irwin_hall(x):
        depth = (count - Fraction(x)) / 2
        terms = (
            (-1) ** k * math.comb(count, k) * (depth - k) ** count for k in range(int(depth) + 1)
        )
        return sum(terms) / math.factorial(count)

    check_tails([row(1, "uniform")] * count, irwin_hall, [1e-3, 1e-9])


def arcsine_above(x, half_width=1):
    return mp.acos(max(-1, min(1, x / half_width))) / mp.pi


@pytest.mark.parametrize("narrow", [1, 0.3, 1e-4])
def test_two_u_shaped_rows(narrow):
    def above(x):
        with mp.workdps(40):
            x = mp.mpf(x)
            last = mp.acos(max(-1, (x - 1) / narrow))
            return mp.quad(lambda a: arcsine_above(x - narrow * mp.cos(a)), [0, last]) / mp.pi

    check_tails([row(1, "u_shaped"), row(narrow, "u_shaped")], above)


def test_one_u_shaped_row():
    total = exact_sum(stack([row(1, "u_shaped")]).chain)
    assert total.outside(None, 1 - 1e-12)[0] == pytest.approx(2**0.5 * 1e-6 / math.pi, rel=0.01)
    assert total.outside(-1, 1) == (0, False)


def t_row(half_width, df):
    return stats.t(df, scale=half_width / 3 * math.sqrt((df - 2) / df))


def mixture_above(first, second, scale):
    """`∫ pdf₁(y)·sf₂(x − y) dy`, split at widening steps around both peaks."""

    def above(x):
        steps = [sign * scale * 4.0**k for k in range(-1, 22) for sign in (-1, 1)]
        low, high = first.support()
        cuts = {min(high, max(low, c + s)) for c in (0, x) for s in steps}
        return sum(
            integrate.fixed_quad(lambda y: first.pdf(y) * second.sf(x - y), a, b, n=40)[0]
            for a, b in itertools.pairwise(sorted(cuts))
        )

    return above


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "first", "second", "scale"),
    [
        ([row(1, "student_t", 3)] * 2, t_row(1, 3), t_row(1, 3), 0.1),
        ([row(1, "student_t", 2.1)] * 2, t_row(1, 2.1), t_row(1, 2.1), 0.03),
        ([row(1, "student_t", 30)] * 2, t_row(1, 30), t_row(1, 30), 0.1),
        ([row(1), row(1, "student_t", 2.5)], stats.norm(0, 1 / 3), t_row(1, 2.5), 0.1),
        ([row(1), row(1e-4, "student_t", 2.1)], stats.norm(0, 1 / 3), t_row(1e-4, 2.1), 1e-6),
        (
            [row(1, "uniform"), row(1e-4, "student_t", 3)],
            stats.uniform(-1, 2),
            t_row(1e-4, 3),
            1e-5,
        ),
        (
            [row(1e-4, "uniform"), row(1, "student_t", 3)],
            stats.uniform(-1e-4, 2e-4),
            t_row(1, 3),
            1e-5,
        ),
        ([row(1, "uniform"), row(1e-4)], stats.uniform(-1, 2), stats.norm(0, 1e-4 / 3), 1e-5),
        (
            [row(1, "beta", 2, 50), row(0.01)],
            stats.beta(2, 50, -1, 2),
            stats.norm(0, 0.01 / 3),
            1e-3,
        ),
    ],
)
def test_heavy_tails_and_widths_far_apart(rows, first, second, scale):
    check_tails(rows, mixture_above(first, second, scale))


def test_one_heavy_tailed_row():
    check_tails([row(1, "student_t", 2.5)], t_row(1, 2.5).sf)


def test_discrete_rows_are_exact():
    rows = [row(5, "binomial", 10, 0.5), row(10, "binomial", 20, 0.5)]
    result = stack(rows, upper=8).method("convolution")
    assert result.ppm == pytest.approx(1e6 * stats.binom.sf(23, 30, 0.5))
    assert (result.upper, result.passes) == (8, True)
    blurred = exact_sum(stack([*rows, row(3e-4)]).chain)
    expected = stats.binom.sf(23, 30, 0.5) + stats.binom.pmf(23, 30, 0.5) * stats.norm.sf(1)
    assert blurred.outside(None, 8.0001)[0] == pytest.approx(expected)


def test_beyond_its_reach_it_gives_a_bound():
    result = stack([row(1), row(1, "uniform")], -9, 9).method("convolution")
    assert result.ppm_is_bound
    assert 0 < result.ppm < 1e-4


def test_bounded_rows_inside_the_limits_give_exactly_none():
    result = stack([row(0.1, "u_shaped", nominal=7.7)] * 3, 22.8, 23.4).method("convolution")
    assert (result.ppm, result.ppm_is_bound) == (0, False)
