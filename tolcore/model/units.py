"""Lengths and SI prefixes are converted; every other unit is a label that must match."""

import re

from tolcore.model.errors import UnitError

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

_PREFIXES = {"d": -1, "c": -2, "da": 1, "h": 2}
_PREFIXES |= {prefix: -3 * n for n, prefix in enumerate("mµnpfazyrq", start=1)}
_PREFIXES |= {prefix: 3 * n for n, prefix in enumerate("kMGTPEZYRQ", start=1)}
_PREFIX_SPELLINGS = {"u": "µ", "μ": "µ", "K": "k"}
_BASES = (
    *("Ω", "V", "A", "F", "H", "W", "N", "Pa", "Hz", "s", "g", "S", "C", "J", "T", "Wb", "K"),
    *("Nm", "rad", "bar", "l", "L", "Wh", "Ah", "VA", "eV", "mol", "lx", "lm", "cd"),
)
_PREFIXED = {
    prefix + base: (base, power) for base in _BASES for prefix, power in _PREFIXES.items()
} | {base: (base, 0) for base in _BASES}
del _PREFIXED["PS"]  # horsepower
_PREFIXED |= {"Nmm": ("Nm", -3), "Ncm": ("Nm", -2)}
# The case of a prefix matters, as in mΩ and MΩ. That of these bases does not.
_SPELLED_BASE = re.compile(r"(.??)\s?(?i:(ohms?|Ω)|(hz))")


def _with_plain_prefix(text: str) -> str:
    unit = text
    if match := _SPELLED_BASE.fullmatch(text):
        unit = match[1] + ("Ω" if match[2] else "Hz")
    if unit not in _PREFIXED:
        unit = _PREFIX_SPELLINGS.get(unit[:1], unit[:1]) + unit[1:]
    # Those who write mhz mean MHz.
    return unit if unit in _PREFIXED and text != "mhz" else text


def canonical_unit(text: str) -> str:
    text = text.strip()
    return _CANONICAL.get(text.casefold()) or _with_plain_prefix(text)


def split_prefix(unit: str) -> tuple[str, int]:
    """kΩ as Ω and 3. A length, or a unit that is not known, is its own base."""
    return _PREFIXED.get(unit, (unit, 0))


def is_length(unit: str) -> bool:
    return unit in MILLIMETRES


def is_known_unit(text: str) -> bool:
    unit = canonical_unit(text)
    # Not every prefixed unit: in a title, many would be taken from words such as "as" and "Pos A".
    is_electrical = split_prefix(unit)[0] == "Ω" or unit in {"V", "mV", "mA"}
    return is_length(unit) or unit in _SPELLINGS or is_electrical or unit in {"Nm", "MPa"}


def conversion(source: str, target: str) -> float:
    """The factor from one unit to another. A blank unit goes with any."""
    if source == target or not source or not target:
        return 1.0
    if is_length(source) and is_length(target):
        return MILLIMETRES[source] / MILLIMETRES[target]
    (base, power), (target_base, target_power) = split_prefix(source), split_prefix(target)
    if base == target_base:
        return 10.0 ** (power - target_power)
    raise UnitError(
        f"{source} cannot be converted to {target}.",
        f"Give the value in {target}, or correct the unit.",
    )
