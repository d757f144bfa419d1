"""A callout as the compartments of its frame, and what it means for the chain."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import singledispatch

from tolcore.model.callouts import kinds
from tolcore.model.callouts.mechanisms import Axis, Face
from tolcore.model.dimension import Dimension
from tolcore.model.errors import quoted
from tolcore.model.formatting import count_in_words, significant, with_unit
from tolcore.model.study import Study
from tolcore.output.intervals import deviations_text

_SYMBOLS = {
    kinds.POSITION: "⌖",
    kinds.COAXIAL: "◎",
    kinds.RUNOUT: "↗",
    kinds.PROFILE: "⌓",
    kinds.ORIENTATION: "∠",
    kinds.FLATNESS: "⏥",
}
_MODIFIERS = {"MMC": "Ⓜ", "LMC": "Ⓛ"}
_FLOATS = {
    "uniform": "It lies anywhere",
    "elliptical": "It lies anywhere in the radial clearance",
    "u_shaped": "It touches, in an unknown direction",
}


@dataclass(frozen=True)
class Explained:
    name: str
    frame: tuple[str, ...]  # none for what a drawing does not frame
    meaning: str


def _length(value: float, row: Dimension) -> str:
    return with_unit(significant(value, 6), row.unit)


def _frame(callout: kinds.Zone | kinds.ZoneWithBonus) -> tuple[str, ...]:
    width = significant(callout.width, 6)
    if callout.kind in (kinds.POSITION, kinds.COAXIAL):
        width = f"Ø{width}"
    if isinstance(callout, kinds.ZoneWithBonus):
        width += f" {_MODIFIERS[callout.modifier]}"
    elif callout.offset:
        word, value = callout.details
        width += f" Ⓤ {value}" if word == "U" else f" UZ{callout.offset:+.6g}"
    return _SYMBOLS[callout.kind], width, *callout.datums


def _reach_text(row: Dimension) -> str:
    assert row.sizes is not None
    least, most = row.sizes.extremes
    if least == most:
        return f"±{_length(most, row)}"
    return f"±{significant(least, 6)} to ±{_length(most, row)}"


@singledispatch
def _explained(callout: kinds.Callout, row: Dimension, sizes: list[str]) -> Explained:
    """For a kind with no words of its own below. `sizes` are the quoted names that it refers to."""
    reach = _reach_text(row) if row.sizes else deviations_text(row)
    return Explained(row.name, (), f"It reaches {reach}.")


@_explained.register
def _of_zone(zone: kinds.Zone, row: Dimension, sizes: list[str]) -> Explained:
    if zone.kind == kinds.ORIENTATION:
        ending = f" at a lever of {_length(zone.lever, row)}"
    elif zone.offset:
        ending = f"; more material makes it {'smaller' if zone.side == 'hole' else 'larger'}"
    else:
        ending = ", with no bonus"
    return Explained(row.name, _frame(zone), f"It reaches {deviations_text(row)}{ending}.")


@_explained.register
def _of_face(face: Face, row: Dimension, sizes: list[str]) -> Explained:
    size = " by ".join(significant(side, 6) for side in face.sides)
    size = with_unit(f"Ø{size}" if face.is_round else size, row.unit)
    text = f"A face of {size} shifts and tilts within a zone of {_length(face.width, row)}"
    if face.tilt_width < face.width:
        text += f", and is parallel within {_length(face.tilt_width, row)}"
    return Explained(row.name, (), f"{text}.")


@_explained.register
def _of_axis(axis: Axis, row: Dimension, sizes: list[str]) -> Explained:
    length, width = _length(axis.span, row), _length(axis.width, row)
    meaning = f"Both ends of an axis of {length} lie within a circle of Ø{width}."
    return Explained(row.name, (), meaning)


@_explained.register
def _of_choice(choice: kinds.Choice, row: Dimension, sizes: list[str]) -> Explained:
    span = f"from {significant(choice.values[0], 6)} to {_length(choice.values[-1], row)}"
    count = len(choice.values)
    if choice.is_stepless:
        text = f"It is set anywhere {span}"
    elif count == 1:
        text = f"It is always {_length(choice.values[0], row)}"
    else:
        text = f"The fitter picks one of {count_in_words(count)} sizes {span}"
    text += f", true to ±{_length(choice.tolerance, row)}"
    if choice.gauge:
        text += f", after reading the gap to ±{_length(choice.gauge, row)}."
    else:
        text += ". The gap is read without error."
    return Explained(row.name, (), text)


@_explained.register
def _of_bonus(zone: kinds.ZoneWithBonus, row: Dimension, sizes: list[str]) -> Explained:
    assert row.sizes is not None
    bonus = _length(2 * row.sizes.reach.most, row)
    way = "grows" if zone.grows_with_size else "shrinks"
    meaning = f"A bonus of up to {bonus} as {sizes[0]} {way}: it reaches {_reach_text(row)}."
    return Explained(row.name, _frame(zone), meaning)


@_explained.register
def _of_datum_shift(shift: kinds.DatumShift, row: Dimension, sizes: list[str]) -> Explained:
    meaning = f"{sizes[0]} may shift on its gauge by {_reach_text(row)}."
    return Explained(row.name, (f"Datum {_MODIFIERS['MMC']}",), meaning)


@_explained.register
def _of_float(play: kinds.Float, row: Dimension, sizes: list[str]) -> Explained:
    hole, bolt = sizes
    how = _FLOATS.get(row.process.family, f"Its place is {row.process.family}")
    if play.push:
        how = f"It is pushed to the {'plus' if play.push > 0 else 'minus'} side"
    return Explained(row.name, (), f"{bolt} has {_reach_text(row)} in {hole}. {how}.")


def explained_callouts(study: Study) -> Iterator[Explained]:
    names = {row.id: quoted(row.name) for row in study.dimensions}
    for row in study.dimensions:
        if row.parsed and not row.is_unknown:
            sizes = [names[key] for key in row.sizes.ids] if row.sizes else []
            yield _explained(row.parsed, row, sizes)
