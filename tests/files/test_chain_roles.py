"""Each kind of chain table that could be misread: read rightly, warned of, or asked about."""

import io

import openpyxl
import pytest

from tolcore import InputError
from tolcore.draft.build import build_study
from tolcore.files.chain_table import read_any
from tolcore.files.roles import Answers, Question
from tolcore.model.units import conversion

HEADER = "name,nominal,tolerance,direction"
SIGNED = "name,nominal,tolerance|Frame,80,0.3|Core,-50,0.1|Lid,-28,0.1"


def read(text, columns=None, lines=None, sheet=None):
    data = text.replace("|", "\n").encode() if isinstance(text, str) else text
    return read_any(data, "chain", sheet=sheet, answers=Answers(columns or {}, lines or {}))


def worst_case(imported):
    """In millimetres, worked out here so that thousands of chains take no time."""
    study = build_study(imported.draft)
    ends = []
    for row in study.dimensions:
        factor = study.requirements[0].coefficients[row.id] * conversion(row.unit, "mm")
        ends.append(sorted(factor * (row.nominal + side) for side in (row.lower, row.upper)))
    return pytest.approx(tuple(map(sum, zip(*ends, strict=True))), abs=1e-9)


def confirming(survey):
    answers = survey.confirmed(Answers())
    return answers.columns, answers.lines


@pytest.mark.parametrize(
    "text",
    [
        "Item,Dim +,Dim -,Tol|Frame,80,,0.3|Core,,78,0.2",
        "Osa,Mitta (-),Mitta (+),Toleranssi|Frame,-,80,0.3|Core,78,-,0.2|Yht,78,80,0.5",
        "Item,Dim +,Dim -,Toleranssi|,-,-,-|Frame,80,,0.3|Core,,78,0.2",
        "Part,Plus,Minus,Tol|Frame,80,0,0.3|Core,0,-78,0.2",
        "Part,Dim +,Tol,Dim -,Tol|Frame,80,0.3,,|Core,,,78,0.2",
        "Part,Dimension,Tolerance,Dir|Frame,80,0.3,+|Core,78,0.2,-",
        "Nom;Cote;Tolérance;Sens|Bâti;80;0,3;+|Noyau;78;0,2;-",
        "Pos,Osa,Pituus,Vara,Q (+/-)|1,Frame,80,±0.3,+|2,Core,78,±0.2,-",
        "name,nominal,tolerance,+/-|Frame,80,0.3,+|Core,78,0.2,-",
        "name,size,dir|Frame,80±0.3,+|Core,Ø78.2 +0/-0.4,-",
        "Osa,Piirros,dir|Frame,79.7-80.3,+|Core,78.2/77.8,-",
        f"{HEADER}|Frame,80,80.3/79.7,+|Core,78,77.8 - 78.2,-",
        "name,tolerance,direction|Frame,80.3/79.7,+|Core,77.8-78.2,-",
        "name,nominal,max,min,dir|Frame,80,0.3,-0.3,+|Core,78.2,0,-0.4,-",
        "name,nominal,max tol,min tol,dir|Frame,80,0.3,-0.3,+|Core,78.2,0,-0.4,-",
        "name,nominal,tolerance,,dir|Frame,79.7,0.6,0,+|Core,78.2,0,-0.4,-",
        "name,nominal,tolerance,,dir|,,+,-,|Frame,79.8,0.5,0.1,+|Core,78,0.2,0.2,-",
        "Osa,Ala,Koko,Ylä,dir|Frame,79.7,80,80.3,+|Core,77.8,78.1,78.2,-",
        "name,nominal,min,max|Frame,80,79.7,80.3|Core,-78,77.8,78.2",
        "name,nominal,Tol (%),dir|Frame,50,0.6,+|Core,48,0,-|Film,0,0.2 mm,+",
        "name,nominal,Tol. ± [µm],dir|Frame,80,300,+|Core,78,200,-",
        f"{HEADER},sensitivity|Frame,80,0.3,+,1|Core,156,0.4,-,0.5",
        f"{HEADER},sensitivity|Frame,80,0.3,+,1|Core,156,0.4,-,-0.5",
        "name,nominal,tol,factor,sign|Frame,80,0.3,,+|Core,39,0.1,2x,-",
        "name,nominal,tolerance,Xq|Frame,80,0.3,80|Core,78,0.2,-78",
        "name,nominal,tolerance,Xq|Frame,80,0.3,+|Core,78,0.2,-|Välys,2,0.5,",
        f"{SIGNED}||Pahin,2,0.5|Tilasto,2,0.332",
        f"{SIGNED}|Tilasto,2,0.33",
        f"{SIGNED}|Pahin,0,0.5|Tilasto,0,0.332",
        f"{SIGNED}||Tulokset|Suurin,2.5,|Pienin,1.5,",
        f"{HEADER}|Frame,80,0.3,+|Core,50,0.1,-|Väli,30,0.4,|Lid,28,0.1,-|Välys,2,0.5,",
        f"{HEADER}|Välys,2,0.5,|Frame,80,0.3,+|Core,78,0.2,-",
        "name,min,max,dir|Frame,79.7,80.3,+|Core,77.8,78.2,-|Välys,1.5,2.5,",
        f"Xa,{HEADER},Xb,Xc,Xd,Xe|1,Frame,80,0.3,+,0.09,69.2,80,80.3|2,Core,78,0.2,-,0.04,30.8,2,78.2",
        f"{HEADER},Weight (kg),Rev,Article|Frame,80,0.3,+,1.2,2,40711|Core,78,0.2,-,0.3,1,40950",
    ],
)
def test_what_the_structure_proves_is_read(text):
    imported = read(text)
    assert worst_case(imported) == (1.5, 2.5)
    assert imported.draft.warnings == ()


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("name,size|Bore,Ø20 H7", (20, 20.021)),
        ("name,size|Pin,20 m6|Other,20e8", (39.935, 39.981)),
        ("name,size|Pad,1.000 ±0.005 in", (25.273, 25.527)),
        ("name,size|Seal,50 ±2%", (49, 51)),
        # A dimension may well equal the others.
        (f"{HEADER}|A,10,0.1,+|B,10,0.1,+|Bore,20,0.2,-", (-0.4, 0.4)),
        ("name,nominal,tolerance|A,10,0.1|B,20,0.1|C,30,0.1", (59.7, 60.3)),
        ("name,nominal,tolerance|A,0,0.1|B,0,0.1|C,0,0.2", (-0.4, 0.4)),
        ("name,nominal,lower,upper|Pin,20,+0.01,+0.03", (20.01, 20.03)),
        ("name,nominal,min,max|Film,0.1,0,0.2", (0, 0.2)),
    ],
)
def test_other_sizes(text, ends):
    imported = read(text)
    assert (worst_case(imported), imported.draft.warnings) == (ends, ())


@pytest.mark.parametrize(
    ("text", "ends", "warning"),
    [
        ("name,nominal,upper,lower|A,20,0.3,0.1", (20.1, 20.3), "no minus signs"),
        ("name,nominal,Tol (in)|A,2,.01", (50.546, 51.054), "read in inches"),
        ('name,nominal,tolerance|A,2",±0.01', (50.546, 51.054), "taken as “in”"),
        ("name,nominal,tolerance|A,0.5 m,0.2", (499.8, 500.2), "taken as “mm”"),
        ("name,nominal,tolerance|A,500 µm,20", (0.48, 0.52), "taken as “µm”"),
        (f"{HEADER}|A,-5,0.1,-", (4.9, 5.1), "both negative"),
        ("name,nominal,tolerance,min,max|A,5,0.1,4.8,5.2", (4.9, 5.1), "limits beside it differ"),
        ("Osa,Pituus,Vara|A,80,0.3|B,-78,0.2", (1.5, 2.5), "small beside the nominal"),
        (f"{SIGNED}|Välys,2,0.5", (1.5, 2.5), "left out as their result"),
    ],
)
def test_a_doubt_is_a_warning(text, ends, warning):
    imported = read(text)
    assert worst_case(imported) == ends
    (found,) = imported.draft.warnings
    assert warning in found
    assert found in imported.notes


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (f"{HEADER},Kpl|Frame,80,0.3,+,1|Core,39,0.1,-,2", "--role 5 factor"),
        ("name,nominal,tolerance,Xq|Frame,80,0.3,+|Core,78,0.2,-", "--role 4 direction"),
        ("Osa,Xa,Xb,tol|Frame,80,,0.3|Core,,78,0.2", "--role 2 adds --role 3 subtracts"),
        ("name,nominal,tol,,dir|Frame,79.8,0.5,0.1,+|Core,78,0.2,0.2,-", "--role 4 minus"),
        ("name,nominal,max,min,dir|Frame,79.8,0.5,0.1,+|Core,78,0.2,0.2,-", "--role 4 minus"),
        ("name,nominal,upper,lower,dir|Frame,80,0.3,0.3,+|Core,78,0.2,0.2,-", "--role 4 minus"),
        ("name,nominal,lower,upper,dir|Frame,80,79.7,80.3,+|Core,78,77.8,78.2,-", "--role 3 min"),
        ("name,nominal,Total tolerance,dir|Frame,80,0.6,+|Core,78,0.4,-", "--role 3 band"),
        ("Frame,80,0.3|Core,-78,0.2", "--role 2 nominal --role 3 tolerance"),
        (f"{SIGNED}||Vaatimus,2,0.8", "--line-role 6 result"),
        (f"{SIGNED}|Total,2,0.5|Vaatimus,2.2,0.9", "--line-role 6 ignored"),
    ],
)
def test_a_guess_is_a_question_that_its_flags_settle(text, flags):
    with pytest.raises(Question) as asked:
        read(text)
    assert flags in asked.value.remedy
    assert worst_case(read(text, *confirming(asked.value.survey))) == (1.5, 2.5)


@pytest.mark.parametrize(
    "text",
    [
        "Osa,Mitta,Vara ±,Suunta|A,10,0.1,+|B,10,0.05,+|C,20,0.11,-",
        "name,nominal,tolerance,Xq|A,60,0.2,add|B,59,0.1,take",
    ],
)
def test_what_may_be_chance_is_a_question(text):
    with pytest.raises(Question):
        read(text)


def test_answers_stand_whatever_the_titles_and_numbers_say():
    text = f"{HEADER},Kpl|Frame,80,0.3,+,1|Core,39,0.1,-,2|Välys,2,0.5,+,1"
    imported = read(text, {"Kpl": "ignored"}, {"Välys": "dimension"})
    assert worst_case(imported) == (42.1, 43.9)
    assert imported.survey.columns == ["name", "nominal", "tolerance", "direction", "ignored"]
    assert worst_case(read(f"{HEADER}|A,5,0.2,+", {"tolerance": "band"})) == (4.9, 5.1)


def test_part_and_reference_are_kept_and_a_lone_part_is_the_name():
    (row,) = read("Part,Feature,Drawing,nominal,tol|Case,Depth,D-17,5,0.1").draft.rows
    assert (row.part, row.name, row.reference) == ("Case", "Depth", "D-17")
    (row,) = read("Part,Notes,nominal,tol|Case,cast,5,0.1").draft.rows
    assert (row.part, row.name, row.description) == ("", "Case", "cast")


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (f"{HEADER}|A,5,0.1,+|B,tbd,0.1,-", "nominal"),
        (f"{HEADER}|A,5,0.1,+|B,5,0.1,+|C,10,,-", "tolerance"),
        ("name,nominal,upper,lower|A,5,0.1,-0.1|B,5,0.1,tbd", "tolerance"),
        ("name,Dim +,Dim -,tol|A,5,,0.1|B,,3,0.1|C,4,7,0.1", "nominal"),
        (f"{HEADER},factor|A,5,0.1,+,1|B,5,0.1,-,half", "direction"),
    ],
)
def test_a_bad_cell_stays_for_the_table_to_mark(text, column):
    draft = read(text).draft
    with pytest.raises(InputError) as error:
        build_study(draft)
    assert error.value.column == column


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in [HEADER.split(","), *rows]:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def test_the_first_real_chain_of_a_workbook_is_read_and_the_others_are_named():
    data = workbook(Form=[["(name)", 0, 0]], Fan=[["A", 5, 0.1, "+"]], Pump=[["B", 7, 0.1, "+"]])
    first, chosen = read(data), read(data, sheet="pump")
    assert (worst_case(first), first.sheets) == ((4.9, 5.1), ["Fan", "Pump"])
    assert "“Fan”, not “Pump”" in first.draft.warnings[0]
    assert (worst_case(chosen), chosen.draft.warnings) == ((6.9, 7.1), ())
    with pytest.raises(InputError, match="Did you mean “Pump”"):
        read(data, sheet="Pumpe")


LOOP = "Frame,80,0.3{}|Core,50,0.1{}|Lid,28,0.1{}"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Part,Nominal,Tol +,Tol -,Dir|Bore,20,+0.02,0,+|Pin,20,+0.05,+0.03,-", (-0.05, -0.01)),
        ("Dimensions in inches,,|Part,Nominal,Tol|Frame,2,0.01", (50.546, 51.054)),
        ("Part,Nominal,Tol|Frame,2,0.01|,,|Unit: inch,,", (50.546, 51.054)),
        ("Tolerances in µm,,|Part,Nominal,Tol|Frame,80,30", (79.97, 80.03)),
        ("Part,Nominal,Tol|Frame (+),80,0.3|Core (-),78,0.2", (1.5, 2.5)),
        (f"{SIGNED}|Subtotal,-78,0.2|Shim,-1,0.1", (0.4, 1.6)),
        ("name,nominal,tolerance|Plate A,5,0.1|Plate B,5,0.1|Plate C,10,0.2", (19.6, 20.4)),
        ("2 inch valve,,|Del,Mål,Afv. ±,Dato|Hus,80,0.3,2026-01-02", (79.7, 80.3)),
    ],
)
def test_what_stands_around_the_numbers(text, expected):
    assert worst_case(read(text)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Part,Nominal,Tol,Way|" + LOOP.format(",opens", ",closes", ",closes"),
        "Part,Nominal,Tol,Way|" + LOOP.format(",", ",x", ",x"),
        f"{SIGNED}|Wanted,1.8,0.6",
        "name,nominal,tolerance,±T/2|Frame,80,0.6,0.3|Core,-78,0.4,0.2",
    ],
)
def test_the_likeliest_reading_of_a_question_is_right(text):
    with pytest.raises(Question) as asked:
        read(text)
    assert worst_case(read(text, *confirming(asked.value.survey))) == (1.5, 2.5)


def test_a_typed_inch_nominal_beside_a_bare_tolerance_is_a_warning():
    draft = read(f"{HEADER}|Frame,80,0.3,+").draft
    (warning,) = build_study(draft.with_row(draft.rows[0].id, nominal="3 in")).warnings
    assert "its tolerance has no unit and was read in mm" in warning


def test_a_part_as_long_as_the_two_above_it_stays_with_a_warning():
    imported = read("name,nominal,tolerance|Shim,5,0.1|Washer,5,0.1|Spacer,10,0.2")
    assert worst_case(imported) == (19.6, 20.4)
    assert "was read as a dimension" in imported.draft.warnings[0]


def test_two_columns_of_tolerances_of_which_one_looks_merged_are_asked_about():
    text = "Name;Nominal;Tolerance;;Tolerance;Weight|"
    text += "A;16;0.1;0;0.2;+0.2/0|B;100;0.15;0.05;0.3;+0.3/0"
    with pytest.raises(Question, match="could both be the tolerance"):
        read(text)
    roles = {"3": "tolerance", "4": "ignored", "5": "ignored", "6": "ignored"}
    assert worst_case(read(text, roles)) == (115.75, 116.25)


SHEETS = {
    "a result in the squares alone": f"{HEADER},Tol²,Share|Frame,80,0.3,+,0.09,69"
    "|Core,78,0.2,-,0.04,31|Yht,,,,0.13,100",
    "a sum of each column": f"{HEADER}|Frame,80,0.3,+|Core,78,0.2,-|Yht,158,0.5,",
    "a sum of each unsigned column": "Osa,Dim +,Dim -,Tol|Frame,80,,0.3|Core,,78,0.2|Yht,80,78,0.5",
    "a sum of the limits": "name,min,max,dir|Frame,79.7,80.3,+|Core,77.8,78.2,-|Yht,157.5,158.5,",
    "sigma beside an untitled tolerance": "Osa,Mitta,Xa,Xb|Frame,80,0.3,0.1|Core,-50,0.15,0.05"
    "|Lid,-28,0.05,0.017",
    "alternating one-sided deviations": "Osa,Koko,Xa,Xb,dir|Frame,79.7,0.6,0,+|Core,78.2,0,-0.4,-",
    "no row under Dim -": "Osa,Dim +,Dim -,Tol|Shim,1.2,,0.3|Film,0.8,,0.2",
    "the tolerance as drawn, beside deviations": "name,nominal,upper,lower,dir,Drawn"
    "|Frame,80,0.3,-0.3,+,±0.3|Core,78,0.2,-0.2,-,±0.2",
    "a lone minus side": "name,nominal,tol,-tol,dir|Frame,79.8,0.5,0.1,+|Core,78,0.2,0.2,-",
    "a toleranced size under any title": "Osa,Xa,dir|Frame,80 ±0.3,+|Core,78 ±0.2,-",
    "a block of results in words": "Osa,Xa,Xb|Frame,80,±0.3|Core,-78,±0.2||Tulos,hyvä,ok"
    "|Laati,AB,ok|Tarkasti,CD,ok|Tila,valmis,ok",
    "two ± columns, which are no sides": "Osa,Mitta,Vara ±,Xa ±|Frame,80,0.3,0.4|Core,-78,0.2,0.25",
    "a titled tolerance beside a small column": "Osa,Mitta,Toleranssi,Weight|Frame,80,0.3,1.25"
    "|Core,-78,0.2,0.31",
    "a signed nominal beside limits": "Teil,Maß,Untergrenze,Obergrenze|Frame,80,79.7,80.3"
    "|Core,-78,77.8,78.2",
    "a target beside the nominal": "name,nom,target,tol|Frame,80,80.02,0.3|Core,-78,-78.01,0.2",
    "a target that is no size": "name,Xa,tol,Target|Frame,80,0.3,1.33|Core,-78,0.2,1.33",
    "a part named End": f"{HEADER}|Frame,80,0.3,+|End,78,0.2,-",
    "an end mark": f"{HEADER}|Frame,80,0.3,+|Core,78,0.2,-|END",
    "directions in words": "name,nominal,tol,Direction of travel|Frame,80,0.3,up|Core,78,0.2,down",
}


@pytest.mark.parametrize("kind", SHEETS)
def test_a_sheet_is_read_rightly_at_once_or_as_proposed(kind):
    try:
        imported = read(SHEETS[kind])
    except Question as question:
        imported = read(SHEETS[kind], *confirming(question.survey))
    assert worst_case(imported) == (1.5, 2.5)
