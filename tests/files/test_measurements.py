import io

import numpy as np
import openpyxl
import pytest

from tolcore import InputError
from tolcore.files.measurements.combining import combine, filtered, select
from tolcore.files.measurements.outcome import ReadOptions
from tolcore.files.measurements.reading import read_measurements

BORES = [20.013, 19.987, 20.004, 20.021, 19.995, 20.008]
DEPTHS = [5.1, 5.12, 5.07, 5.11, 5.09, 5.13]


def reading(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_measurements(data, "file.csv", ReadOptions(**options))


def read(content, **options):
    return select(combine([reading(content, **options)]), None)


def lines(template):
    pairs = enumerate(zip(BORES, DEPTHS, strict=True), start=1)
    return "".join(
        template.format(n=n, bore=bore, depth=depth) + "\n" for n, (bore, depth) in pairs
    )


def commas(text):
    return text.replace(".", ",")


def workbook(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


SAVINGS = {
    "bare column": lines("{bore}"),
    "bare decimal commas": commas(lines("{bore}")),
    "one line": " ".join(map(str, BORES)),
    "serial number first": "Part,Bore\n" + lines("100{n},{bore}"),
    "unnamed serial number": lines("{n}\t{bore}"),
    "dates": "Date;Bore\n" + lines("0{n}.03.2026;" + "{bore}"),
    "numeric dates": "When,Bore\n" + lines("2026030{n},{bore}"),
    "titles": "Shift report\nBatch;4711\n\nNo;Bore [mm]\n\n" + commas(lines("{n};{bore}")),
    "spaced": "RUN OF 6 PARTS\n\nBORE   BATCH\n-----------\n" + lines("  {bore}   1.000"),
    "utf-16": ("Bore\tDepth\r\n" + lines("{bore}\t{depth}")).encode("utf-16"),
    "windows": ("Prüfer;Maß\n" + commas(lines("Jörg;{bore}"))).encode("cp1252"),
    "quoted commas": "No,Bore\n" + commas(lines('{n},"{bore:.4f}"')),
    "units in cells": "Bore\n" + lines("{bore} mm"),
    "units twice": "No,Bore（mm）\n,mm\n" + lines("{n},{bore}"),
    "minitab": "Bore\n*\n" + lines("{bore}") + "*\n",
    "summary rows": "No,Bore\n" + lines("{n},{bore}") + "Mean,20.0047\nMax,20.021\n",
    "workbook": workbook(Cover=[["Report"]], Data=[["No", "Bore"], *enumerate(BORES, start=1)]),
}  # fmt: skip


@pytest.mark.parametrize("name", SAVINGS)
def test_every_saving_gives_the_same_values(name):
    assert read(SAVINGS[name])[0].values.tolist() == BORES


def drawing(item):
    return item.name, item.unit, item.nominal, item.lower, item.upper


def test_wide_with_limit_rows():
    text = "Datum;Prüfer;Bohrung [mm];Tiefe [mm]\nSollwert;;20;5,1\nObergrenze;;20,05;5,2\n"
    text += "Untergrenze;;19,95;5\n" + commas(lines("2026-03-0{n};A{n};{bore};{depth}"))
    bore, depth = read(text.encode("cp1252"))
    assert drawing(bore) == ("Bohrung", "mm", 20, 19.95, 20.05)
    assert (depth.values.tolist(), depth.lines[0]) == (DEPTHS, 5)


def test_long_with_one_file_for_each_part():
    header = "planid\tpartnb\tid\tactual\tnominal\tuppertol\tlowertol\tdeviation\tcomment\tflag\n"
    body = (
        "P\t{n}\tBore\t{bore}\t20\t0.05\t-0.02\t0\nP\t{n}\tDepth\t{depth}\t5.1\t0.1\t-0.1\t0\nEND|"
    )
    files = [header + text for text in lines(body).split("|\n")[:-1]]
    bore, depth = combine(
        read_measurements(text.encode(), f"{n}.txt", ReadOptions()) for n, text in enumerate(files)
    )
    assert drawing(bore) == ("Bore", "", 20, 19.98, 20.05)
    assert (bore.values.tolist(), depth.values.tolist()) == (BORES, DEPTHS)


def test_long_with_a_positive_minus_tolerance():
    text = "FEATURE,AX,NOMINAL,+TOL,-TOL,MEAS\n" + lines("CIR1,D,20,0.05,0.02,{bore}")
    assert drawing(read(text)[0]) == ("CIR1 D", "", 20, 19.98, 20.05)


@pytest.mark.parametrize("summaries", [["XBAR", "Number of Samples"], ["Moyenne", "Effectif"]])
def test_transposed_with_summary_columns(summaries):
    parts = [f"RUN_{letter}" for letter in "ABCDEF"]
    rows = [["Capability report"], ["Features", *parts, *summaries, "Nominal", "USL", "Odd"]]
    for number in range(5):
        values = [x + number for x in BORES]
        rows += [[f"HOLE{number}"], ["DIA", *values, round(np.mean(values), 4), 6, 20, 25, 1.4]]
    found = read(workbook(Empty=[["Title"]], Report=rows))
    assert [len(item.values) for item in found] == [6] * 5
    assert (drawing(found[0]), found[0].values.tolist()) == (("HOLE0 DIA", "", 20, None, 25), BORES)


@pytest.mark.parametrize(
    "values",
    ["K0001/1 {bore}\nK0001/2 {depth}", "{bore}\x140\x1401.03.2026/08:00\x0f{depth}\x140"],
    ids=["keyed", "packed"],
)
def test_qdas(values):
    text = "K0100 2\nK2002/1 Bore\nK2101/1 20\nK2110/1 19.95\nK2111/1 20.05\nK2142/1 mm\n"
    bore, depth = read(text + "K2002/2 Depth\n" + lines(values) + "0\x14255\x0f0\x14256\n")
    assert drawing(bore) == ("Bore", "mm", 20, 19.95, 20.05)
    assert (bore.values.tolist(), depth.values.tolist()) == (BORES, DEPTHS)


def test_what_was_skipped_has_its_line():
    result = reading("Report\nNo,Bore\n1,20.01\n2,\n3,2O.02\n4,19.99\n5,1e308\n6,20.00\n7,20.03\n")
    assert [line for line, _ in result.skipped.lines] == [1, 4, 5, 7]
    assert "2 cells or lines could not be read" in result.warnings[-1]


@pytest.mark.parametrize(
    ("content", "words", "correction", "first"),
    [
        ('No,Load\n1,"1,234"\n2,"1,250"\n', "could mean", {"decimal": "."}, 1234),
        ("1,51\n2,49\n3,52\n4,50\n5,48\n", "serial number", {"separator": ","}, 51),
        ("5.1 5.2 5.0\n5.3 5.1 5.2\n5.0 5.2 5.3\n", "layout", {"layout": "block"}, 5.1),
    ],
)
def test_what_is_ambiguous_is_asked(content, words, correction, first):
    with pytest.raises(InputError, match=words):
        read(content)
    assert read(content, **correction)[0].values[0] == first


def test_a_serial_number_is_never_the_default():
    with pytest.raises(InputError, match="Only serial numbers"):
        read("Serial no,Note\n" + lines("100{n},ok"))


def test_filter():
    (bore,) = read("Machine,Bore\n" + lines("M{n},{bore}"))
    assert filtered(bore, "Machine", ["M2", "M4"]).values.tolist() == [19.987, 20.021]
    with pytest.raises(InputError, match="leaves no value"):
        filtered(bore, "Machine", ["M9"])


def test_files_with_one_column_name_but_other_parts_are_not_mixed():
    files = {"a": lines("{bore}"), "b": lines("{depth}"), "c": lines("{bore}")}
    found = combine(
        read_measurements(f"Value\n{text}".encode(), name, ReadOptions())
        for name, text in files.items()
    )
    assert [item.values.tolist() for item in found] == [BORES * 2, DEPTHS]
