import io

import openpyxl
import pytest

from tests.chains import HOUSING_CSV
from tolcore import InputError, analyze
from tolcore.draft.build import build_study
from tolcore.files.chain_table import read_chain

GERMAN = HOUSING_CSV.replace(",", ";").replace(".", ",")


def worst_case(data):
    data = data.encode() if isinstance(data, str) else data
    result = analyze(build_study(read_chain(data).draft)).requirements[0].method("worst_case")
    return result.lower, result.upper


def workbook(rows, formats=()):
    book = openpyxl.Workbook()
    book.active.append(["Notes for the review"])
    sheet = book.create_sheet("Chain")
    for cells in rows:
        sheet.append(cells)
    for cell, number_format in formats:
        sheet[cell].number_format = number_format
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        HOUSING_CSV,
        HOUSING_CSV.encode("utf-8-sig"),
        HOUSING_CSV.replace(",", "\t").encode("utf-16"),
        HOUSING_CSV.encode("utf-16-le"),
        GERMAN.replace("\n", "\r\n").encode("cp1252"),
        "sep=;\n" + GERMAN.replace("44,8", "44,800"),
        "Gearbox, rev. B\n\n" + HOUSING_CSV.replace("\nSpacer", "\n,,,\nSpacer") + "Total,0.1,,\n",
        HOUSING_CSV.replace("name,nominal,tolerance,direction", "Part, Nominal (mm) ,TOL.,Sign"),
        HOUSING_CSV.replace(",", "   "),
        HOUSING_CSV + "Total,89.5,0.06,+\n",
        "name,nominal,tolerance\n-,mm,µm\nA,0.09,60\n",
        "name,nominal,lower,upper,direction\nA,44.8,-0.02,0.02,1\nB,44.7,-0.03,0.05,-1\n",
        "name,nominal,+Tol,-Tol,direction\nA,44.8,0.02,0.02,1\nB,44.7,0.05,0.03,-1\n",
        "max,min,name,direction\n44.82,44.78,A,+\n44.75,44.67,B,−\n",
        "name,nominal [mm],tolerance [µm]\nA,0.1,+50/-70\n",
        workbook([[], ["name", "nominal", "tolerance"], ["A", 0.09, 0.06]]),
    ],
    ids=lambda data: "",
)
def test_the_housing_however_it_is_saved(data):
    assert worst_case(data) == pytest.approx((0.03, 0.15))


def test_a_workbook_cell_shown_as_a_percentage_is_one():
    data = workbook([["name", "nominal", "tolerance"], ["R", 100, 0.01]], [("C2", "0%")])
    assert worst_case(data) == pytest.approx((99, 101))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"PK\x03\x04broken", "damaged"),
        ("a,b\n1,2\n", "No header row"),
        ("name,nominal\nA,1\n", "no tolerance column"),
        ("name,nominal,tolerance\n", "no rows"),
        ("name,nominal,tolerance\nA,1,5,0,1\n", "Line 2: This line has more cells"),
        ("name,nominal,lower,upper\nA,1,0.2,-0.1\n", "Line 2, lower: The lower deviation is above"),
        ("name,nominal,lower,upper\nA,10,9.9,10.1\n", "do not look like deviations"),
        ("name,nominal,lower,upper\nA,10,0.1,0.1\n", "do not look like deviations"),
        ("name,min,max\nA,2,1\n", "minimum is above"),
        ("name;nominal;tolerance\nA;1.200;0,1\n", "ambiguous"),
        ('name,nominal,tolerance\nA,"1,200",0.1\n', "could mean 1.200 or 1200"),
        ("name,size,value,tolerance\nA,1,2,0.1\n", "could both be the nominal"),
        ("name,nominal,tolerance\nA,1,0.1\nB\nC,1,0.1\n", "Row 2 “B”, nominal"),
        ("name,nominal,tolerance\n" + "A,1,1\n" * 1001, "limit is 1,000"),
        (workbook([["name", "nominal", "tolerance", "cpk"], ["A", 1, 1, "#REF!"]]), "#REF!"),
        (workbook([["name", "nominal", "tolerance", "cpk"], ["A", 1, 1, "=1+1"]]), "NOT CALC"),
        (workbook([["name"]], [("XFD1048576", "0")]), "spans more than"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_explained(data, message):
    with pytest.raises(InputError, match=message):
        worst_case(data)


def test_what_was_left_out_is_said():
    notes = read_chain(b"name,nominal,tolerance,supplier\nA,1,0.1,X\nTotal,1,0.1,\n").notes
    assert notes == (
        "Columns not used: “supplier”.",
        "There is no direction column, so every row adds (+).",
        "Skipped line 3: “Total”.",
    )
