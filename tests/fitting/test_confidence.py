"""The verdict's error rates, by simulation. `tests.benchmarks confidence` runs more samples."""

import pytest

from tests.fitting.processes import PROCESSES, simulated_shares

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("n", [30, 50, 125])
@pytest.mark.parametrize("name", PROCESSES)
def test_the_interval_covers_the_rate_and_a_ppk_of_1_rarely_passes(name, n):
    covered, passed = simulated_shares(name, n, 1, repeats=150)
    assert covered >= 0.9
    assert passed <= (0.06 if name == "normal" else 0.15)


def test_a_normal_ppk_of_2_passes_with_50_values():
    assert simulated_shares("normal", 50, 2, repeats=300)[1] >= 0.85
