"""Whatever the parsers are given, they return finite numbers or raise an InputError."""

import json
import math
from contextlib import suppress
from decimal import Decimal

import numpy as np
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

many = settings(max_examples=5 * settings.default.max_examples)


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
    st.sampled_from(["R1", "R2", "Vin", "0", "1", "2", "0.5", "1e15", "1e-30", "pi"]),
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
    assert parse_study(dump_study(draft)) == draft
    analysis = analyze(build_study(draft.with_settings(samples="200")))
    return bool(json.dumps(analysis_json(analysis), allow_nan=False))


def has_sound_values(data, options):
    found = combine([read_measurements(data, "file", options)])
    return all(np.all(np.abs(c.values) < 1e25) and len(c.lines) == len(c.values) for c in found)


@many
@given(CELL)
def test_numbers(text):
    for parse in (parse_number, parse_share, parse_count, lambda x: parse_quantity(x, "mm")):
        with suppress(InputError):
            assert abs(parse(text)) <= 1e15


@given(st.decimals(-(10**9), 10**9, places=4), st.sampled_from([",.", ".,", " ,", "'."]))
def test_a_grouped_number_reads_as_it_was_written(number: Decimal, marks):
    assert parse_number(f"{number:,f}".translate(str.maketrans(",.", marks))) == float(number)


@many
@given(joined(*NUMBERS, *MARKS), st.sampled_from([0, -3, 20, 1e15]), st.sampled_from(["", "mm"]))
def test_tolerances(text, nominal, unit):
    with suppress(InputError):
        lower, upper = parse_tolerance(text, nominal, unit)
        assert lower <= upper
        assert math.isfinite(upper - lower)


@many
@given(FORMULA | joined("R1", "R2", "sqrt", "max", "**", *NUMBERS, *"+-*/^(),[]\"' ", most=10))
@example("\ufeff")
def test_formulas(text):
    with suppress(InputError):
        assert is_sound(example_study("divider").with_requirement(0, formula=text))


@many
@given(
    st.sampled_from(sorted(STUDIES)),
    st.dictionaries(st.sampled_from([*ROW_CELLS]), CELL, max_size=2),
)
@example("divider", {"name": "\uf900", "description": "\n\u0301"})
def test_cells(key, cells):
    draft = example_study(key)
    with suppress(InputError):
        assert is_sound(draft.with_row(draft.rows[0].id, **cells))


@many
@given(
    tables("name;nominal;tolerance;direction", "A;10;0.1;+", "B;5;+0.2/0;-")
    | tables("name;min;max", "A;9.9;10.1", "B;5;5.2")
    | tables("name;nominal;upper;-tol", "A;10;0.1;0.1", "B;5;0.2;0")
)
def test_chain_tables(data):
    with suppress(InputError):
        assert is_sound(read_any(data, "chain.csv").draft)


@many
@given(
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
    with suppress(InputError):
        assert has_sound_values(data, options)


QDAS = [
    *(["K0100", " ", "2"], ["K2002", "/1", " ", "Bore"], ["K2110", "/1", " ", "1"]),
    *(["K2111", "/1", " ", "2"], ["K2142", "/1", " ", "mm"], ["K2101", "/2", " ", "2"]),
    *(["1.5", "\x14", "0", "\x0f", "2.5"], ["K0001", "/1", " ", "1.6"], ["K0006", "/0", " ", "a"]),
]
QDAS_PIECES = [*(piece for line in QDAS for piece in line), "K0002", "K2004", "K2112", "255", "/9"]


@many
@given(mutated(QDAS, CELL | st.sampled_from(QDAS_PIECES)))
def test_qdas(lines):
    with suppress(InputError):
        assert has_sound_values("\n".join(map("".join, lines)).encode(), ReadOptions())
