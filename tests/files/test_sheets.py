import io
import re
import sys
import zipfile

import pytest
import xlsxwriter

from tests.oversized import open_document, with_entry
from tolcore.files.workbook import sheets, xlsx_cells
from tolcore.files.workbook.memory_watch import run_watched
from tolcore.files.workbook.sheets import read_workbook
from tolcore.model.errors import InputError

SHOWN = ["1%", "2.5%", "3%", 0.04, "5%", "#DIV/0!", "", 7]


def edited(data, path, change):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        result = b""
        for name in archive.namelist():
            content = archive.read(name)
            result = with_entry(result, name, change(content) if name == path else content)
    return result


def workbook():
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        charts, sheet = book.add_chartsheet(), book.add_worksheet("R&D")
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "='R&D'!$A$1:$B$1"})
        charts.set_chart(chart)
        styles = [book.add_format({"num_format": f}) for f in (9, "0.0 %", '0"%"', "0.00")]
        for column, value in enumerate([0.01, 0.025, 3, 0.04]):
            sheet.write(0, column, value, styles[column])
        sheet.write_formula("E1", "=A1*5", styles[0], 0.05)
        sheet.write_formula("F1", "=1/0", None, "#DIV/0!")
        sheet.write_formula("G1", '=IF(A1,"",1)', None, "")
        sheet.write("H1", 7)
    return file.getvalue()


def test_a_chart_sheet_and_percent_cells_need_no_slow_reader(monkeypatch):
    monkeypatch.delattr(xlsx_cells, "_restore_slowly")
    (grid,) = read_workbook(workbook())
    assert (grid.sheet, grid.rows, grid.notes) == ("R&D", [SHOWN], ())


def test_cells_without_addresses():
    path = "xl/worksheets/sheet1.xml"
    data = edited(workbook(), path, lambda xml: re.sub(rb' r="[A-Z]1"', b"", xml))
    assert read_workbook(data)[0].rows[0][:5] == SHOWN[:5]


def test_percent_cells_in_ods():
    rows = (
        b'<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
        b'<table:table-row><table:table-cell table:number-columns-repeated="2"/>'
        b'<table:table-cell office:value-type="percentage" office:value="0.01"/>'
        b'<table:table-cell office:value-type="float" office:value="0.02"/>'
        b'<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
        b'<table:table-row table:number-rows-repeated="1000000">'
        b'<table:table-cell table:number-columns-repeated="1024"/></table:table-row></table:table>'
    )
    data = edited(open_document(1, 4), "content.xml", lambda x: x.replace(b"</table:table>", rows))
    (grid,) = read_workbook(data)
    assert (grid.rows, grid.notes) == ([[1.5] * 4, ["", "", "1%", 0.02]], ())


@pytest.fixture
def without_resource(tmp_path, monkeypatch):
    (tmp_path / "resource.py").write_text("raise ImportError")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))


@pytest.mark.usefixtures("without_resource")
def test_repeated_cells_are_refused_unopened(monkeypatch):
    assert read_workbook(open_document(2, 2))[0].rows == [[1.5, 1.5]] * 2
    monkeypatch.delattr(sheets, "run_watched")
    with pytest.raises(InputError, match="12,000,000"):
        read_workbook(open_document(90_000, 1000))


@pytest.mark.skipif(sys.platform != "linux", reason="measured on Linux only")
def test_a_reader_that_grows_is_ended():
    code = "import time; held = b'x' * 200_000_000; time.sleep(20)"
    assert run_watched([sys.executable, "-c", code], b"", 100_000_000, seconds=10) is None
