"""The measurement formats that are not tables. A new one is one entry in `FORMATS`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from tolcore.files.measurements.cells import NumberReader
from tolcore.files.measurements.qdas import is_qdas, read_qdas
from tolcore.files.measurements.qif import is_qif, read_qif
from tolcore.model.measured import Characteristic


@dataclass(frozen=True)
class Format:
    name: str
    # From the file's text and its name.
    recognises: Callable[[str, str], bool]
    # From the text. It appends doubts that could change a number to the list.
    read: Callable[[str, NumberReader, list[str]], list[Characteristic]]


FORMATS = (
    Format("QIF", is_qif, read_qif),
    Format("Q-DAS", is_qdas, read_qdas),
)


def find_format(text: str, name: str) -> Format | None:
    return next((entry for entry in FORMATS if entry.recognises(text, name)), None)
