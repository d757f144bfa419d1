"""Speed of the mathematics, as ratios to a baseline in the same run."""

import numpy as np

from tests.benchmarks.timing import median_seconds, report
from tests.chains import row, stack

FAMILIES = ["normal"] * 7 + ["uniform"] * 7 + ["triangular"] * 6
HALF_WIDTHS = np.linspace(0.02, 0.1, 20)[np.random.default_rng(0).permutation(20)]
TWENTY_ROWS = [row(t, family, nominal=10) for t, family in zip(HALF_WIDTHS, FAMILIES, strict=True)]


def plain_numpy(samples=1_000_000):
    rng, total = np.random.default_rng(1), np.zeros(samples)
    for t, family in zip(HALF_WIDTHS, FAMILIES, strict=True):
        if family == "normal":
            total += rng.normal(10, t / 3, samples)
        elif family == "uniform":
            total += rng.uniform(10 - t, 10 + t, samples)
        else:
            total += rng.triangular(10 - t, 10, 10 + t, samples)
    return total.mean(), total.std(), np.quantile(total, [0.00135, 0.99865])


def stack_methods():
    def run(key):
        return lambda: stack(TWENTY_ROWS, 199.6, 200.4).method(key)

    baseline, simulated, exact = median_seconds(plain_numpy, run("monte_carlo"), run("convolution"))
    for name, seconds, target in (("Monte Carlo", simulated, 2.5), ("Convolution", exact, 40)):
        detail = f"{1000 * seconds:.1f} ms against {1000 * baseline:.0f} ms"
        report(f"{name}, times as fast as plain numpy", baseline / seconds, f"≥ {target}", detail)


BENCHMARKS = [stack_methods]
