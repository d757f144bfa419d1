"""Reading one measurement file."""

from __future__ import annotations

from dataclasses import replace

from tolcore.files.delimited import read_delimited
from tolcore.files.measurements.cells import NumberReader, Skipped
from tolcore.files.measurements.combining import check_size
from tolcore.files.measurements.formats import find_format
from tolcore.files.measurements.outcome import Reading, ReadOptions
from tolcore.files.measurements.reports import read_report
from tolcore.files.measurements.tables import read_table
from tolcore.files.table import explained, read_grids
from tolcore.files.text import decode
from tolcore.files.workbook.sheets import is_workbook
from tolcore.model.errors import InputError
from tolcore.model.outcome import Progress, ignore


def read_measurements(
    data: bytes, name: str, options: ReadOptions, progress: Progress = ignore
) -> Reading:
    if is_workbook(data):
        grids = read_grids(data)
        with explained(next((x for x in grids if x.sheet == options.sheet), grids[0])):
            reading = read_table(grids, name, options, progress)
    else:
        text, notes = decode(data)
        if exchange := find_format(text, name):
            skipped = Skipped()
            found = exchange.read(text, NumberReader(".", False, skipped), notes)
            reading = Reading(name, found, ReadOptions(), skipped, notes)
        else:
            is_corrected = options.separator or options.header_line is not None
            grid = None if is_corrected else read_report(text, notes)
            grid = grid or read_delimited(
                text, options.separator, notes, lambda x: progress(0.4 * x)
            )
            reading = read_table([grid], name, options, progress)
    found = [replace(item, source=name) for item in reading.characteristics if len(item.values)]
    if not found:
        raise InputError(
            "No measured values were found.", "Check the file, or correct how it is read."
        )
    check_size(found)
    reading.skipped.lines.sort()
    return replace(reading, characteristics=found)
