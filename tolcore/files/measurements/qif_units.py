"""The units of a QIF document, and its numbers in them."""

from __future__ import annotations

import math
from dataclasses import dataclass

from tolcore.files.measurements.qif_records import Document, Field, QifRecord
from tolcore.model.errors import InputError, quoted
from tolcore.model.limits import LARGEST_NUMBER, SMALLEST_NUMBER
from tolcore.model.units import MILLIMETRES, canonical_unit

_IN_SI = {
    "Linear": {unit: size / 1000 for unit, size in MILLIMETRES.items()},
    "Angular": {"°": math.pi / 180, "rad": 1.0},
}
_ANGLES = {"Angle", "AngleBetween", "AngleFrom", "AngularCoordinate"}


@dataclass(frozen=True)
class Unit:
    name: str = ""
    in_si: float | None = None


def quantity_of(kind: str) -> str:
    """What a kind of characteristic measures, by the word that QIF names its unit with."""
    if kind.startswith("UserDefined"):
        return kind.removeprefix("UserDefined")
    return "Angular" if kind in _ANGLES else "Linear"


def _number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    is_usable = value == 0 or SMALLEST_NUMBER <= abs(value) <= LARGEST_NUMBER
    return value if is_usable and "_" not in text else None


def _unit(quantity: str, name: str, factor: float | None) -> Unit:
    """An unknown name is told by its factor, since a file may call a unit what it likes."""
    known = _IN_SI.get(quantity, {})
    name = "m" if name.casefold() in {"meter", "metre"} else canonical_unit(name)
    if factor is None or factor <= 0:
        return Unit(name, known.get(name))
    same = (unit for unit, size in known.items() if math.isclose(size, factor, rel_tol=1e-4))
    name = name if name in known else next(same, name)
    if name in known and not math.isclose(known[name], factor, rel_tol=1e-4):
        raise InputError(
            f"The file gives {name} the factor {factor:g}, which is not its size in SI units.",
            "Export it again in mm or inches.",
        )
    return Unit(name, known.get(name, factor))


def _declared(record: QifRecord) -> Unit:
    factor = _number(record.text("UnitConversion/Factor"))
    return _unit(record.kind.removeprefix("PMI"), record.text("UnitName"), factor)


class Units:
    def __init__(self, document: Document) -> None:
        records = document.all("Unit")
        self._named = {record.text("UnitName"): _declared(record) for record in records}
        self._primary = {r.kind: _declared(r) for r in records if r.parent != "OtherUnits"}

    def of_features(self, quantity: str) -> Unit:
        return self._primary.get(quantity, Unit())

    def of_characteristics(self, quantity: str) -> Unit:
        return self._primary.get(f"PMI{quantity}") or self.of_features(quantity)

    def named(self, quantity: str, name: str) -> Unit:
        return self._named.get(name) or _unit(quantity, name, None)

    def number(self, entry: Field | None, quantity: str, usual: Unit, wanted: Unit) -> float | None:
        """In the `wanted` unit. A number that names no unit is in the `usual` one."""
        value = _number(entry.text) if entry else None
        if entry is None or value is None:
            return None
        own = self.named(quantity, entry.unit) if entry.unit else usual
        if own.name == wanted.name or not own.name or not wanted.name:
            return value
        if own.in_si is None or wanted.in_si is None or quantity == "Temperature":
            raise InputError(
                f"The file mixes {quoted(own.name)} with {quoted(wanted.name)}.",
                "Export it in one unit.",
            )
        return float(f"{value * own.in_si / wanted.in_si:.14g}")
