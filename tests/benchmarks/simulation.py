"""What formulas and correlated rows cost, as ratios to a baseline in the same run."""

import itertools

import numpy as np

from dashboard.analyses import analyse_draft
from tests.benchmarks.studies import FAMILIES, HALF_WIDTHS
from tests.benchmarks.timing import median_seconds, report
from tests.chains import formula, row
from tolcore.draft.records import CorrelationDraft, Draft, RequirementDraft
from tolcore.draft.row import Row
from tolcore.output.verdict import verdict_of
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
    """Five requirements, each of which uses every row with signs of its own."""
    pairs = zip(itertools.cycle(HALF_WIDTHS), families)
    rows = tuple(
        Row(id=f"d{n}", name=f"Part {n}", nominal="0", tolerance=str(t), distribution=family)
        for n, (t, family) in enumerate(pairs)
    )
    signs = np.random.default_rng(0).choice(["-", "+"], (5, len(rows))).tolist()
    requirements = tuple(
        RequirementDraft(
            name=f"Gap {n}",
            lower="-0.8",
            upper="0.8",
            directions={item.id: sign for item, sign in zip(rows, own, strict=True)},
        )
        for n, own in enumerate(signs)
    )
    return Draft(rows=rows, requirements=requirements)


def editor(draft, edited, ask):
    """Types a tolerance that the row has not had, and asks every requirement as a page does."""
    tolerances = itertools.count(0.05, np.random.default_rng().uniform(1e-5, 2e-5))
    next(tolerances)

    def edit():
        text = f"{next(tolerances):.12f}"
        rows = tuple(x.but(tolerance=text) if x.id == edited else x for x in draft.rows)
        return [ask(item) for item in analyse_draft(draft.but(rows=rows)).requirements]

    return edit


def verdict(item):
    return verdict_of(item.chain)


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
        plain = forty_rows(families)
        paired = plain.with_correlation(CorrelationDraft(first=pair[0], second=pair[1], rho="0.7"))
        for question, ask in questions.items():
            without, with_pair = median_seconds(
                editor(plain, pair[0], ask),
                editor(paired, pair[0], ask),
                repeats=3 if question == "Monte Carlo" else 9,
            )
            detail = f"{1000 * with_pair:.1f} ms against {1000 * without:.1f} ms"
            report(f"{name}, {question}, times the time", with_pair / without, "≤ 1.5", detail)


def untouched_requirements():
    draft = forty_rows(FAMILIES * 2)
    first, *others = draft.requirements
    others = [item.but(directions=item.directions | {"d0": "0"}) for item in others]
    draft = draft.but(requirements=(first, *others))
    one, five = (median_seconds(editor(draft, edited, simulated))[0] for edited in ("d0", "d1"))
    detail = f"{1000 * one:.0f} ms against {1000 * five:.0f} ms"
    report("An edit to one of five requirements, share of the time", one / five, "≤ 0.3", detail)


BENCHMARKS = [formula_speed, correlated_pair, untouched_requirements]
