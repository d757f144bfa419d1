"""What formulas and correlated rows cost, as ratios to a baseline in the same run."""

import itertools
from dataclasses import replace

import numpy as np

from dashboard.analyses import cached_analysis
from tests.benchmarks.studies import FAMILIES, HALF_WIDTHS
from tests.benchmarks.timing import median_seconds, report
from tests.chains import formula, row
from tolcore import Correlation, Dimension, Requirement, Study, analyze
from tolcore.stack.methods import METHODS

FORMULA = "sqrt(a*b/c) * d*e / (f*g) + h/i"
NOMINALS = dict(zip("abcdefghi", range(11, 20), strict=True))
TOLERANCE = 0.3


def plain_formula(families, samples=1_000_000):
    rng = np.random.default_rng(1)
    a, b, c, d, e, f, g, h, i = (
        rng.normal(nominal, TOLERANCE / 3, samples)
        if family == "normal"
        else rng.uniform(nominal - TOLERANCE, nominal + TOLERANCE, samples)
        for nominal, family in zip(NOMINALS.values(), families, strict=True)
    )
    result = np.sqrt(a * b / c) * d * e / (f * g) + h / i
    outside = np.mean((result < 3.3) | (result > 3.7))
    return result.mean(), result.std(), np.quantile(result, [0.00135, 0.99865]), outside


def simulated_formula(families):
    pairs = zip(NOMINALS.items(), families, strict=True)
    rows = {name: row(TOLERANCE, family, nominal=nominal) for (name, nominal), family in pairs}
    return formula(FORMULA, rows, lower=3.3, upper=3.7).method("monte_carlo")


def formula_speed():
    for name, families in (("normal", ["normal"] * 9), ("mixed", ["normal", "uniform"] * 5)):
        baseline, own = median_seconds(
            lambda nine=families[:9]: plain_formula(nine),
            lambda nine=families[:9]: simulated_formula(nine),
        )
        detail = f"{1000 * own:.0f} ms against {1000 * baseline:.0f} ms"
        report(f"Formula of {name} rows, times as fast as numpy", baseline / own, "≥ 2.5", detail)


def forty_rows(families):
    pairs = zip(itertools.cycle(HALF_WIDTHS), families)
    return [Dimension(f"d{n}", **row(t, family)) for n, (t, family) in enumerate(pairs)]


def five_requirements(rows):
    """Each uses every row, with signs of its own."""
    signs = np.random.default_rng(0).choice([-1, 1], (5, len(rows))).tolist()
    return [
        Requirement(
            f"Gap {n}", {r.id: s for r, s in zip(rows, own, strict=True)}, lower=-0.8, upper=0.8
        )
        for n, own in enumerate(signs)
    ]


def editor(rows, requirements, correlations, edited, ask, analyse=analyze):
    """Gives one row a tolerance that it has not had, and asks every requirement."""
    scales = itertools.count(1, np.random.default_rng().uniform(1e-4, 2e-4))
    next(scales)

    def edit():
        changed = [item.scaled(next(scales)) if item.id == edited else item for item in rows]
        study = Study(changed, requirements, correlations=correlations)
        return [ask(item) for item in analyse(study).requirements]

    return edit


def verdict(item):
    return item.verdict, item.notes


def simulated(item):
    return item.method("monte_carlo")


def correlated_pair():
    """The edit is to a row of the pair, so that nothing known about the pair can be reused."""
    closed = [key for key, method in METHODS.items() if method.is_closed_form]
    questions = {
        "verdict": verdict,
        "closed forms": lambda item: list(map(item.method, closed)),
        "convolution": lambda item: item.method("convolution"),
        "Monte Carlo": simulated,
    }
    for name, families, pair in (
        ("Normal pair, normal rows", ["normal"] * 40, ("d0", "d1")),
        ("Normal pair, mixed rows", FAMILIES * 2, ("d0", "d1")),
        ("Other pair, mixed rows", FAMILIES * 2, ("d7", "d14")),
        ("Other pair, normal rows", ["uniform"] * 2 + ["normal"] * 38, ("d0", "d1")),
    ):
        rows = forty_rows(families)
        requirements = five_requirements(rows)
        for question, ask in questions.items():
            without, with_pair = median_seconds(
                editor(rows, requirements, [], pair[0], ask),
                editor(rows, requirements, [Correlation(*pair, 0.7)], pair[0], ask),
                repeats=3 if question == "Monte Carlo" else 9,
            )
            detail = f"{1000 * with_pair:.1f} ms against {1000 * without:.1f} ms"
            report(f"{name}, {question}, times the time", with_pair / without, "≤ 1.5", detail)


def untouched_requirements():
    rows = forty_rows(FAMILIES * 2)
    first, *others = five_requirements(rows)
    without_d0 = {item.id: 1 for item in rows[1:]}
    requirements = [first, *(replace(item, coefficients=without_d0) for item in others)]
    one, five = (
        median_seconds(editor(rows, requirements, [], edited, simulated, cached_analysis))[0]
        for edited in ("d0", "d1")
    )
    detail = f"{1000 * one:.0f} ms against {1000 * five:.0f} ms"
    report("An edit to one of five requirements, share of the time", one / five, "≤ 0.3", detail)


BENCHMARKS = [formula_speed, correlated_pair, untouched_requirements]
