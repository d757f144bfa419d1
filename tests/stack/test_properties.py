import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.chains import stack
from tolcore import Process
from tolcore.model.families import FAMILIES, parse_shape
from tolcore.stack.exact.convolution import exact_sum
from tolcore.stack.methods import METHODS

pytestmark = pytest.mark.slow

DETERMINISTIC = [key for key in METHODS if key != "monte_carlo"]


@st.composite
def rows(draw):
    family = draw(st.sampled_from(list(FAMILIES)))
    lower = draw(st.integers(-100, 50)) / 100
    return {
        "nominal": draw(st.integers(5, 200)),
        "lower": lower,
        "upper": lower + draw(st.integers(1, 150)) / 100,
        "process": Process(family, parse_shape(FAMILIES[family].example, family)),
    }


chains = st.lists(st.tuples(rows(), st.sampled_from([1, -1, 0.5, -2])), min_size=1, max_size=6)


def intervals(chain):
    analysis = stack([item for item, _ in chain], coefficients=[a for _, a in chain])
    return [(analysis.method(key).lower, analysis.method(key).upper) for key in DETERMINISTIC]


def assert_same(first, second, scale=1):
    for one, other in zip(first, second, strict=True):
        assert one == pytest.approx(other, rel=0, abs=2e-4 * (one[1] - one[0]) + 1e-9 * scale)


@given(chains, st.randoms(use_true_random=False))
def test_row_order_does_not_matter(chain, random):
    assert_same(intervals(chain), intervals(random.sample(chain, len(chain))))


@given(chain=chains, factor=st.sampled_from([1e-6, 25.4, 1e6]))
def test_scaling_every_row_scales_every_interval(chain, factor):
    scaled = [
        (item | {key: factor * item[key] for key in ("nominal", "lower", "upper")}, a)
        for item, a in chain
    ]
    expected = [(factor * low, factor * high) for low, high in intervals(chain)]
    assert_same(intervals(scaled), expected, factor)


@given(chains)
def test_flipping_every_sign_mirrors_every_interval(chain):
    flipped = intervals([(item, -a) for item, a in chain])
    assert_same(intervals(chain), [(-high, -low) for low, high in flipped])


@settings(max_examples=60)
@given(chains)
def test_convolution_and_monte_carlo_agree(chain):
    items, factors, samples = [item for item, _ in chain], [a for _, a in chain], 200_000
    free = stack(items, coefficients=factors).method("convolution")
    lower, upper = free.mean - 1.3 * free.sd, free.mean + 2.1 * free.sd
    analysis = stack(items, lower, upper, factors, samples=samples)
    exact, counted = (
        exact_sum(analysis.chain).outside(lower, upper)[0],
        analysis.method("monte_carlo"),
    )
    noise = math.sqrt(exact * (1 - exact) / samples)
    assert counted.ppm / 1e6 == pytest.approx(exact, abs=5 * noise + 2e-5)
    assert counted.mean == pytest.approx(free.mean, abs=5 * free.sd / math.sqrt(samples))
    assert counted.sd == pytest.approx(free.sd, rel=0.02)
