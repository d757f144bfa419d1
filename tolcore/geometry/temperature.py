"""Conditions: the temperatures at which a requirement must hold. Drawings are for 20 °C."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass

from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, in_row, located, quoted, raise_all, suggestion
from tolcore.model.formatting import significant
from tolcore.model.formula.tokens import name_key
from tolcore.model.limits import MAX_CONDITIONS, MAX_FORMULA_LENGTH, MAX_NAME_LENGTH
from tolcore.model.materials import Expansion, parse_expansion
from tolcore.model.numbers import parse_number, plain
from tolcore.model.placement import TURNS
from tolcore.model.study import Study
from tolcore.model.units import is_length

REFERENCE_CELSIUS = 20.0
_COLDEST, _HOTTEST = -273.15, 1500
_TEMPERATURE = re.compile(
    r"(?:(.*?)[\s=]+)??([-+]? ?(?:\d+(?:[.,]\d+)?|\.\d+)) ?(?:[°º]|deg)? ?([CFK])?", re.IGNORECASE
)
_FORM = "Type it as cold: -40, or with a body of its own as warm-up: 30; shaft 90."


def celsius_text(value: float) -> str:
    return f"{significant(value, 5).replace('-', '−')} °C"


@dataclass(frozen=True)
class Condition:
    name: str
    celsius: float = REFERENCE_CELSIUS
    bodies: tuple[tuple[str, float], ...] = ()  # those with a temperature of their own
    is_in_fahrenheit: bool = False  # as it was typed

    def rise_of(self, row: Dimension) -> float:
        """From 20 °C. A row answers to its own name before that of its body."""
        own = {name_key(body): celsius for body, celsius in self.bodies}
        celsius = own.get(name_key(row.name), own.get(name_key(row.body), self.celsius))
        return celsius - REFERENCE_CELSIUS

    @property
    def is_reference(self) -> bool:
        return {self.celsius, *(x for _, x in self.bodies)} == {REFERENCE_CELSIUS}


REFERENCE = Condition(celsius_text(REFERENCE_CELSIUS))


def _temperature(text: str) -> tuple[str, float, str]:
    """A body's name, which may be blank, its temperature in °C, and the scale that was typed."""
    match = _TEMPERATURE.fullmatch(text) if len(text) <= MAX_NAME_LENGTH + 20 else None
    # In `30, shaft 90` or `-40 to 120`, what stands before the last number is no body.
    if match is None or (re.match(r"[-+]?\d+\W*(?:,| to)", text + " ") and match[1]):
        raise InputError(f"{quoted(text)} is not a temperature.", _FORM)
    value, scale = parse_number(match[2]), (match[3] or "C").upper()
    celsius = {"C": value, "F": (value - 32) / 1.8, "K": value - 273.15}[scale]
    if not _COLDEST <= celsius <= _HOTTEST:
        raise InputError(
            f"{quoted(text)} is out of range.", f"Type one from -273 to {_HOTTEST} °C."
        )
    return (match[1] or "").strip(), celsius, scale


def parse_condition(text: str) -> Condition:
    name, colon, rest = plain(text[:MAX_FORMULA_LENGTH]).partition(":")
    if not colon:
        name, rest = "", name
    typed = [_temperature(part.strip()) for part in rest.split(";") if part.strip()]
    parts = [(body, celsius) for body, celsius, _ in typed]
    if not parts:
        raise InputError("It has no temperature.", _FORM)
    if len({name_key(body) for body, _ in parts}) < len(parts):
        raise InputError("It gives two temperatures for the same rows.", _FORM)
    celsius = dict(parts).get("", REFERENCE_CELSIUS)
    bodies = tuple(part for part in parts if part[0])
    unnamed = rest.strip() if bodies else celsius_text(celsius)
    is_in_fahrenheit = any(scale == "F" for *_, scale in typed)
    return Condition((name.strip() or unnamed)[:MAX_NAME_LENGTH], celsius, bodies, is_in_fahrenheit)


def with_bodies_renamed(text: str, new_names: Mapping[str, str], kept: Collection[str]) -> str:
    """Both go by `name_key`. A name in `kept` still stands for other rows, and stays beside it."""

    def in_part(part: str) -> str:
        with suppress(InputError):
            body = _temperature(plain(part).strip())[0]
            if new := new_names.get(name_key(body)):
                renamed = plain(part).strip().replace(body, new, 1)
                return f"{part}; {renamed}" if name_key(body) in kept else f" {renamed}"
        return part

    name, colon, rest = text.partition(":") if ":" in text else ("", "", text)
    parts = (in_part(part) for part in rest.split(";"))
    return (name + colon + ";".join(parts)).strip()


def expands(row: Dimension) -> bool:
    is_a_length = not row.unit or is_length(row.unit)
    return is_a_length and not row.is_unknown and row.step not in TURNS


def expansion_of(row: Dimension) -> Expansion:
    text = str(row.alpha).strip()
    with in_row(row, "alpha"):
        if expands(row) and row.nominal and not text:
            raise InputError(
                "A length needs its expansion once there is a condition.",
                "Type a material such as steel, a value in 10⁻⁶/K such as 23, or 0.",
            )
        return parse_expansion(text) if expands(row) and text else Expansion(0.0)


def growth_of(row: Dimension, condition: Condition | None) -> float:
    """What the row's length is multiplied by, with the middle of its expansion."""
    if condition is None:
        return 1.0
    return 1 + 1e-6 * expansion_of(row).alpha * condition.rise_of(row)


def _check_bodies(study: Study, condition: Condition) -> None:
    known = [name for row in study.dimensions for name in (row.body, row.name) if name.strip()]
    for body, _ in condition.bodies:
        if name_key(body) not in map(name_key, known):
            raise InputError(
                f"No row has the body {quoted(body)}.",
                f"{suggestion(body, known)}Type it in the column Body of its rows. {_FORM}",
            )


def conditions_of(study: Study) -> tuple[Condition, ...]:
    """None without any; or else with 20 °C last, since every product is built at it."""
    if not study.conditions:
        return ()
    if len(study.conditions) > MAX_CONDITIONS:
        raise InputError(f"A study has at most {MAX_CONDITIONS} conditions.", "Remove some.")
    found: dict[str, Condition] = {}
    problems: list[InputError] = []
    for text in study.conditions:
        with located(f"Condition {quoted(text.strip())}", collect=problems):
            _check_bodies(study, condition := parse_condition(text))
            if found.setdefault(name_key(condition.name), condition) is not condition:
                raise InputError("Another condition has this name.", "Rename one.")
    used = {row.id: row for item in study.requirements for row in study.used_by(item)}
    for row in used.values():
        with located(collect=problems):
            expansion_of(row)
    raise_all(problems)
    has_reference = any(condition.is_reference for condition in found.values())
    return tuple(found.values()) if has_reference else (*found.values(), REFERENCE)
