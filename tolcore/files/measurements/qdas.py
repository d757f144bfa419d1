"""The Q-DAS transfer format (.dfq)."""

from __future__ import annotations

import re
from collections import defaultdict

import numpy as np

from tolcore.files.measurements.cells import NumberReader
from tolcore.files.measurements.drawing import with_drawing
from tolcore.files.sizes import check_cells, check_characteristics, check_values
from tolcore.model.errors import quoted
from tolcore.model.measured import Characteristic
from tolcore.model.units import canonical_unit

_KEY_LINE = re.compile(r"K([0-9]{4})(?:/([0-9]{1,6}))?(?:/[0-9]{1,9})*(?: (.*))?")
_BETWEEN_CHARACTERISTICS, _BETWEEN_FIELDS = "\x0f", "\x14"
_VALUE, _ATTRIBUTE = 1, 2
# The keys of a packed value's fields, in their order.
_PACKED = (_VALUE, _ATTRIBUTE, 4, 5, 6, 7, 8, 10)
_LABELS = {6: "Batch", 7: "Cavity", 8: "Operator", 10: "Machine"}
_DRAWING = {
    2101: "nominal",
    2110: "lower limit",
    2111: "upper limit",
    2112: "lower tolerance",
    2113: "upper tolerance",
}
_NAME, _NUMBER, _KIND, _UNIT = 2002, 2001, 2004, 2142

Record = dict[int, str]


def is_qdas(text: str) -> bool:
    return len(re.findall(r"^K[0-9]{4}(?:/[0-9]+)? ", text[:5000], re.MULTILINE)) >= 2 and bool(
        re.search(r"^K(?:0100|200[12])[/ ]", text[:100_000], re.MULTILINE)
    )


def _parse(text: str) -> tuple[dict[int, Record], dict[int, list[tuple[int, Record]]]]:
    """By characteristic: its description, and its values with their line numbers."""
    described: dict[int, Record] = defaultdict(dict)
    measured: dict[int, list[tuple[int, Record]]] = defaultdict(list)
    packed_lines = text.count("\n") - text.count("\nK") - text.count("\n\n")
    check_values(text.count(_BETWEEN_CHARACTERISTICS))
    check_values(text.count("\nK0001") + packed_lines - 1)
    details = 0
    for number, line in enumerate(text.split("\n"), start=1):
        match = _KEY_LINE.fullmatch(line.strip(" \t"))
        if match is None:
            for index, packed in enumerate(line.split(_BETWEEN_CHARACTERISTICS), start=1):
                if packed.strip():
                    fields = dict(zip(_PACKED, packed.split(_BETWEEN_FIELDS), strict=False))
                    measured[index].append((number, fields))
                    check_characteristics(len(measured))
            continue
        key, content = int(match[1]), match[3] or ""
        entries = enumerate(content.split(_BETWEEN_CHARACTERISTICS), start=1)
        for index, entry in [(int(match[2]), content)] if match[2] else entries:
            check_characteristics(len(measured))
            if key == _VALUE:
                measured[index].append((number, {_VALUE: entry}))
            elif key < 100:  # more about the last value; index 0 stands for all
                check_cells(details := details + (1 if index else len(measured)))
                for records in [measured[index]] if index else measured.values():
                    for _, record in records[-1:]:
                        record[key] = entry
            elif 2000 <= key < 3000:
                described[index][key] = entry.strip()
    return described, measured


def read_qdas(text: str, numbers: NumberReader, notes: list[str]) -> list[Characteristic]:
    described, measured = _parse(text)
    found = []
    for index in sorted(measured):
        about = described[0] | described[index]
        name = about.get(_NAME) or about.get(_NUMBER) or f"Characteristic {index}"
        if about.get(_KIND, "0") not in {"0", ""}:
            notes.append(f"{quoted(name)} is counted, not measured, and was left out.")
            continue
        valid = []
        for line, record in measured[index]:
            if (attribute := record.get(_ATTRIBUTE, "").strip()) in {"", "0"}:
                valid.append((line, record))
            else:
                why = (
                    f"The file marks this value of {quoted(name)} with attribute "
                    f"{quoted(attribute)}."
                )
                numbers.skipped.add(line, why, unreadable=attribute not in {"255", "256"})
        lines = [line for line, _ in valid]
        unit = canonical_unit(about.get(_UNIT, ""))
        values, unit = numbers.column(
            name, [r[_VALUE].replace(",", ".") for _, r in valid], lines, unit
        )
        labels = {
            label: np.array(texts, dtype=object)
            for key, label in _LABELS.items()
            if len(set(texts := [record.get(key, "").lstrip("#") for _, record in valid])) > 1
        }
        item = Characteristic(name, values, np.array(lines), unit, labels=labels)
        given = {
            role: numbers.one(about.get(key, "").replace(",", "."), 0)
            for key, role in _DRAWING.items()
        }
        found.append(with_drawing(item.where(~np.isnan(values)), given, notes))
    return found
