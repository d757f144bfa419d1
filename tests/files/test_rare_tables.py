"""The table that each of the rarer rules is there for. A rule without one should go."""

import pytest

from tests.files.test_chain_roles import read as read_chain
from tests.files.test_chain_roles import worst_case
from tests.files.test_life_data import table, units
from tests.files.test_measurements import lines, read, reading
from tolcore.files.roles import Question

FREE = (None, None)
PARTS = lines("{n},{bore},{depth}")
BOTH = [("Bore", 6, *FREE), ("Depth", 6, *FREE)]
MEASURED = {
    "a line of units": ("No,Bore,Depth / Unit,mm,mm / " + PARTS + "Unit,mm,mm", BOTH),
    "means and ranges without a label": (
        "Bore,Depth / " + lines("{bore},{depth}") + "20.00467,5.10333 / 0.034,0.06",
        BOTH,
    ),
    "a subtotal": (
        "Part,Bore,Depth / P1,20.01,5.11 / P2,20.03,5.15 / Keskiarvo,20.02,5.13 / "
        "P3,19.98,5.08 / P4,20.04,5.07 / P5,20.01,5.12 / P6,19.97,5.11",
        BOTH,
    ),
    "Max as the limit": (
        "Feature,Max,P1,P2,P3 / Bore,20.1,20.013,19.987,20.004 / Depth,5.2,5.113,5.071,5.092",
        [("Bore", 3, None, 20.1), ("Depth", 3, None, 5.2)],
    ),
    "a part with a name": (
        "Part,Bore,Depth / " + lines("P{n},{bore},{depth}") + "Spare,20.011,5.12",
        [("Bore", 7, *FREE), ("Depth", 7, *FREE)],
    ),
    "a deviation and a value under like titles": (
        "Feature,Nominal,Result,Actual / Bore,20,0.013,20.013 / Depth,5,0.11,5.11",
        [("Bore", 1, *FREE), ("Depth", 1, *FREE)],
    ),
    "axes under an unknown title": (
        "Feature,Suunta,Actual / Hole,X,20.01 / Hole,Y,20.02 / Hole,X,19.99 / Hole,Y,20.01",
        [("Hole X", 2, *FREE), ("Hole Y", 2, *FREE)],
    ),
    "names under id": (
        "id,actual / Bore,20.01 / Pin,20.02 / Bore,19.99 / Pin,20.01",
        [("Bore", 2, *FREE), ("Pin", 2, *FREE)],
    ),
    "lines of values without a header": (
        "20.013,19.987,20.004,20.021 / 5.113,5.071,5.092,5.101",
        [("Line 1", 4, *FREE), ("Line 2", 4, *FREE)],
    ),
    "a total under the characteristics": (
        "Feature,Nominal,Tol,P1,P2,P3 / Bore,20,0.1,20.013,19.987,20.004 / "
        "Depth,5,0.2,5.113,5.071,5.092 / Pin,8,0.1,8.012,8.031,7.994 / "
        "Yhteensä,,,33.138,33.089,33.09",
        [("Bore", 3, 19.9, 20.1), ("Depth", 3, 4.8, 5.2), ("Pin", 3, 7.9, 8.1)],
    ),
    "limits on two lines": (
        "No,Feature,Krav,P1,P2,P3 / 1,Bore,20.05,20.013,19.987,20.004 / ,,19.9,,, / "
        "2,Depth,5.2,5.113,5.071,5.092 / ,,5,,,",
        [("Bore", 3, 19.9, 20.05), ("Depth", 3, 5, 5.2)],
    ),
    "limits with a stroke between them": (
        "Feature,Krav,P1,P2,P3 / Bore,19.90/20.10,20.013,19.987,20.004 / "
        "Depth,4.80/5.20,5.113,5.071,5.092",
        [("Bore", 3, 19.9, 20.1), ("Depth", 3, 4.8, 5.2)],
    ),
    "a lower deviation without its sign": (
        "Feature,Nominal,Upper tol,Lower tol,Actual / Bore,20,0.1,0.1,20.013 / Pin,5,0.1,0.2,4.97",
        [("Bore", 1, 19.9, 20.1), ("Pin", 1, 4.8, 5.1)],
    ),
    "a date as a number": (
        "Date,Bore / " + lines("4500{n}.5,{bore}"),
        [("Bore", 6, *FREE)],
    ),
    "titles that are merged with the line above": (
        "Operator,Part,Readings,, / ,,Trial 1,Trial 2,Trial 3 / A,1,5.01,5.02,5.01 / "
        "A,2,5.21,5.2,5.22 / B,1,5.02,5.02,5.01 / B,2,5.22,5.21,5.21",
        [("file", 12, *FREE)],
    ),
}


@pytest.mark.parametrize("kind", MEASURED)
def test_measurements(kind):
    content, expected = MEASURED[kind]
    found = [(x.name, len(x.values), x.lower, x.upper) for x in read(table(content))]
    assert found == [pytest.approx(item) for item in expected]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("Point 1,Point 2,Point 3 / 5.01,5.03,5.02 / 5.04,5.01,5.03 / 5.02,5.02,5.01", "alike"),
        ("USL,20.05,LSL,19.95 / No,Bore,Depth / " + PARTS, "not for which"),
        ("Feature,Side,Actual / A,top,5.01 / A,end,5.02 / A,top,5.03 / A,end,5.01", "were pooled"),
        ("No,Bore / USL,19.9 / LSL,20.1 / " + lines("{n},{bore}"), "reversed"),
    ],
)
def test_doubts_about_measurements(content, warning):
    assert warning in reading(table(content)).warnings[0]


def test_the_axes_of_one_part_are_no_operators():
    content = "Part,X1,X2,Y1,Y2 / 1,5.01,5.02,5.01,5.01 / 2,5.21,5.2,5.22,5.21 / "
    content += "3,4.9,4.91,4.9,4.92"
    assert not any(item.gauge_labels for item in read(table(content)))


def test_units_that_reached_the_end_of_the_test_are_suspended():
    content = "Hours,Status / 410,{0} / 1000,{1} / 730,{0} / 1000,{1}"
    (item,) = read(table(content.format(1, 0)))
    assert units(item) == [(410, 1, False), (1000, 1, True), (730, 1, False), (1000, 1, True)]
    with pytest.raises(Question, match="--role 2 suspended"):
        read(table(content.format(0, 1)))


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("name,nominal,tolerance,sensitivity|A,8,1,0.25|B,24,1,0.75", (19, 21), "adds up to 1"),
        ("name,nominal,tolerance|A,10,0.1|B,30,0.1|Total,55,0.4", (39.8, 40.2), "do not add up"),
        ("name,nominal,tolerance,Used|A,10,0.1,yes|B,30,0.1,no", (39.8, 40.2), "no row is left"),
        ("name,nominal,tol %|A,10,0.01|B,30,0.01", (39.996, 40.004), "0.01 is 0.01 %"),
        ("name,Length (typ),tolerance|A,10,0.1|B,30,0.1", (39.8, 40.2), "not a known unit"),
    ],
)
def test_doubts_about_chains(text, expected, warning):
    found = read_chain(text)
    assert worst_case(found) == expected
    assert warning in " ".join(found.draft.warnings)


@pytest.mark.parametrize(
    ("text", "question"),
    [
        ("name,nominal,tolerance,direction,factor|A,10,0.1,+,-1|B,30,0.1,-,-2", "count twice"),
        ("name,nominal,tolerance,Pieces|A,10,0.1,2|B,30,0.1,3|C,4,0.1,1", "Pieces"),
        ("name,nominal,min,max|A,10,9.9,10.1|B,30,-0.1,0.1", "limits on some lines"),
    ],
)
def test_questions_about_chains(text, question):
    with pytest.raises(Question, match=question):
        read_chain(text)
