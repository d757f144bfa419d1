import pytest

from tests.chains import MOTOR, row, stack


@pytest.mark.parametrize(
    ("analysis", "words"),
    [
        (stack([row(1, "uniform"), 1]), "Fewer than four rows"),
        (stack([row(5, "uniform"), 1, 1, 1, 1]), "“d0” makes 95 % of the variance"),
        (stack([row(1, "rayleigh"), *MOTOR]), "Skewed: “d0”"),
        (stack([1, 1]), "Wider than the worst case: Bender"),
        (stack(MOTOR, -0.1, 0.3), "0.1 below the middle"),
        (stack([row(1, cpk=1.1), *MOTOR]), "Cpk is under 1.33 for “d0”"),
        (stack([row(1, nominal=-5)], coefficients=[-1]), "meant twice"),
        (stack([{"nominal": -5, "lower": -0.1, "upper": 0}]), "meant twice"),
        (stack(MOTOR, samples=5000), "needs 7,408"),
    ],
)
def test_a_broken_assumption_is_named(analysis, words):
    assert any(words in note for note in analysis.notes), analysis.notes


def test_a_plain_chain_has_no_notes():
    assert stack(MOTOR, -0.15, 0.15).notes == ()


@pytest.mark.parametrize(
    ("rows", "limit", "status", "method"),
    [
        (MOTOR, 0.26, "pass", "worst_case"),
        (MOTOR, 0.15, "statistical", "rss"),
        (MOTOR, 0.1, "fail", "rss"),
        (MOTOR, None, "open", "rss"),
        # RSS would pass this one, at ±0.112.
        ([row(t, "uniform") for t in MOTOR], 0.15, "fail", "convolution"),
        # Within the limits on paper, but the process does not hold them.
        ([row(1, cpk=0.5)], 1, "fail", "convolution"),
    ],
)
def test_verdict(rows, limit, status, method):
    verdict = stack(rows, upper=limit).verdict
    assert (verdict.status, verdict.method) == (status, method)


def test_a_near_miss_shows_enough_digits_to_see_it():
    assert "0.2600001 in the worst case" in stack([0.2600001], upper=0.26).verdict.detail
