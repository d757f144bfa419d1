"""Lengths are converted; every other unit is a label that must match."""

from tolcore.model.errors import InputError

MILLIMETRES = {"mm": 1.0, "µm": 1e-3, "nm": 1e-6, "cm": 10.0, "m": 1e3, "in": 25.4, "thou": 0.0254}

_SPELLINGS = {
    "mm": "millimetre millimetres millimeter millimeters",
    "µm": "μm um micron microns micrometre micrometres micrometer micrometers",
    "in": 'inch inches in. " ″ zoll',
    "thou": "mil mils",
    "cm": "",
    "°": "º deg degree degrees grad",
    "rad": "radian radians",
    "Ω": "ohm ohms",
}
_CANONICAL = {
    spelling.casefold(): unit
    for unit, spellings in _SPELLINGS.items()
    for spelling in (unit, *spellings.split())
}


def canonical_unit(text: str) -> str:
    text = text.strip()
    return _CANONICAL.get(text.casefold(), text)


def is_length(unit: str) -> bool:
    return unit in MILLIMETRES


def is_known_unit(text: str) -> bool:
    unit = canonical_unit(text)
    return is_length(unit) or unit in _SPELLINGS or unit in {"V", "mV", "mA", "kΩ", "Nm", "MPa"}


def conversion(source: str, target: str) -> float:
    """The factor from one unit to another. A blank unit goes with any."""
    if source == target or not source or not target:
        return 1.0
    if is_length(source) and is_length(target):
        return MILLIMETRES[source] / MILLIMETRES[target]
    raise InputError(
        f"{source} cannot be converted to {target}.",
        f"Give the value in {target}, or correct the unit.",
    )
