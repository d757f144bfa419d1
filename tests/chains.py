"""Short ways to write the chains that the tests use."""

from tolcore import Correlation, Dimension, Process, Requirement, Settings, Study, analyze

MOTOR = [0.05, 0.02, 0.08, 0.02, 0.03, 0.02, 0.04]
HOUSING_CSV = """name,nominal,tolerance,direction
Housing,44.8,±0.02,+
Sleeve,23.8,0/-0.02,-
Spacer,3.5,±0.01,-
Left bearing,8.7,+0.02/0,-
Right bearing,8.7,+0.02/0,-
"""


def row(half_width, family="normal", *shape, nominal=0.0, cpk=None, **options):
    process = Process(family, shape, cpk=cpk)
    return {
        "nominal": nominal,
        "lower": -half_width,
        "upper": half_width,
        "process": process,
        **options,
    }


def study(rows, lower=None, upper=None, coefficients=None, **settings):
    rows = [item if isinstance(item, dict) else row(item) for item in rows]
    dimensions = [Dimension(f"d{index}", **item) for index, item in enumerate(rows)]
    factors = {d.id: a for d, a in zip(dimensions, coefficients or [1] * len(rows), strict=True)}
    requirement = Requirement("Gap", factors, lower=lower, upper=upper)
    return Study(dimensions, [requirement], settings=Settings(**settings))


def stack(*arguments, **options):
    return analyze(study(*arguments, **options)).requirements[0]


def formula_study(text, rows, *, lower=None, upper=None, unit="", correlations=(), **settings):
    return Study(
        [Dimension(name, **item) for name, item in rows.items()],
        [Requirement("Result", formula=text, lower=lower, upper=upper, unit=unit)],
        correlations=[Correlation(*pair) for pair in correlations],
        settings=Settings(**settings),
    )


def formula(*arguments, **options):
    return analyze(formula_study(*arguments, **options)).requirements[0]
