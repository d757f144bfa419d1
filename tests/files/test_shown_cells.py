"""A workbook means what it shows, in every format."""

import io
from pathlib import Path

import openpyxl
import pytest

from tests.files.test_sheets import edited
from tests.files.workbooks import WRITERS, Formula, Shown, ods, xls, xlsx
from tolcore.draft.build import build_study
from tolcore.files.chain_table import read_chain
from tolcore.files.measurements.outcome import ReadOptions
from tolcore.files.measurements.reading import read_measurements
from tolcore.files.roles import Answers
from tolcore.files.workbook.number_formats import section_for
from tolcore.files.workbook.sheets import read_workbook
from tolcore.model.errors import InputError

HEADER = ["Name", "Nominal", "Tolerance", "Direction"]
CHAIN = [HEADER, ["Housing", 50, 0.1, "+"], ["Old", 5, 0.05, "-"], ["Shaft", 49.5, 0.2, "-"]]
BORES = [["Bore"], *([x] for x in (20.01, 20.03, 25.0, 19.99, 20.02, 19.95))]
WITHOUT_HIDDEN = Answers(lines={"hidden": "ignored"})
FIXTURES = Path(__file__).parents[1] / "fixtures"
in_every_format = pytest.mark.parametrize("write", WRITERS)


def measured(data, answers=None):
    return read_measurements(data, "m", ReadOptions(answers=answers or Answers()))


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (1.5, '0.000" in"', "1.5 in"),
        (1.5, r"0.0\ \m\m", "1.5 mm"),
        (1.5, r"# ?/16\"", "1.5 in"),
        (1.5, 'General" (inch)"', "1.5 in"),
        (20, '"±"0 [$µm]_)', "20 µm"),
        (30, "0.0°", "30°"),
        (822, '0"+"', "822+"),
        (0.12345, '0.0" mm"', "0.12345 mm"),
        (1.234, '0.0" mm"', "1.2340 mm"),
        (1500, '0.0," mm"', "1.5 mm"),
        (-2, '+0" µm";[Red]-0" µm";0', "-2 µm"),
        (0, '+0" µm";-0" µm";0', 0),
        (500, '[<1000]0" Ω";0.0," kΩ"', "500 Ω"),
        (4700, '[<1000]0" Ω";0.0," kΩ"', "4.7 kΩ"),
        (0.05, r"\-0.00", -0.05),
        (0.015, "0.0 %", "1.5%"),
        (3, r"0\%", "3%"),
        (7, '"SN-"000', 7),
        (-7, "#,##0.00 [$€-407];(#,##0.00)", -7),
        (1e-5, "0.00E+00", 1e-5),
    ],
)
def test_what_a_format_adds(value, code, shown):
    assert section_for(value, code).shown(value) == shown


@in_every_format
def test_a_unit_or_percent_in_a_format_counts(write):
    bearing = ["Bearing", Shown(1.5, "in"), Shown(0.002, "in"), Shown(-1, "in")]
    draft = read_chain(write([HEADER, ["Housing", 50, Shown(0.01, "%"), 1], bearing])).draft
    study = build_study(draft)
    sizes = [x for row in study.dimensions for x in (row.nominal, row.upper)]
    assert sizes == pytest.approx([50, 0.5, 38.1, 0.0508])
    assert (list(study.requirements[0].coefficients.values()), draft.warnings) == ([1, -1], ())


def test_measured_values_take_the_units_of_their_formats():
    cells = [Shown(25.41, "mm"), Shown(1, "in"), Shown(25.375, "mm")]
    (bore,) = measured(xlsx([["Bore"], *([cell] for cell in cells)])).characteristics
    assert (bore.unit, bore.values.tolist()) == ("mm", [25.41, 25.4, 25.375])


def test_a_unit_that_cannot_be_converted_is_named():
    (warning,) = read_chain(xlsx([HEADER, ["Rail", Shown(6, "ft"), 0.1, "+"]])).draft.warnings
    assert "“ft” in B2" in warning


@in_every_format
def test_an_error_cell_is_named_even_in_a_last_line(write):
    with pytest.raises(InputError, match=r"“Pin”, tolerance: “#REF!” stands for a formula"):
        build_study(read_chain(write([*CHAIN, ["Pin", 1, Formula("#REF!"), "-"]])).draft)
    assert "#N/A in A8" in measured(write([*BORES, [Formula("#N/A")]])).warnings[0]


@pytest.mark.parametrize("write", [each for each in WRITERS if each is not ods])
def test_formulas_that_were_never_calculated_are_no_zeros(write):
    with pytest.raises(InputError, match=r"“Pin”, tolerance: “#NOT CALCULATED”.*recalculate"):
        build_study(read_chain(write([*CHAIN, ["Pin", 1, Formula(), "-"]])).draft)
    with pytest.raises(InputError, match="A2 and A3 were never calculated"):
        measured(write([["Bore"], [Formula()], [Formula()]]))


def test_a_zero_that_may_be_a_result_is_kept_with_a_warning():
    for data in (xlsx([[Formula(), Formula(2)]]), ods([[Formula(), 2]])):
        (grid,) = read_workbook(data)
        assert grid.rows == [[0, 2]]
        assert "A1 were read as 0" in grid.doubts[0]


def test_a_calculated_zero_is_a_zero():
    data = xlsx([[Formula(), Formula(2)]])
    saved = edited(data, "xl/workbook.xml", lambda xml: xml.replace(b'fullCalcOnLoad="1"', b""))
    for (grid,) in map(read_workbook, (saved, ods([[Formula(), Formula(2)]]))):
        assert (grid.rows, grid.doubts) == ([[0, 2]], ())


def test_an_ods_formula_without_a_result():
    result = b' office:value-type="float" office:value="0"><text:p>0</text:p>'
    data = edited(ods([[1, Formula()]]), "content.xml", lambda xml: xml.replace(result, b">"))
    assert read_workbook(data)[0].rows == [[1, "#NOT CALCULATED"]]


@in_every_format
def test_hidden_rows_and_columns_are_read_with_a_warning(write):
    draft = read_chain(write(CHAIN, hidden=[3], hidden_column=2)).draft
    assert [row.name for row in draft.rows] == ["Housing", "Old", "Shaft"]
    assert "(line 3)" in draft.warnings[0]
    assert "--line-role hidden ignored" in draft.warnings[0]
    assert "Hidden columns were read like the others: C" in draft.warnings[1]


@pytest.mark.parametrize(
    ("lines", "count"),
    [({"hidden": "ignored"}, 2), ({"hidden": "dimension"}, 3), ({"3": "ignored"}, 2)],
)
def test_a_choice_about_hidden_rows_ends_the_warning(lines, count):
    draft = read_chain(xlsx(CHAIN, hidden=[3]), answers=Answers(lines=lines)).draft
    assert (len(draft.rows), draft.rows[-1].name, draft.warnings) == (count, "Shaft", ())


def test_filtered_measurements():
    data = xlsx(BORES, hidden=[4, 7])
    assert "lines 4 and 7" in measured(data).warnings[0]
    shown = measured(data, WITHOUT_HIDDEN)
    assert shown.characteristics[0].values.tolist() == [20.01, 20.03, 19.99, 20.02]
    assert not shown.warnings


def test_what_an_old_format_cannot_tell_is_said():
    data = xls([[1.5]]).replace(b"\x09\x08\x10\x00\x00\x06", b"\x09\x08\x10\x00\x00\x05")
    assert "Only the stored values" in read_workbook(data)[0].doubts[0]


@pytest.mark.parametrize("name", ["version1/study.xlsx", "version2/review.xlsx"])
def test_released_workbooks_warn_only_of_rows_that_were_hidden_since(name):
    whole = read_chain((FIXTURES / name).read_bytes()).draft
    assert not any("formula" in text or "idden" in text for text in whole.warnings)
    book = openpyxl.load_workbook(FIXTURES / name)
    book["Chain"].row_dimensions[3].hidden = True
    book.save(file := io.BytesIO())
    draft = read_chain(file.getvalue()).draft
    assert draft.rows == whole.rows
    assert "(line 3)" in draft.warnings[-1]
    shown = read_chain(file.getvalue(), answers=WITHOUT_HIDDEN).draft
    assert shown.rows == (whole.rows[0], *whole.rows[2:])
