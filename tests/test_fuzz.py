"""The parsers read clean input as it was written. Of damaged input they make finite numbers, or
they refuse it with a problem and a remedy."""

import json
import math
import operator
from decimal import Decimal
from functools import partial, wraps

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tolcore import InputError, analyze
from tolcore.draft.build import build_study
from tolcore.draft.row import ROW_CELLS
from tolcore.examples import STUDIES, example_study
from tolcore.files.chain_table import read_any
from tolcore.files.measurements.combining import combine
from tolcore.files.measurements.outcome import ReadOptions
from tolcore.files.measurements.reading import read_measurements
from tolcore.files.study_file import dump_study, parse_study
from tolcore.model.notation import parse_tolerance
from tolcore.model.numbers import parse_count, parse_number, parse_quantity, parse_share
from tolcore.output.stack import analysis_json


def fuzz(*strategies):
    """As `given`, for input that may be refused: with a remedy, and not all of it."""

    def decorate(check):
        @pytest.mark.slow
        def test():
            accepted = 0

            @settings(max_examples=5 * settings.default.max_examples)
            @given(*strategies)
            @wraps(check)
            def attempt(*arguments, **named):
                nonlocal accepted
                try:
                    check(*arguments, **named)
                except InputError as error:
                    assert all(item.problem and item.remedy for item in error.problems)
                else:
                    accepted += 1

            attempt()
            assert accepted, "every input was refused"

        return test

    return decorate


def joined(*pieces, most=8):
    piece = st.sampled_from(pieces) | st.sampled_from(pieces) | st.characters(codec="utf-8")
    return st.lists(st.one_of([st.sampled_from(pieces)] * 4 + [piece]), max_size=most).map("".join)


NUMBERS = ["0", "1", "25", "0.1", "1,5", "1,234", "1e15", "1e-30", "1e308", "nan", "inf", "²", "٣"]
MARKS = [*"+-−±/.,' e%;()Ø\"\n", "mm", " µm", "in", "°", "H7", "js", "2768", "-m"]
CELL = st.sampled_from(NUMBERS) | joined(*NUMBERS, *MARKS, most=5)
HEADINGS = [
    *("name", "nominal", "tolerance", "lower", "upper", "min", "max", "-tol", "direction", "unit"),
    *("characteristic", "value", "axis", "USL", "LSL", "Mean", "Part", "Date", "Bore [mm]", "mm"),
    *("cost", "subgroup", "Total", ""),
]
FORMULA = st.recursive(
    st.sampled_from(["R1", "R2", "Uref", "0", "1", "2", "0.5", "1e15", "1e-30", "pi"]),
    lambda inner: (
        st.builds("({}{}{})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("{}({})".format, st.sampled_from(["sqrt", "exp", "log", "abs", "-"]), inner)
        | st.builds("{}({})".format, st.sampled_from(["sind", "tand", "acosd"]), inner)
        | st.builds("{}({}, {})".format, st.sampled_from(["min", "hypot"]), inner, inner)
    ),
    max_leaves=6,
)


@st.composite
def mutated(draw, lines, pieces):
    """A good file with some cells replaced, added or removed."""
    rows = [list(line) for line in lines]
    for _ in range(draw(st.integers(1, 8))):
        row = draw(st.sampled_from(rows))
        start = draw(st.integers(0, len(row)))
        row[start : start + draw(st.sampled_from([0, 1, 1, 1, 9]))] = draw(
            st.lists(pieces, max_size=2)
        )
    return rows[: draw(st.integers(1, 2 * len(rows)))]


def tables(*lines):
    rows = mutated([line.split(";") for line in lines], CELL | st.sampled_from(HEADINGS))
    return st.builds(
        lambda rows, separator: "\n".join(map(separator.join, rows)).encode(),
        rows,
        st.sampled_from(";;\t, |"),
    )


def is_sound(draft):
    """Every method's numbers are finite, and the draft can be saved."""
    try:
        assert parse_study(dump_study(draft)) == draft
    except InputError as error:
        pytest.fail(f"the saved draft was refused: {error}")
    analysis = analyze(build_study(draft.with_settings(samples="200")))
    return bool(json.dumps(analysis_json(analysis), allow_nan=False))


def has_sound_values(data, options):
    found = combine([read_measurements(data, "file", options)])
    return all(np.all(np.abs(c.values) < 1e25) and len(c.lines) == len(c.values) for c in found)


@pytest.mark.parametrize(
    "parse",
    [parse_number, parse_share, parse_count, partial(parse_quantity, unit="mm")],
    ids=["number", "share", "count", "quantity"],
)
def test_numbers(parse):
    @fuzz(CELL)
    def check(text):
        assert abs(parse(text)) <= 1e15

    check()


@fuzz(joined(*NUMBERS, *MARKS), st.sampled_from([0, -3, 20, 1e15]), st.sampled_from(["", "mm"]))
def test_tolerances(text, nominal, unit):
    lower, upper = parse_tolerance(text, nominal, unit)
    assert lower <= upper
    assert math.isfinite(upper - lower)


@fuzz(
    FORMULA | joined("R1", "R2", "Vin", "sqrt", "max", "**", *NUMBERS, *"+-*/^(),[]\"' ", most=10)
)
@example("\ufeff")
def test_formulas(text):
    assert is_sound(example_study("divider").with_requirement(0, formula=text))


@fuzz(
    st.sampled_from(sorted(STUDIES)),
    st.dictionaries(st.sampled_from([*ROW_CELLS]), CELL, max_size=2),
)
@example("divider", {"name": "\uf900", "description": "\n\u0301"})
def test_cells(key, cells):
    draft = example_study(key)
    assert is_sound(draft.with_row(draft.rows[0].id, **cells))


@fuzz(
    tables("name;nominal;tolerance;direction", "A;10;0.1;+", "B;5;+0.2/0;-")
    | tables("name;min;max", "A;9.9;10.1", "B;5;5.2")
    | tables("name;nominal;upper;-tol", "A;10;0.1;0.1", "B;5;0.2;0")
)
def test_chain_tables(data):
    assert is_sound(read_any(data, "chain.csv").draft)


@fuzz(
    tables("Part;Bore [mm];Pin", "Nominal;20;5", "USL;20.1;5.1", *["1;20.01;5.02"] * 4)
    | tables("characteristic;value;nominal;tolerance", *["A;1.5;1;0.6", "B;2.5;2;0.7"] * 2)
    | tables("characteristic;1;2;3;4;Mean", "A;1.1;1.2;1.3;1.4;1.25", "B;2.1;2.2;2.3;2.4;2.25")
    | tables("1.5", "1.6", "1.7"),
    st.builds(
        ReadOptions,
        separator=st.sampled_from([None, None, None, " ", "none"]),
        header_line=st.sampled_from([None, None, None, 0, 2]),
        layout=st.sampled_from([None, None, "wide", "long", "transposed", "block"]),
        decimal=st.sampled_from([None, ",", "."]),
    ),
)
@example(b"Bore [mm];Pin\nNominal;20;5", ReadOptions(layout="transposed"))
def test_measurement_tables(data, options):
    assert has_sound_values(data, options)


QDAS = [
    *(["K0100", " ", "2"], ["K2002", "/1", " ", "Bore"], ["K2110", "/1", " ", "1"]),
    *(["K2111", "/1", " ", "2"], ["K2142", "/1", " ", "mm"], ["K2101", "/2", " ", "2"]),
    *(["1.5", "\x14", "0", "\x0f", "2.5"], ["K0001", "/1", " ", "1.6"], ["K0006", "/0", " ", "a"]),
]
QDAS_PIECES = [*(piece for line in QDAS for piece in line), "K0002", "K2004", "K2112", "255", "/9"]


@fuzz(mutated(QDAS, CELL | st.sampled_from(QDAS_PIECES)))
def test_qdas(lines):
    assert has_sound_values("\n".join(map("".join, lines)).encode(), ReadOptions())


# Clean input. It is made from numbers, so what it must read as is known without the parsers.
SIZE = st.decimals(1, 500, places=2)
DEVIATION = st.decimals("0.01", "0.99", places=2)
# A separator, and a decimal mark that goes with it.
DIALECT = st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ".")])


@st.composite
def tolerances(draw):
    """A tolerance as on a drawing, with its lower and upper deviation."""
    a, b = draw(DEVIATION), draw(DEVIATION)
    forms = [
        (f"{a}", -a, a),
        (f"±{a}", -a, a),
        (f"+/-{a}", -a, a),
        (f"+{a}/-{b}", -b, a),
        (f"+{a}/0", 0, a),
        (f"0/-{b}", -b, 0),
        (f"+{a + b}/+{b}", b, a + b),
        (f"-{a}/-{a + b}", -a - b, -a),
    ]
    text, lower, upper = draw(st.sampled_from(forms))
    return text, float(lower), float(upper)


@st.composite
def formulas(draw, depth=3):
    """A formula of the divider's rows, with its value at their nominals."""
    if not depth:
        return draw(st.sampled_from([("R1", 100), ("R2", 100), ("Uref", 5), ("0.5", 0.5)]))
    forms = {
        "({} + {})": operator.add,
        "({} - {})": operator.sub,
        "({} * {})": operator.mul,
        "({} / (1 + {}^2))": lambda a, b: a / (1 + b**2),
        "({} - 2 * sqrt(1 + {}^2))": lambda a, b: a - 2 * math.sqrt(1 + b**2),
    }
    form = draw(st.sampled_from(list(forms)))
    texts, values = zip(
        *(draw(formulas(draw(st.integers(0, depth - 1)))) for _ in "ab"), strict=True
    )
    return form.format(*texts), forms[form](*values)


@st.composite
def parts(draw):
    """Measured bores and pins. Neither column is constant, or counts like a serial number."""
    steps = st.lists(st.tuples(st.integers(1, 99), st.integers(1, 99)), max_size=10)
    rows = [(12, 57), (61, 23), (35, 48), (44, 31), (27, 66), *draw(steps)]
    return [(f"20.{bore:02}", f"5.{pin:02}") for bore, pin in rows]


def written(rows, dialect):
    separator, mark = dialect
    lines = (separator.join(str(cell).replace(".", mark) for cell in row) for row in rows)
    return "\n".join(lines).encode()


def assert_reads_as(data, rows):
    found = combine([read_measurements(data, "file", ReadOptions())])
    assert {item.name: list(item.values) for item in found} == {
        "Bore": [float(bore) for bore, _ in rows],
        "Pin": [float(pin) for _, pin in rows],
    }
    return found


@given(st.decimals(-(10**9), 10**9, places=4), st.sampled_from([",.", ".,", " ,", "'."]))
def test_a_grouped_number_reads_as_it_was_written(number: Decimal, marks):
    assert parse_number(f"{number:,f}".translate(str.maketrans(",.", marks))) == float(number)


@given(SIZE, st.sampled_from(".,"), st.integers(0, 10**9))
def test_clean_shares_quantities_and_counts(number, mark, count):
    text = str(number).replace(".", mark)
    assert parse_share(f"{text} %") == pytest.approx(float(number / 100))
    assert parse_quantity(f"{text} in", "mm") == pytest.approx(25.4 * float(number))
    assert parse_count(f"{count:,}".replace(",", mark)) == count


@given(tolerances(), st.sampled_from(".,"), st.sampled_from(["", " mm"]))
def test_clean_tolerances(tolerance, mark, unit):
    text, lower, upper = tolerance
    assert parse_tolerance(text.replace(".", mark) + unit, 20, "mm") == (lower, upper)


@given(formulas())
def test_clean_formulas(formula):
    text, value = formula
    draft = example_study("divider").with_requirement(0, formula=f"Uref + {text}", unit="")
    draft = draft.but(rows=tuple(row.but(unit="") for row in draft.rows))
    assert analyze(build_study(draft)).requirements[0].nominal == pytest.approx(5 + value)


@given(SIZE, tolerances())
def test_clean_cells(nominal, tolerance):
    text, lower, upper = tolerance
    draft = example_study("motor").with_row("shaft", nominal=str(nominal), tolerance=text)
    shaft = build_study(draft).dimensions[0]
    assert (shaft.nominal, shaft.lower, shaft.upper) == (float(nominal), lower, upper)


@given(
    st.lists(st.tuples(SIZE, tolerances(), st.sampled_from([1, -1])), min_size=2, max_size=6),
    DIALECT,
)
def test_clean_chain_tables(rows, dialect):
    lines, expected = [("name", "nominal", "tolerance", "direction")], []
    for name, (nominal, (text, lower, upper), sign) in zip("ABCDEF", rows, strict=False):
        lines.append((name, nominal, text, "+" if sign > 0 else "-"))
        expected.append((name, float(nominal), lower, upper))
    study = build_study(read_any(written(lines, dialect), "chain.csv").draft)
    assert [(row.name, row.nominal, row.lower, row.upper) for row in study.dimensions] == expected
    total = sum(sign * nominal for nominal, _, sign in rows)
    assert analyze(study).requirements[0].nominal == pytest.approx(float(total), abs=1e-9)


@given(parts(), DIALECT)
def test_clean_measurement_tables(rows, dialect):
    assert_reads_as(written([("Bore", "Pin"), *rows], dialect), rows)
    long = [line for row in rows for line in zip(("Bore", "Pin"), row, strict=True)]
    assert_reads_as(written([("characteristic", "value"), *long], dialect), rows)


@given(parts(), st.sampled_from(["{}\x0f{}", "K0001/1 {}\nK0001/2 {}"]))
def test_clean_qdas(rows, form):
    head = ["K0100 2", "K2002/1 Bore", "K2110/1 20", "K2111/1 21", "K2142/1 mm", "K2002/2 Pin"]
    data = "\n".join([*head, *(form.format(*row) for row in rows)]).encode()
    bore, _ = assert_reads_as(data, rows)
    assert (bore.lower, bore.upper, bore.unit) == (20, 21, "mm")
