"""Layouts that people bring give the right values or a question, and never other numbers."""

import random
import statistics
from collections import Counter
from typing import get_args

import pytest

from tests.files.layouts import random_file
from tests.files.test_chain_roles import read as read_chain
from tests.files.test_chain_roles import worst_case
from tests.files.test_measurements import BORES, DEPTHS, lines, read, reading
from tolcore import InputError
from tolcore.draft.measurements import Layout
from tolcore.files.measurements.combining import combine, select
from tolcore.files.measurements.layouts import LAYOUTS
from tolcore.files.roles import Answers, Question

FILES = 300


@pytest.mark.slow
def test_random_layouts_are_read_rightly_or_asked_about(record_property):
    asked = 0
    for seed in range(FILES):
        content, features, has_limits = random_file(seed)
        try:
            found = read(content)
        except Question:
            asked += 1
            continue
        written = [(item.name, item.values) for item in features]
        assert [(item.name, item.values.tolist()) for item in found] == written, seed
        for item, feature in zip(found, features, strict=True):
            limits = (feature.nominal + feature.lower, feature.nominal + feature.upper)
            expected = pytest.approx(limits) if has_limits else (None, None)
            assert (item.lower, item.upper) == expected, seed
    record_property("share asked about", asked / FILES)
    assert asked < FILES / 20


def values_and_limits(item):
    return item.values.tolist(), item.lower, item.upper


def test_a_row_for_each_dimension_with_unknown_titles():
    rows = [
        "Nro;Mitta;Nimellis;Ala;Ylä;Kpl 1;Kpl 2;Kpl 3",
        "1;Leveys;16;15,9;16,1;16,012;15,987;16,031",
        "2;Reikä;6;5,95;6,05;6,004;6,011;5,992",
        "3;Pituus;42;41,8;42,2;42,052;41,968;42,013",
    ]
    width, _, length = read("\n".join(rows))
    assert values_and_limits(width) == ([16.012, 15.987, 16.031], 15.9, 16.1)
    assert (length.name, length.nominal) == ("Pituus", 42)


def test_limits_that_only_their_numbers_show_are_a_warning():
    text = "Kus,A,B\nJmen,20,5\nHor,20.1,5.2\nDol,19.9,4.8\n" + lines("{n},{bore},{depth}")
    assert values_and_limits(read(text)[0]) == (BORES, 19.9, 20.1)
    assert "“Hor” as the upper limit" in reading(text).warnings[0]


def test_a_summary_under_an_unknown_word_is_no_part():
    ends = f"Snitt,{statistics.mean(BORES):.4f},{statistics.mean(DEPTHS):.4f}\n"
    found = read("Del,Bore,Depth\n" + lines("{n},{bore},{depth}") + ends)
    assert [item.values.tolist() for item in found] == [BORES, DEPTHS]


def test_parts_with_round_or_stray_values_stay_parts():
    rows = ["OK;200;2.00", "OK;194;2.00", *(f"OK;{190 + n};1.9{n}" for n in range(8))]
    assert [len(item.values) for item in read("\n".join(["Status;A;B", *rows]))] == [10, 10]


def test_one_name_does_not_have_two_nominals():
    rows = [
        f"Pin,{axis},{nominal},{nominal + n / 100:.2f}"
        for n in range(1, 5)
        for axis, nominal in (("along", 12), ("across", 30))
    ]
    found = read("\n".join(["Feature,Way,Nominal,Actual", *rows]))
    assert [(item.name, item.nominal) for item in found] == [("Pin along", 12), ("Pin across", 30)]


def test_a_text_report_in_blocks():
    block = (
        "DIM HOLE= LOCATION OF CIRCLE C1  UNITS=MM\n"
        "AX    NOMINAL     +TOL     -TOL      MEAS\n"
        "D      20.000    0.050    0.030    {:.3f}\n\n"
    )
    (hole,) = read("".join(map(block.format, BORES)))
    assert (hole.values.tolist(), hole.unit) == (BORES, "mm")
    assert (hole.lower, hole.upper) == pytest.approx((19.97, 20.05))


@pytest.mark.parametrize("layout", ["wide", "block"])
def test_a_text_report_that_is_forced_into_one_column_warns_of_the_mix(layout):
    block = (
        "DIM HOLE= LOCATION OF CIRCLE C1  UNITS=MM\n"
        "AX    NOMINAL     +TOL     -TOL      MEAS\n"
        "D      20.000    0.050    0.030    {:.3f}\n"
        "X      50.000    0.100    0.100    {:.3f}\n\n"
    )
    found = reading("".join(block.format(x, x + 30) for x in BORES), layout=layout)
    assert any("several nominals" in note for note in found.notes)


@pytest.mark.parametrize("role", ["nominal", "ignored"])
@pytest.mark.parametrize(
    "content", ["Blip\t+Tol\tActual\n7\t0.2\t85.18", "Q;1;2;3\n1;19.9;20;20.1"]
)
def test_roles_that_leave_no_line_of_values_are_refused(content, role):
    with pytest.raises(InputError, match="No line is left with values"):
        read(content, answers=Answers({}, {"2": role}))


def test_every_layout_that_a_study_may_store_can_be_read():
    assert tuple(LAYOUTS) == get_args(Layout)


def test_subgroups_across_columns_with_their_mean():
    groups = [[BORES[(n + k) % 6] + n / 1000 for k in (0, 2, 3)] for n in range(6)]
    rows = [
        ",".join([str(n), *(f"{x:.3f}" for x in group), f"{statistics.mean(group):.4f}"])
        for n, group in enumerate(groups, start=1)
    ]
    (found,) = read("\n".join(["Prov,x1,x2,x3,Medel", *rows]))
    assert found.values.tolist() == pytest.approx([x for group in groups for x in group])
    assert list(Counter(found.labels[found.subgroup]).values()) == [3] * 6


def test_limits_above_the_header():
    (bore,) = read("USL,20.05\nLSL,19.95\n\nNo,Bore\n" + lines("{n},{bore}"))
    assert values_and_limits(bore) == (BORES, 19.95, 20.05)


UNCLEAR = "No,Bore\nQux,20.1\n" + lines("{n},{bore}")


def test_a_line_that_could_change_a_number_is_a_question():
    with pytest.raises(Question, match=r"line 2 “Qux”.*--line-role"):
        read(UNCLEAR)


@pytest.mark.parametrize(
    ("role", "expected"),
    [
        ("upper_limit", (BORES, None, 20.1)),
        ("ignored", (BORES, None, None)),
        ("value", ([20.1, *BORES], None, None)),
    ],
)
def test_an_answer_settles_it(role, expected):
    (bore,) = read(UNCLEAR, answers=Answers({}, {"Qux": role}))
    assert values_and_limits(bore) == expected


def summary(content):
    return [(x.name, len(x.values), x.lower, x.upper) for x in read(content)]


SIZES = "".join(f"{n},7,20.0{n}1\n{n},9,5.1{n}2\n" for n in range(1, 5))
LAID_OUT = {
    "tolerance in µm": (
        "Feature,Nominal [mm],Tolerance [µm],Actual\nBore,20,50,20.013\nBore,20,50,19.987\n",
        [("Bore", 2, 19.95, 20.05)],
    ),
    "merged name": (
        "Feature,Nominal,Tol,Part,Actual\nBore,20,0.1,1,20.013\n,,,2,19.987\n"
        "Depth,5,0.2,1,5.113\n,,,2,5.071\n",
        [("Bore", 2, 19.9, 20.1), ("Depth", 2, 4.8, 5.2)],
    ),
    "deviation on a second line": (
        "No,Feature,Nominal,Tol,P1,P2,P3\n1,Bore,20,0.05,20.013,19.987,20.004\n,,,-0.1,,,\n"
        "2,Depth,5,0.2,5.113,5.071,5.092\n,,,0,,,\n",
        [("Bore", 3, 19.9, 20.05), ("Depth", 3, 5, 5.2)],
    ),
    "marked value": (
        "No,Bore\nUSL,20.05\n1,20.013\n2,20.061*\n3,19.987\n",
        [("Bore", 3, None, 20.05)],
    ),
    "numbers for names": (
        "Part,Char No,Value\n" + SIZES,
        [("7", 4, None, None), ("9", 4, None, None)],
    ),
    "callouts alone": (
        "Nr,Krav,Utfall\n1,20 ±0.1,20.013\n2,5 +0.2/0,5.113\n3,42 ±0.3,41.871\n",
        [("1", 1, 19.9, 20.1), ("2", 1, 5, 5.2), ("3", 1, 41.7, 42.3)],
    ),
    "limits in one line above": (
        "USL,20.05,LSL,19.95\nNo,Bore\n" + lines("{n},{bore}"),
        [("Bore", 6, 19.95, 20.05)],
    ),
    "limits in a box beside": (
        "No,Bore,,USL,20.05\n1,20.013,,LSL,19.95\n2,19.987,,Mean,20\n3,20.004,,,\n",
        [("Bore", 3, 19.95, 20.05)],
    ),
    "limits in the title": (
        "No,Bore 20 ±0.05\n" + lines("{n},{bore}"),
        [("Bore 20 ±0.05", 6, 19.95, 20.05)],
    ),
    "deviations for values": (
        "Feature,Nominal,+Tol,-Tol,Deviation\nBore,20,0.1,0.1,0.013\nDepth,5,0.2,0.1,-0.021\n",
        [("Bore", 1, -0.1, 0.1), ("Depth", 1, -0.1, 0.2)],
    ),
    "a label and a number on each line": (
        "".join(f"Bore\n Nominal: 20.0\n Actual: {x}\n USL: 20.1\n\n" for x in BORES),
        [("Bore", 6, None, 20.1)],
    ),
}


@pytest.mark.parametrize("kind", LAID_OUT)
def test_tables_laid_out_for_the_eye(kind):
    content, expected = LAID_OUT[kind]
    assert summary(content) == expected


def test_a_table_under_another_is_not_read_alone():
    tables = (f"Feature,{x}\nPart,Value\n" + lines("{n},{" + x + "}") for x in ("bore", "depth"))
    with pytest.raises(InputError, match="several tables"):
        read("".join(tables))


def test_sorted_whole_numbers_are_no_counter():
    lives = [310, 520, 560, 940, 1210, 1800]
    rows = [f"{n},{x},{bore}" for n, (x, bore) in enumerate(zip(lives, BORES, strict=True), 1)]
    found = reading("\n".join(["Nro,Kesto,Bore", *rows]))
    assert [x.values.tolist() for x in found.characteristics[:2]] == [lives, BORES]
    assert any("“Nro” were read as labels" in note for note in found.notes)
    assert not found.warnings


def test_sorted_values_that_may_be_a_counter_are_a_warning():
    rows = map("{},{}".format, [57, 58, 58, 59, 61, 61], BORES)
    assert "“Kovuus”" in reading("\n".join(["Kovuus,Bore", *rows])).warnings[0]


@pytest.mark.parametrize(
    "drawing", [["20,20.1,19.9", ",,", "Rev,B,", ",,"], ["20,20.1,19.9"] * 4], ids=["once", "each"]
)
def test_lots_with_one_drawing_are_one_characteristic(drawing):
    rows = [f"{x},L{n},{BORES[n]},{BORES[n + 1]},{BORES[n + 2]}" for n, x in enumerate(drawing)]
    content = "\n".join(["Nominal,USL,LSL,Batch,Nest 1,Nest 2,Nest 3", *rows])
    assert summary(content) == [("file", 12, 19.9, 20.1)]
    assert not reading(content).warnings


@pytest.mark.parametrize("separator", [",", ";", "\t", "  "])
@pytest.mark.parametrize("graph", ["--|", "|..*..|"])
def test_a_bar_graph_is_no_separator(separator, graph):
    content = "No,Bore,Graph\n" + lines("{n},{bore}," + graph)
    assert read(content.replace(",", separator))[0].values.tolist() == BORES


@pytest.mark.slow
@pytest.mark.parametrize("share", [0.5, 1])
def test_the_right_roles_never_make_a_reading_worse(share):
    def outcome(found):
        return [(x.name, *values_and_limits(x)) for x in select(combine([found]), None)]

    for seed in range(120):
        content, rng = random_file(seed)[0], random.Random(seed)
        try:
            unaided = reading(content)  # which another test holds to be right
        except Question:
            continue
        columns, rows = (
            {str(number): role for number, role in roles if rng.random() < share}
            for roles in (enumerate(unaided.survey.columns, 1), unaided.survey.lines.items())
        )
        assert outcome(reading(content, answers=Answers(columns, rows))) == outcome(unaided), seed


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Sollwert,Obergrenze,Untergrenze", "20,20.1,19.8"),
        ("Nennmaß,Höchstmaß,Mindestmaß", "20,20.1,19.8"),
        ("Nominal size,Upper dev,Lower dev", "20,0.1,-0.2"),
        ("Nom,USL,LSL", "20,20.1,19.8"),
    ],
)
def test_a_title_means_the_same_in_a_chain_and_beside_measurements(titles, cells):
    content = f"Feature,{titles},Actual\n" + lines("Bore," + cells + ",{bore}")
    assert summary(content) == [("Bore", 6, 19.8, 20.1)]
    assert not reading(content).warnings
    assert worst_case(read_chain(f"Feature,{titles}|Bore,{cells}|Pin,{cells}")) == (39.6, 40.2)


@pytest.mark.parametrize("title", ["Half width", "ES", "Plus", "Basic"])
def test_a_title_from_chains_may_name_a_characteristic(title):
    found = read(f"Bore,{title}\n" + lines("{bore},{depth}"))
    assert [item.name for item in found] == ["Bore", title]
