import pytest
from hypothesis import given
from hypothesis import strategies as st

from tolcore import InputError
from tolcore.draft.pasting import PasteTarget, with_block
from tolcore.draft.row import columns_of
from tolcore.examples import example_study
from tolcore.files.clipboard import Unclear, read_clipboard, read_with_roles

MOTOR = example_study("motor")
PRICED = MOTOR.but(rows=tuple(row.but(cost=str(n)) for n, row in enumerate(MOTOR.rows)))
SHOWN = tuple(columns_of("essential"))
COSTS = PasteTarget(0, "shaft", "cost", ("name", "tolerance", *columns_of("cost")), owns_rows=False)


def at(row="shaft", column="name"):
    return PasteTarget(0, row, column, SHOWN)


def pasted(text, target):
    return with_block(PRICED, read_clipboard(text, target, "mm").rows, target)


@given(st.permutations(PRICED.rows), st.integers(2, 7), st.sampled_from([None, *MOTOR.rows]))
def test_known_names_keep_their_parts_wherever_they_land(order, count, place):
    text = "\n".join(f"{row.name}\t{row.nominal}\t{row.tolerance}" for row in order[:count])
    draft = pasted(text, at(place and place.id)).draft
    assert {row.id: row for row in draft.rows} == {row.id: row for row in PRICED.rows}
    assert [row for row in draft.rows if row in order[:count]] == order[:count]
    assert draft.requirements == PRICED.requirements


def test_a_new_name_replaces_the_covered_part_and_gets_nothing_hidden_from_it():
    result = pasted("Clip\t2\t0.1\nSpacer\t3\t0.2", at("retaining_ring"))
    clip, spacer, housing = result.draft.rows[1:4]
    assert [part.name for part in result.replaced] == ["Retaining ring"]
    assert (clip.cost, spacer.cost) == ("", "4")
    assert (spacer.nominal, housing.name) == ("3", "Housing")
    assert result.draft.requirements[0].directions[clip.id] == "-"


def test_a_header_says_what_the_columns_are():
    text = "Part\t-Tol\t+Tol\tNominal [µm]\nHousing\t0,1\t0,2\t50000"
    housing = pasted(text, at(None, "direction")).draft.row("housing")
    assert (housing.nominal, housing.tolerance, housing.cost) == ("50000 µm", "+0.2/-0.1", "2")


def test_one_column_goes_by_place_with_its_gaps_and_decimal_commas():
    rows = pasted("0,1\n\n0,3", at(column="tolerance")).draft.rows
    assert [row.tolerance for row in rows[:4]] == ["0,1", "", "0,3", "±0.02"]


@pytest.mark.parametrize(
    ("text", "tolerance"),
    [
        ("A\t5\t0.1\t0.05\nB\t6\t0.2\t0", "+0.1/-0.05"),
        ("A\t5\t+0.1\t-0.05\t-\nB\t6\t0.2\t+0.1\t+", "+0.1/-0.05"),
        ("A\t500\t2\t-1\nB\t600\t1\t-1", "+2/-1"),
        ("A\t5\t0.1\tuniform\nB\t6\t0.2\tnormal", "0.1"),
    ],
)
def test_columns_that_do_not_fit_are_a_question_with_a_proposal(text, tolerance):
    found = read_clipboard(text, at(), "mm")
    assert isinstance(found, Unclear)
    assert read_with_roles(found.grid, found.roles, "mm").rows[0]["tolerance"] == tolerance


def test_the_cost_table_takes_prices_by_name_and_never_adds_rows():
    draft = pasted("Name\tPrice\nwasher\t9\nShaft\t8", COSTS).draft
    assert [row.cost for row in draft.rows] == ["8", "1", "2", "3", "4", "5", "9"]
    with pytest.raises(InputError, match="no row “Nut”"):
        pasted("Name\tPrice\nNut\t9", COSTS)
    with pytest.raises(InputError, match="only 7 are left"):
        pasted("1\n" * 8, COSTS)


@pytest.mark.parametrize(
    "text",
    [
        "Osa\tMitta +\tMitta -\tToleranssi\nA\t8\t\t±0.1\nB\t\t5\t±0.1\nVälys\t3\t\t±0.141",
        "Name\tSize\tSign\tFactor\nA\t8±0.1\t+\t1\nB\t5±0.1\t-\t1",
        "A\t8\t±0.1\t+\nB\t5\t±0.1\t-\nVälys\t3\t±0.2\t",
    ],
)
def test_a_block_is_read_as_a_file_is(text):
    assert read_clipboard(text, at(), "mm").rows == [
        {"name": "A", "nominal": "8", "tolerance": "±0.1", "direction": "+"},
        {"name": "B", "nominal": "5", "tolerance": "±0.1", "direction": "-"},
    ]


def test_a_header_that_leaves_a_question_keeps_its_units():
    found = read_clipboard("Name\tSize\tTol (µm)\tKpl\nA\t8\t20\t1\nB\t5\t10\t4", at(), "mm")
    assert found.roles == ("name", "nominal", "tolerance", "factor")
    assert read_with_roles(found.grid, found.roles, "mm").rows[1] == {
        "name": "B",
        "nominal": "5",
        "tolerance": "10 µm",
        "direction": "4",
    }


def test_a_bare_tolerance_pasted_beside_inches_is_in_inches():
    block = read_clipboard("1.5 in\t±0.005", at(column="nominal"), "mm")
    assert block.rows == [{"nominal": "1.5 in", "tolerance": "±0.005 in"}]
    assert "no unit" in block.notes[0]


def block(text):
    return text.replace(" ", "\t").replace("|", "\n")


@pytest.mark.parametrize(
    ("text", "column", "roles"),
    [
        ("A 5 0.1 |B 6  0.05", "name", "name nominal upper minus"),
        ("A 5 +0.1 |B 6 +0.2 ", "name", "name nominal upper minus"),
        ("A 5  -0.1|B 6 0.2 ", "name", "name nominal upper lower"),
        ("A 5 0.1  +|B 6 0.2  -", "name", "name nominal upper minus direction"),
        ("A 5 0.1 -|B 6 0.2 0.05", "name", "name nominal upper minus"),
        ("0.1 | 0.2", "tolerance", "upper minus"),
        ("A 59.9 60.1", "name", "name min max"),
        ("A 60.1 59.9 1|B 20 19.8 -1", "name", "name max min direction"),
        ("A 0.5 0.49 0.51", "name", "name nominal min max"),
        ("59,9 60,1|0 0,05|19,9 20", "nominal", "min max"),
        ("59.9 60.1", "tolerance", "min max"),
        ("A 50 0.1|B 59.9 60.1|C 20 0.1", "name", "name nominal tolerance"),
        ("1 Housing 50 0.1 +|2 Shaft 20 0.1 -", "name", "ignored name nominal tolerance direction"),
        ("10 D1 50 0.1|20 D2 20 0.1", "name", "ignored name nominal tolerance"),
        ("1. Housing 59.9 60.1", "nominal", "ignored name min max"),
        ("1 50 0.1|2 20 0.1", "nominal", "ignored nominal tolerance"),
        ("1 50 0.1|2 20 0.1", "name", "name nominal tolerance"),
    ],
)
def test_a_block_with_a_second_reading_is_a_question(text, column, roles):
    found = read_clipboard(block(text), at(column=column), "mm")
    assert isinstance(found, Unclear)
    assert found.roles == tuple(roles.split())


@pytest.mark.parametrize(
    "text", ["A 5 0.1 -|B 6 0.2 -", "A 5 0.1 +|B 6 0.2 0.5", "A 0 0.05 1|B 0.1 0.05 -1"]
)
def test_a_plain_block_is_no_question(text):
    rows = read_clipboard(block(text), at(), "mm").rows
    assert "|".join(" ".join(row.values()) for row in rows) == text


def test_a_blank_deviation_is_neither_zero_nor_the_other():
    found = read_clipboard(block("Name Nominal +Tol -Tol|A 5 0.1 |B 6 0.2 0"), at(), "mm")
    assert [row["tolerance"] for row in found.rows] == ["0.1 | ?", "+0.2/0"]
    assert "blank in the pasted line 2" in found.notes[0]


def test_signed_limits_bring_their_directions():
    found = read_clipboard(block("Name Min Max|A 49.9 50.1|B -20.1 -19.9"), at(), "mm")
    assert [(row["nominal"], row["direction"]) for row in found.rows] == [("50", "+"), ("-20", "+")]
