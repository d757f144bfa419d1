"""What the intervals of a fit cost, and how often they are right."""

import numpy as np

from tests.benchmarks.timing import median_seconds, report
from tests.fitting.processes import PROCESSES, simulated_shares
from tolcore import fit
from tolcore.fitting.derivation import derive
from tolcore.model.measured import Characteristic


def forty_characteristics():
    rng = np.random.default_rng(0)
    sizes, forms = rng.normal(20, 0.01, (30, 125)), np.abs(rng.normal(0.005, 0.01, (10, 125)))
    samples = [(x.round(3), 19.95, 20.05) for x in sizes] + [(x.round(3), 0, 0.05) for x in forms]

    def without_intervals():
        for values, lower, upper in samples:
            fits = fit(values)
            measured = Characteristic("x", values, np.arange(125), lower=lower, upper=upper)
            derive(measured, fits, fits.fits[fits.recommended])

    def with_intervals():
        return [fit(values, lower=lower, upper=upper).verdict for values, lower, upper in samples]

    baseline, own = median_seconds(without_intervals, with_intervals)
    detail = f"{1000 * own:.0f} ms against {1000 * baseline:.0f} ms"
    report("Forty characteristics, times the fits alone", own / baseline, "≤ 2", detail)


def counted_lives():
    rng = np.random.default_rng(0)
    lives = 1000 * rng.weibull(2, 1000)
    counts, suspended = np.full(1000, 1000), rng.random(1000) < 0.5
    baseline, counted, censored = median_seconds(
        lambda: fit(lives, lower=20).verdict,
        lambda: fit(lives, lower=20, counts=counts).verdict,
        lambda: fit(lives, lower=20, counts=counts, suspended=suspended).verdict,
    )
    for name, own in {"": counted, ", half suspended": censored}.items():
        detail = f"{1000 * own:.0f} ms against {1000 * baseline:.0f} ms"
        title = f"A million units in 1,000 lines{name}, times 1,000 values"
        report(title, own / baseline, "≈ 1", detail)


def confidence(repeats=1000):
    for name in PROCESSES:
        for n in (30, 50, 125):
            covered, passed = simulated_shares(name, n, 1, repeats)
            detail = f"{100 * passed:.1f} % pass"
            report(f"Ppk 1, {name}, {n} values: % covered", 100 * covered, "≥ 90", detail)
    report(
        "Ppk 2, normal, 50 values: % pass",
        100 * simulated_shares("normal", 50, 2, repeats)[1],
        "≥ 85",
    )


BENCHMARKS = [forty_characteristics, counted_lives, confidence]
