"""The chains that the benchmarks use."""

import numpy as np

from dashboard.storage.store import Store
from tolcore.draft.records import CorrelationDraft, Draft, RequirementDraft
from tolcore.draft.row import Row
from tolcore.draft.stored_fit import StoredFit

FAMILIES = ["normal"] * 7 + ["uniform"] * 7 + ["triangular"] * 6
HALF_WIDTHS = np.linspace(0.02, 0.1, 20)[np.random.default_rng(0).permutation(20)].round(3)


def typed_chain(count=20, title=""):
    rows = tuple(
        Row(
            name=f"Part {number}",
            nominal="10",
            tolerance=str(HALF_WIDTHS[number % 20]),
            distribution=FAMILIES[number % 20],
        )
        for number in range(count)
    )
    reach = 0.1 * count**0.5
    gap = RequirementDraft(
        lower=f"{10 * count - reach:.2f}",
        upper=f"{10 * count + reach:.2f}",
        directions={row.id: "+" for row in rows},
    )
    return Draft(title=title, rows=rows, requirements=(gap,))


def chain_with_callouts():
    """The 20-row chain, with three bonuses, a datum shift and a float among its rows."""
    draft = typed_chain()
    callouts = [f"position 0.1 MMC hole [Part {number}]" for number in (1, 3, 4)]
    callouts += ["datum pin [Part 5]", "float [Part 1] [Part 6]"]
    for row, callout in zip(draft.rows[15:], callouts, strict=True):
        draft = draft.with_row(row.id, tolerance=callout, distribution="normal")
    return draft.with_row(draft.rows[6].id, nominal="9.8").with_row(
        draft.rows[7].id, nominal="10.2"
    )


def stored(server, draft):
    """The id under which the server opens this study."""
    return Store(server.folder / "data").create([(draft, "as opened")])


def mixed_product(count=300, stacks=30):
    """Stacks of 12 rows: formulas, bonuses, measured rows, correlations, conditions and prices."""
    rng, rows = np.random.default_rng(0), []
    for number in range(count):
        t = float(HALF_WIDTHS[number % 20])
        row = Row(name=f"D{number}", nominal="10", tolerance=str(t), cost=str(1 + number % 7))
        row = row.but(alpha="aluminium" if number % 3 == 0 else "steel")
        if number % 25 == 3:
            values = rng.normal(10, t / 4, 60)
            fitted = {"mean": values.mean(), "sd": values.std(ddof=1)}
            fit = StoredFit(family="normal", parameters=fitted, values=values.tobytes(), unit="mm")
            row = row.but(distribution="measured", fit=fit)
        elif number % 14 == 8:
            row = row.but(tolerance=f"position 0.1 MMC hole [D{number - 1}]")
        elif number % 10 in (5, 6):
            row = row.but(distribution="uniform" if number % 2 else "triangular")
        rows.append(row)
    requirements = []
    for number in range(stacks):
        own = [rows[(number * count // stacks + step) % count] for step in range(12)]
        signs = {row.id: "+-"[step % 2] for step, row in enumerate(own)}
        stack = RequirementDraft(name=f"S{number}", lower="-0.45", upper="0.45", target="100 ppm")
        rest = "".join(f" {signs[row.id]} {row.name}" for row in own[2:])
        formula = f"hypot({own[0].name}, {own[1].name}) - 14.14213562{rest}"
        is_formula = number % 5 == 4
        requirements.append(stack.but(directions=signs, formula=formula, uses_formula=is_formula))
    plain = [row for row in rows if row.distribution == "normal" and not row.callout]
    pairs = zip(plain[::14], plain[1::14], strict=False)
    return Draft(
        rows=tuple(rows),
        requirements=tuple(requirements),
        correlations=tuple(CorrelationDraft(first=a.id, second=b.id, rho="0.5") for a, b in pairs),
        conditions=("cold: -20", "warm: 50", "hot: 80"),
    )
