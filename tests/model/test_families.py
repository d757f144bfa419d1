import numpy as np
import pytest
from scipy import stats

from tests.chains import row
from tolcore import Dimension, InputError
from tolcore.model.families import FAMILIES, parse_shape

TAIL = stats.norm.cdf(-3)


def deviation(family, *shape, **options):
    return Dimension("x", **row(1, family, *shape, nominal=10, **options)).deviation


@pytest.mark.parametrize(
    ("family", "shape", "inflation"),
    [
        ("normal", (), 1), ("uniform", (), 1.732), ("triangular", (), 1.225),
        ("trapezoidal", (0.5,), 1.369), ("elliptical", (), 1.5), ("half_cosine", (), 1.306),
        ("beta", (3, 3), 1.134), ("beta", (2, 2), 1.342), ("beta", (0.6, 0.6), 2.023),
        ("student_t", (5,), 1), ("din_histogram", (0.7, 0.4), 1.319), ("u_shaped", (), 2.121),
        ("truncated_normal", (), 3 * stats.truncnorm(-3, 3).std() / 3),
        ("disc_radius", (), 6 / 18**0.5), ("binomial", (4, 0.5), 1.5),
    ],
)  # fmt: skip
def test_inflation_factors(family, shape, inflation):
    assert 3 * deviation(family, *shape).sd == pytest.approx(inflation, abs=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_moments_cdf_and_quantiles_describe_one_distribution(family):
    process = deviation(family, *parse_shape(FAMILIES[family].example, family))
    shares = (np.arange(400_000) + 0.5) / 400_000
    values = process.ppf(shares)
    assert values.mean() == pytest.approx(process.mean, abs=1e-4)
    assert values.std() == pytest.approx(process.sd, rel=2e-3)
    assert stats.skew(values) == pytest.approx(process.shape.skewness, abs=0.01)
    if family != "binomial":
        assert process.cdf(values[::997]) == pytest.approx(shares[::997], abs=1e-8)


@pytest.mark.parametrize("family", ["lognormal", "weibull"])
@pytest.mark.parametrize("shape", [(), (1.5,)])
def test_skewed_families_put_their_three_sigma_points_on_the_limits(family, shape):
    assert deviation(family, *shape).cdf([-1, 1]) == pytest.approx([TAIL, 1 - TAIL])


@pytest.mark.parametrize("family", ["rayleigh", "half_normal"])
def test_one_sided_families_start_at_the_lower_limit(family):
    assert deviation(family).cdf([-1, 1]) == pytest.approx([0, 1 - 2 * TAIL])


def test_cpk_sets_the_normal_spread():
    assert deviation("normal", cpk=2).sd == pytest.approx(1 / 6)


@pytest.mark.parametrize(
    ("family", "shape"),
    [("beta", ()), ("beta", (2,)), ("student_t", (2,)), ("normal", (1,)), ("binomial", (2.5, 0.5))],
)
def test_a_wrong_shape_names_its_column(family, shape):
    with pytest.raises(InputError) as error:
        deviation(family, *shape)
    assert error.value.column == "shape"


@pytest.mark.parametrize("text", ["0.7;0.4", "0,7 0,4", "0.7,0.4", "(0.7, 0.4)", "0,7; 0,4"])
def test_shape_cells(text):
    assert parse_shape(text, "din_histogram") == (0.7, 0.4)
