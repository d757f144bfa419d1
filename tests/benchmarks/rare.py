"""Speed of rare rates, against plain numpy counting a million assemblies of the same formula."""

from dataclasses import replace

import numpy as np

from tests.benchmarks.timing import median_seconds, report
from tests.chains import formula, row, study
from tolcore import Requirement, analyze
from tolcore.stack.rate import rate_of

FAMILIES = ["normal"] * 6 + ["uniform"] * 2 + ["triangular"] * 2
ROWS = {
    name: row(0.1, family, nominal=10) for name, family in zip("abcdefghij", FAMILIES, strict=True)
}
# Each is both a formula and Python; its limits leave under 0.1 ppm outside.
FORMULAS = {
    "smooth": ("sqrt(a**2 + b**2) * c / d + e * g / h - f + i - j", 13.45, 14.85),
    "kinked": ("a + b + g - max(c + h, d + i) - abs(e - f) - j", -0.6, 0.45),
}


def plain_numpy(text, lower, upper, samples=1_000_000):
    rng = np.random.default_rng(1)
    draws = {
        "normal": lambda: rng.normal(10, 0.1 / 3, samples),
        "uniform": lambda: rng.uniform(9.9, 10.1, samples),
        "triangular": lambda: rng.triangular(9.9, 10, 10.1, samples),
    }
    rows = {name: draws[family]() for name, family in zip(ROWS, FAMILIES, strict=True)}
    values = eval(text, {"sqrt": np.sqrt, "max": np.maximum}, rows)  # noqa: S307 - written above
    return np.count_nonzero((values < lower) | (values > upper))


def rare_rate():
    for name, (text, lower, upper) in FORMULAS.items():

        def run(text=text, lower=lower, upper=upper):
            return rate_of(formula(text, ROWS, lower=lower, upper=upper).chain).total

        baseline, seconds = median_seconds(lambda name=name: plain_numpy(*FORMULAS[name]), run)
        detail = f"{1000 * seconds:.0f} ms against {1000 * baseline:.0f} ms; {run().ppm:.2g} ppm"
        report(f"Rare rate, {name}, times plain numpy's time", seconds / baseline, "≤ 1", detail)


def five_requirements():
    """On 40 rows; each uses 20 of them, and shares 15 with the next."""
    whole = study([row(0.1, family) for family in FAMILIES * 4])
    ids = [dimension.id for dimension in whole.dimensions]
    requirements = [
        Requirement(f"Gap {n}", dict.fromkeys(ids[5 * n : 5 * n + 20], 1), lower=-0.9, upper=0.9)
        for n in range(5)
    ]
    return replace(whole, requirements=requirements)


def joint_yield():
    requirements = five_requirements()
    baseline, seconds = median_seconds(
        lambda: plain_numpy(*FORMULAS["smooth"]), lambda: analyze(requirements).together, repeats=3
    )
    detail = f"{1000 * seconds:.0f} ms against {1000 * baseline:.0f} ms"
    report("Yield of 5 requirements, times plain numpy's time", seconds / baseline, "≤ 1.5", detail)


BENCHMARKS = [rare_rate, joint_yield]
