"""Files past each limit, and broken ones: the command that reads it, its bytes, and the refusal."""

import functools
import io
import json
import random
import zipfile

import xlsxwriter

HEADER = b"name,nominal,tolerance\n"
QDAS = b"K0100 1\nK2001/1 1\nK2002/1 Bore\n"
MEGABYTE = 1024**2


def chain(rows):
    return HEADER + b"".join(b"R%d,10,0.1\n" % n for n in range(rows))


def study(**fields):
    row = {"id": "a", "name": "A", "nominal": "1", "tolerance": "0.1"}
    document = {"format": "tolerance-study", "version": 1, "rows": [row]}
    return json.dumps(document | fields, separators=(",", ":")).encode()


@functools.cache
def workbook(*cells):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for place in cells:
            sheet.write(place, 1.5)
    return file.getvalue()


def with_entry(archive, name, content):
    with zipfile.ZipFile(file := io.BytesIO(archive), "a", zipfile.ZIP_DEFLATED, 1) as packed:
        packed.writestr(name, content)
    return file.getvalue()


@functools.cache
def workbook_with_zeros(megabytes):
    return with_entry(workbook("A1"), "xl/a.xml", bytes(megabytes * MEGABYTE))


def open_document(rows, columns):
    """An .ods file can say in a few bytes that a cell repeats."""
    prefix = "urn:oasis:names:tc:opendocument:xmlns"
    content = (
        f'<office:document-content xmlns:office="{prefix}:office:1.0" '
        f'xmlns:table="{prefix}:table:1.0"><office:body><office:spreadsheet>'
        f'<table:table table:name="S"><table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="float" '
        'office:value="1.5"/></table:table-row></table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    archive = with_entry(b"", "mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    archive = with_entry(archive, "META-INF/manifest.xml", "<manifest/>")
    return with_entry(archive, "content.xml", content)


def formula(text):
    return study(requirements=[{"uses_formula": True, "formula": text}])


CHAINS = {
    "1,001 rows": (lambda: chain(1001), "1,000"),
    "2 million rows": (lambda: chain(2_000_000), "1,000"),
    "51 requirements": (lambda: study(requirements=[{"id": str(n)} for n in range(51)]), "50"),
    "a million empty rows": (lambda: study(rows=[{}] * 1_000_000), "1,000"),
    "a million requirements": (lambda: study(requirements=[{}] * 1_000_000), "50"),
    "a million bad rows": (lambda: study(rows=[0] * 1_000_000), "1,000"),
    "a million correlations": (
        lambda: study(correlations=[{"first": "a", "second": "a", "rho": "1"}] * 1_000_000),
        "500",
    ),
    "a million unknown keys": (
        lambda: study()[:-1] + b"".join(b',"%d":null' % n for n in range(1_000_000)) + b"}",
        "1,000,000 of its entries are wrong",
    ),
    "too many samples": (lambda: study(settings={"samples": "10000001"}), "10,000,000"),
    "nested JSON": (lambda: b'{"a":' * 1_000_000, "nested too deeply"),
    "endless number": (lambda: b'{"a":' + b"9" * MEGABYTE + b"}", "endless number"),
    "NaN": (lambda: HEADER + b"A,NaN,0.1", "is not a number"),
    "infinity": (lambda: HEADER + b"A,1,inf", "is not a tolerance"),
    "1e308": (lambda: HEADER + b"A,1e308,0.1", "out of range"),
    "long tolerance": (
        lambda: study(rows=[{"name": "A", "nominal": "1", "tolerance": "1 " * 5 * MEGABYTE}]),
        "is not a tolerance",
    ),
    "long formula": (lambda: formula("A+" * MEGABYTE), "2,000"),
    "deep formula": (lambda: formula("(" * 900 + "A" + ")" * 900), "30"),
    "tower of powers": (lambda: formula("A+9^9^9^9"), "no usable result"),
}
MEASUREMENTS = {
    "2 million values and one": (lambda: b"x\n" + b"1.5\n2.5\n" * 1_000_000 + b"1.1", "2,000,000"),
    "11 million values": (lambda: b"a;b;c;d\n" + b"1.5;2.5;3.5;4.5\n" * 2_900_000, "2,000,000"),
    "Q-DAS, keyed": (lambda: QDAS + b"K0001/1 1.5\n" * 4_000_000, "2,000,000"),
    "Q-DAS, packed": (lambda: QDAS + b"1\n" * 20_000_000, "2,000,000"),
    "Q-DAS, characteristics": (lambda: QDAS + b"1\x0f" * 1_000_000, "2,000 "),
    "Q-DAS, a detail for all": (
        lambda: QDAS + b"1\x0f" * 1999 + b"\nK0006/0 a" * 2_000_000,
        "12,000,000",
    ),
    "short rows under a long header": (
        lambda: b"a;" * 19_000 + b"\n" + b"1;2\n" * 100_000,
        "12,000,000",
    ),
    "a characteristic on each line": (
        lambda: (
            b"characteristic;value\n" + b"".join(b"c%d;1.5\n" % (n // 2) for n in range(1_000_000))
        ),
        "2,000 ",
    ),
    "only NaN": (lambda: b"x\n" + b"NaN\ninf\n" * 10, "No "),
    "only 1e308": (lambda: b"x\n" + b"1e308\n" * 10, "No "),
}
EITHER = {
    "51 MB": (lambda: b"1\n" * (51 * MEGABYTE // 2), "50 MB"),
    "empty": (lambda: b"", "empty"),
    "binary": (lambda: random.Random(1).randbytes(MEGABYTE), "not a text file"),
    "one line of commas": (lambda: b"1," * 20 * MEGABYTE, "more than"),
    "one line of spaces": (lambda: b"1 " * 20 * MEGABYTE, "more than"),
    "lines of spaces": (lambda: (b"1 " * 10 + b"\n") * 2_000_000, "more than"),
    "one word": (lambda: b"1" * 40 * MEGABYTE, "No "),
    "unpacks to 201 MB": (lambda: workbook_with_zeros(201), "200 MB"),
    "far-off cell": (lambda: workbook("A1", "XFD1048576"), "12,000,000"),
    "repeated cell": (lambda: open_document(90_000, 1000), "12,000,000"),
    "half a workbook": (lambda: workbook("A1")[:2000], "damaged"),
}
CASES = {
    f"{command}: {name}": (command, *case)
    for command, cases in (("analyze", CHAINS | EITHER), ("fit", MEASUREMENTS | EITHER))
    for name, case in cases.items()
}
