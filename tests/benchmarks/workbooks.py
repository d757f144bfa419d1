"""What one percent cell adds to the time for reading a workbook."""

import io
from functools import partial

import numpy as np
import xlsxwriter

from tests.benchmarks.timing import median_seconds, report
from tolcore.files.workbook.sheets import read_workbook


def large_sheet(has_percent):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for line, row in enumerate(np.random.default_rng(1).normal(20, 0.01, (20_000, 10))):
            sheet.write_row(line, 0, row.round(4))
        if has_percent:
            sheet.write(0, 0, 0.01, book.add_format({"num_format": "0%"}))
    return file.getvalue()


def percent_cell():
    readers = (partial(read_workbook, large_sheet(has_percent)) for has_percent in (False, True))
    plain, marked = median_seconds(*readers, repeats=3)
    detail = f"{marked:.2f} s against {plain:.2f} s"
    report("200,000 cells with one percent cell, to none", marked / plain, "< 1.5", detail)


BENCHMARKS = [percent_cell]
