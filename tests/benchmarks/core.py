"""Speed of the mathematics, as ratios to a baseline in the same run."""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy import stats

from tests.benchmarks.studies import FAMILIES, HALF_WIDTHS, mixed_product, typed_chain
from tests.benchmarks.timing import median_seconds, report
from tests.chains import HOUSING_CSV, formula_study, row, stack, study
from tolcore import Cost, Quote, allocate, analyze
from tolcore.draft.build import build_study
from tolcore.draft.measurements import Choice
from tolcore.examples import example_study
from tolcore.files.measurements.outcome import ReadOptions
from tolcore.files.measurements.reading import read_measurements
from tolcore.fitting.weibull import fit_weibull
from tolcore.measuring.selection import finding_of, fits_of, select
from tolcore.output.stack import analysis_json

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
    for name, seconds, target in (("Monte Carlo", simulated, 2.5), ("Convolution", exact, 60)):
        detail = f"{1000 * seconds:.1f} ms against {1000 * baseline:.0f} ms"
        report(f"{name}, times as fast as plain numpy", baseline / seconds, f"≥ {target}", detail)


def clutch_samples():
    clutch = build_study(example_study("clutch"))
    baseline, own = median_seconds(
        plain_numpy, lambda: analyze(clutch).requirements[0].method("monte_carlo")
    )
    detail = f"{1000 * own:.0f} ms against {1000 * baseline:.0f} ms"
    report("A million clutch samples, times plain numpy", own / baseline, "≤ 3", detail)


def command_start():
    """With compiled modules, as after any install that may write them."""
    with tempfile.TemporaryDirectory() as folder:
        chain = Path(folder, "chain.csv")
        chain.write_text(HOUSING_CSV, encoding="utf-8")
        cached = os.environ | {"PYTHONPYCACHEPREFIX": folder, "PYTHONDONTWRITEBYTECODE": ""}

        def run(*words):
            command = [sys.executable, "-c", *words]
            return lambda: subprocess.run(command, env=cached, capture_output=True, check=True)

        analyse = run("from tolcore.cli import main; main()", "analyze", chain, "--lower", "0")
        baseline, own = median_seconds(run("import numpy, scipy.special"), analyse)
    detail = f"{1000 * own:.0f} ms against {1000 * baseline:.0f} ms"
    report(
        "tolcore analyze, times importing numpy and scipy.special", own / baseline, "≤ 2", detail
    )


def weibull():
    values = 14 * np.random.default_rng(0).weibull(560, 100_000)
    (baseline,) = median_seconds(lambda: stats.weibull_min.fit(values, floc=0), repeats=3)
    (own,) = median_seconds(lambda: fit_weibull(values), repeats=25)
    detail = f"{1000 * own:.1f} ms against {1000 * baseline:.0f} ms"
    report("Weibull fit, times as fast as scipy", baseline / own, "≥ 80", detail)


def measurement_file(count):
    values = np.random.default_rng(0).normal(50, 0.02, count)
    lines = (f"{n};M{n % 3};{x:.4f}".replace(".", ",") for n, x in enumerate(values, start=1))
    return "\n".join(["Part;Machine;Bore [mm]", *lines]).encode()


def read_and_fit(content):
    measured = read_measurements(content, "bores.csv", ReadOptions()).characteristics[0]
    selection = select(measured, Choice())
    return finding_of(selection, fits_of(selection))


def growth(name, run, small, large, repeats=3):
    first, second = median_seconds(lambda: run(small), lambda: run(large), repeats=repeats)
    detail = f"{1000 * second:.0f} ms against {1000 * first:.0f} ms"
    report(f"Ten times the {name}, times the time", second / first, "≤ 12", detail)


def every_method(draft):
    return analysis_json(analyze(build_study(draft)))


def verdict(draft):
    return analyze(build_study(draft)).requirements[0].verdict


def scaling():
    for name, run in (("verdict", verdict), ("every method", every_method)):
        growth(f"rows, {name}", run, typed_chain(100), typed_chain(1000))
    chains = (typed_chain().with_settings(samples=count) for count in ("1000000", "10000000"))
    growth("samples", every_method, *chains)
    growth("measurements", read_and_fit, measurement_file(100_000), measurement_file(1_000_000))


def priced_rows(count, quoted=False):
    rng, rows = np.random.default_rng(1), []
    for t, price, k in rng.uniform([0.02, 1, 0.4], [0.1, 9, 1.5], (count, 3)):
        quotes = [Quote("", t * s, round(price * s**-k, 2)) for s in (0.2, 0.5, 1, 2)]
        cost = Cost(quotes=quotes) if quoted else Cost(price, exponent=k, min_tolerance=t / 4)
        rows.append(row(t, cost=cost))
    return rows


def allocation():
    for quoted in (False, True):
        for method in ("worst_case", "rss", "mean_shift"):
            rows = priced_rows(100, quoted)
            limit = 0.6 * stack(rows).method(method).half_width
            run = partial(allocate, study(rows, -limit, limit), method=method)
            baseline, seconds = median_seconds(plain_numpy, run, repeats=3)
            name = f"100 {'quoted rows' if quoted else 'curves'}, {method}, seconds"
            report(name, seconds, "< 1", f"{seconds / baseline:.2f} times plain numpy")


def long_allocations():
    text = "a*b*c / (d*e*f) * g*h / (i*j) + k/l"  # too curved for its slopes
    rows = {
        name: row(1.5, nominal=10 + n, cost=Cost(1 + n)) for n, name in enumerate("abcdefghijkl")
    }
    middle = analyze(formula_study(text, rows)).requirements[0].nominal
    plain = formula_study(text, rows, lower=middle - 0.1, upper=middle + 0.1)
    with_target = replace(plain, requirements=[replace(plain.requirements[0], target="100 ppm")])
    for name, run in {
        "worst case": partial(allocate, plain, method="worst_case"),
        "a rate": partial(allocate, plain, ppm=100),
        "its target": partial(allocate, with_target),
        "its target, preferred": partial(allocate, with_target, rounding="preferred"),
    }.items():
        baseline, seconds = median_seconds(plain_numpy, run, repeats=3)
        report(
            f"12-row formula, {name}, times plain numpy",
            seconds / baseline,
            "≤ 5",
            f"{seconds:.2f} s",
        )
    for method, rounding in (("worst_case", None), ("rss", None), ("mean_shift", "preferred")):
        few, many = (
            study(
                rows := priced_rows(count, False), upper=0.6 * stack(rows).method(method).half_width
            )
            for count in (100, 1000)
        )
        small, large = median_seconds(
            *(partial(allocate, x, method=method, rounding=rounding) for x in (few, many)),
            repeats=3,
        )
        name = f"1,000 rows, {method}, {rounding or 'unrounded'}, times 100 rows"
        report(name, large / small, "≤ 15", f"{large:.2f} s against {small:.2f} s")


def product_verdicts():
    product = build_study(mixed_product())
    baseline, taken = median_seconds(
        plain_numpy, lambda: [item.verdict for item in analyze(product).requirements], repeats=3
    )
    report(
        "Verdicts of 30 mixed stacks, times plain numpy", taken / baseline, "≤ 4", f"{taken:.2f} s"
    )


BENCHMARKS = [
    stack_methods,
    product_verdicts,
    command_start,
    clutch_samples,
    weibull,
    allocation,
    long_allocations,
    scaling,
]
