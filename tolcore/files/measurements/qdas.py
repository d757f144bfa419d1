"""The Q-DAS transfer format: .dfq, or .dfd with .dfx."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from tolcore.files.measurements import qdas_lines as keys
from tolcore.files.measurements.cells import NumberReader, Skipped
from tolcore.files.measurements.drawing import with_drawing
from tolcore.files.measurements.qdas_lines import SEAM, Fields, QdasCharacteristic, sorted_lines
from tolcore.model.errors import InputError, quoted
from tolcore.model.formatting import exact
from tolcore.model.measured import Characteristic
from tolcore.model.units import canonical_unit

_LABELS = {6: "Batch", 7: "Cavity", 8: "Operator", 10: "Machine"}
# By side: the keys of its limit, its deviation and its kind.
_SIDES = {
    "lower": (keys.LOWER, keys.LOWER_DEVIATION, keys.LOWER_KIND),
    "upper": (keys.UPPER, keys.UPPER_DEVIATION, keys.UPPER_KIND),
}
_NO_LIMIT, _NATURAL = "0", {"2", "3"}
_EMPTY_FIELD = {"255", "256"}


def _is_described(text: str) -> bool:
    return bool(re.search(r"^K(?:0100|200[12])[/ \t]", text[:100_000], re.MULTILINE))


def is_qdas(text: str, name: str) -> bool:
    if name.casefold().endswith((".dfd", ".dfx")):
        return True
    keyed = re.findall(r"^K[0-9]{4}(?:/[0-9]+)*[ \t]", text[:5000], re.MULTILINE)
    return len(keyed) >= 2 and _is_described(text)


def _valid(source: QdasCharacteristic, name: str, skipped: Skipped) -> list[tuple[int, Fields]]:
    valid = []
    for line, record in source.values:
        if (attribute := record.get(keys.ATTRIBUTE, "").strip()) in {"", "0"}:
            valid.append((line, record))
        else:
            why = f"The file marks this value of {quoted(name)} with attribute {quoted(attribute)}."
            skipped.add(line, why, unreadable=attribute not in _EMPTY_FIELD)
    return valid


def _measured(source: QdasCharacteristic, name: str, numbers: NumberReader) -> Characteristic:
    valid = _valid(source, name, numbers.skipped)
    lines = [line for line, _ in valid]
    cells = [record[keys.VALUE].replace(",", ".") for _, record in valid]
    unit = canonical_unit(source.about.get(keys.UNIT, ""))
    values, unit = numbers.column(name, cells, lines, unit)
    labels = {
        label: np.array(texts, dtype=object)
        for key, label in _LABELS.items()
        if len(set(texts := [record.get(key, "").lstrip("#") for _, record in valid])) > 1
    }
    item = Characteristic(name, values, np.array(lines), unit, labels=labels, part=source.part)
    return item.where(~np.isnan(values))


def _given(about: Fields, numbers: NumberReader) -> dict[str, float | None]:
    def number(key: int) -> float | None:
        return numbers.one(about.get(key, "").replace(",", "."), 0)

    nominal = number(keys.NOMINAL)
    given = {"nominal": nominal}
    has_limits = any(number(limit) for limit, _, _ in _SIDES.values())
    for side, (limit_key, deviation_key, kind_key) in _SIDES.items():
        limit, deviation = number(limit_key), number(deviation_key)
        if about.get(kind_key) == _NO_LIMIT and limit == 0:
            continue  # a filler
        if has_limits and limit is None and nominal is not None and deviation:
            limit = float(f"{nominal + deviation:.14g}")
        given[f"{side}_limit"], given[f"{side}_tolerance"] = limit, deviation
    return given


def _with_kinds(item: Characteristic, about: Fields, notes: list[str]) -> Characteristic:
    kinds = {side: about.get(key, "") for side, (_, _, key) in _SIDES.items()}
    # Some programs write 0 for every kind, and mean their limits all the same.
    tells_kinds = any(kind not in ("", _NO_LIMIT) for kind in kinds.values())
    limits = {"lower": item.lower, "upper": item.upper}
    natural = {"lower": item.natural_lower, "upper": item.natural_upper}
    for side, kind in kinds.items():
        limit = limits[side]
        if limit is not None and kind in _NATURAL:
            natural[side], limits[side] = limit, None
        elif limit is not None and kind == _NO_LIMIT:
            limits[side] = None if tells_kinds else limit
            notes.append(
                f"The file gives {quoted(item.name)} the {side} limit {exact(limit)}, but marks "
                f"it as no limit. It was {'left out' if tells_kinds else 'used'}."
            )
    item = replace(item, natural_lower=natural["lower"], natural_upper=natural["upper"])
    return replace(item, lower=limits["lower"], upper=limits["upper"])


def _check_whole(text: str, found: list[QdasCharacteristic]) -> None:
    if not _is_described(text):
        raise InputError(
            "This Q-DAS file holds values without their description.",
            "Open it together with the .dfd file of the same name.",
        )
    if not any(source.values for source in found):
        raise InputError(
            "This Q-DAS file describes characteristics, but holds no values.",
            "Open it together with the .dfx file of the same name.",
        )


def read_qdas(text: str, numbers: NumberReader, notes: list[str]) -> list[Characteristic]:
    described = sorted_lines(text)
    _check_whole(text, described)
    if other := re.search(f"\n{SEAM}(.+)", text):
        notes.append(f"No .dfd file has this name, so the description is {quoted(other[1])}.")
    found = []
    for source in described:
        about = source.about
        name = about.get(keys.NAME) or about.get(keys.NUMBER) or f"Characteristic {source.index}"
        if not source.values:
            continue
        if about.get(keys.KIND, "0") not in {"0", ""}:
            numbers.skipped.add(source.values[0][0], f"{quoted(name)} is counted, not measured.")
            continue
        item = _measured(source, name, numbers)
        item = with_drawing(item, _given(about, numbers), notes, are_signed=True)
        found.append(_with_kinds(item, about, notes))
    return found
