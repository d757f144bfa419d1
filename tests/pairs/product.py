"""Types a simulator's chain into the product, through the public API alone."""

from pathlib import Path
from tempfile import TemporaryDirectory

from tests.pairs.simulator import Bonus, Float, Shims
from tolcore import Correlation, Dimension, Process, Requirement, Study, analyze, load_study


def verdict_on(chain, target=""):
    (result,) = analyze(study_of(chain, target)).requirements
    return result.verdict


def study_of(chain, target=""):
    rows = [dimension(name, row) for name, row in chain.rows.items()]
    rows += [
        Dimension(name, guess, 0, 0, callout="unknown", formula=equation)
        for name, (guess, equation) in chain.unknowns.items()
    ]
    directions = {name: row.direction for name, row in chain.rows.items() if row.direction}
    requirement = Requirement(
        "Result",
        {} if chain.formula else directions,
        formula=chain.formula,
        lower=chain.lower,
        upper=chain.upper,
        unit="mm",
        target=target,
        groups=chain.groups,
    )
    return Study(
        rows,
        [requirement],
        correlations=[Correlation(*chain.correlation)] if chain.correlation else [],
        conditions=[f"{'cold' if t < 20 else 'hot'}: {t}" for t in chain.temperatures],
    )


def dimension(name, row):
    return Dimension(
        name,
        row.nominal,
        -row.tolerance,
        row.tolerance,
        unit="mm",
        process=Process(row.shape, cpk=row.cpk) if row.measured is None else fitted(name, row),
        mean_shift=row.drift or None,
        same_lot=row.lot,
        quantity=row.quantity,
        callout=callout_text(row.callout),
        alpha=f"{row.alpha} ±{100 * row.alpha_doubt:g}%" if row.alpha_doubt else row.alpha,
        body=row.body,
    )


def callout_text(callout):
    match callout:
        case Bonus(zone, size, kind):
            return f"position {zone} {kind} [{size}]"
        case Float(hole, bolt):
            return f"float [{hole}] [{bolt}]"
        case Shims(sizes, tolerance, gauge, aim):
            return f"shims {' '.join(map(str, sizes))} ±{tolerance} gauge {gauge} aim {aim}"
    return ""


def fitted(name, row):
    with TemporaryDirectory() as folder:
        table, values = Path(folder, "chain.csv"), Path(folder, "values.csv")
        table.write_text(f"name,nominal,tolerance\n{name},{row.nominal},{row.tolerance}\n")
        values.write_text("\n".join([name, *map(str, row.measured)]))
        return load_study(table, measurements=[values]).dimensions[0].process
