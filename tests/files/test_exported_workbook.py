import io
import math
import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest

from tolcore import InputError, analyze
from tolcore.draft.build import build_study
from tolcore.draft.records import CorrelationDraft, Scenario
from tolcore.draft.stored_fit import StoredFit
from tolcore.examples import STUDIES, example_study
from tolcore.files.chain_table import read_any
from tolcore.output.workbook import workbook_bytes

MOTOR = example_study("motor")
NAMES = ["=A1", "<b>x</b>", "A*1*B", "<r>x</r>", "_x0041_", "007", "Total"]
AWKWARD = (
    MOTOR.but(rows=tuple(r.but(name=n) for r, n in zip(MOTOR.rows, NAMES, strict=True)))
    .with_requirement(0, name='=1+"1"')
    .with_row("shaft", nominal="80000", tolerance="±50", unit="µm")
    .with_correlation(CorrelationDraft(first="shaft", second="housing", rho="0,5"))
    .but(scenarios=(Scenario(name="Open", rows={"housing": {"tolerance": "0.1"}}),))
)
FIT = StoredFit(family="normal", parameters={"mean": 80.0, "sd": 0.01}, values=[80.0, 80.01])
DRAFTS = {key: example_study(key) for key in STUDIES} | {
    "awkward": AWKWARD,
    "measured": MOTOR.with_row("shaft", distribution="measured", fit=FIT),
}


def exported(draft):
    return workbook_bytes(draft, analyze(build_study(draft)))


def edited(draft, change=lambda book: None):
    """Saved by openpyxl, which also drops the formulas' stored values."""
    book, out = openpyxl.load_workbook(io.BytesIO(exported(draft))), io.BytesIO()
    change(book)
    book.save(out)
    return out.getvalue()


def results(data):
    sheet = openpyxl.load_workbook(io.BytesIO(data), data_only=True)["Results"]
    return {row[0]: row[1:] for row in sheet.values}


def rework(book):
    """The housing opens to ±0.1, the ring goes, a shim of 0.01 ±0.001 in comes, a limit moves."""
    chain = book["Chain"]
    chain["C4"], chain["D4"] = -0.1, 0.1
    chain.delete_rows(3)
    chain.append(["Shim", 0.01, -0.001, 0.001, "in", "-"])
    book["Results"]["B3"] = -1


@pytest.mark.parametrize("name", DRAFTS)
def test_it_imports_back_as_the_same_study(name):
    assert read_any(exported(DRAFTS[name]), "x.xlsx").draft == DRAFTS[name]


def test_names_stay_text():
    book = openpyxl.load_workbook(io.BytesIO(exported(AWKWARD)))
    cells = [*book["Chain"]["A"][1:5], book["Results"]["B1"]]
    assert [cell.value.strip() for cell in cells] == [*NAMES[:4], '=1+"1"']
    assert {cell.data_type for cell in cells} == {"s"}
    assert book["Results"]["B7"].data_type == book["Results"]["B11"].data_type == "f"


def test_edits_made_in_the_workbook_are_imported():
    (result,) = analyze(build_study(read_any(edited(MOTOR, rework), "x").draft)).requirements
    assert result.method("worst_case").half_width == pytest.approx(0.26 + 0.0254)
    assert result.chain.requirement.lower == -1


def test_without_its_study_sheet_it_is_a_plain_chain_table():
    imported = read_any(edited(MOTOR, lambda book: book.remove(book["Study"])), "x").draft
    worst = analyze(build_study(imported)).requirements[0].method("worst_case")
    assert (worst.lower, worst.upper) == pytest.approx((0.04, 0.56))


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("Chain", "C2", "abc", "Sheet Chain, line 2, Lower deviation"),
        ("Chain", "C2", 1, "above the upper"),
        ("Chain", "B1", "Size", "one column “Nominal”"),
        ("Results", "B2", "in", "“Unit” of the sheet Results"),
        ("Study", "A2", "oops", "sheet Study was changed"),
        ("Study", "A1", "tolerance-workbook 2", "newer version"),
    ],
)
def test_changes_that_cannot_be_followed_are_named(sheet, cell, value, message):
    with pytest.raises(InputError, match=message):
        read_any(edited(MOTOR, lambda book: book[sheet].__setitem__(cell, value)), "x")


@pytest.mark.skipif(not shutil.which("soffice"), reason="recalculating needs LibreOffice")
def test_libreoffice_recalculates_the_same_numbers(tmp_path):
    files = {name: edited(draft) for name, draft in DRAFTS.items()} | {
        "reworked": edited(MOTOR, rework),
        "misspelt": edited(AWKWARD, lambda book: book["Correlations"].__setitem__("A2", "A*")),
    }
    for name, data in files.items():
        (tmp_path / f"{name}.xlsx").write_bytes(data)
    command = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
    command += ["--convert-to", "xlsx", "--outdir", "new", *(f"{name}.xlsx" for name in files)]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    new = {name: (tmp_path / "new" / f"{name}.xlsx").read_bytes() for name in files}
    for name, draft in DRAFTS.items():
        for title, stored in results(exported(draft)).items():
            close = [pytest.approx(x, rel=1e-9) if isinstance(x, float) else x for x in stored]
            assert list(results(new[name])[title]) == close, (name, title)
        assert name == "awkward" or read_any(new[name], "x").draft == draft
    reworked = results(new["reworked"])
    assert reworked["Worst case ±"] == pytest.approx((0.26 + 0.0254,))
    squares = 0.0126 - 0.08**2 + 0.1**2 - 0.02**2 + 0.0254**2
    assert reworked["RSS ±"] == pytest.approx((math.sqrt(squares),))
    assert results(new["misspelt"])["RSS ±"][0].startswith("#")


@pytest.mark.parametrize("sign", ["\x0b", "\x00", "\x1f", "\uffff"])
def test_a_control_character_leaves_every_sheet_well_formed(sign):
    text, motor = f"A{sign}B", example_study("motor")
    draft = motor.with_row("shaft", name=text, description=text).with_requirement(0, name=text)
    draft = draft.but(title=text)
    content = workbook_bytes(draft, analyze(build_study(draft)))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            ElementTree.fromstring(archive.read(name))
    assert read_any(content, "study.xlsx").draft == draft
