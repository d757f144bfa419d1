"""A callout as the compartments of its frame, and what it means for the chain."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from tolcore.model.callouts import kinds
from tolcore.model.callouts.mechanisms import Axis, Face
from tolcore.model.dimension import Dimension
from tolcore.model.errors import quoted
from tolcore.model.formatting import count_in_words, significant, tolerance_text, with_unit
from tolcore.model.study import Study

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
    "elliptical": "It lies anywhere on the disc of play",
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
        width += f" UZ{callout.offset:+.6g}"
    return _SYMBOLS[callout.kind], width, *callout.datums


def _reach_text(row: Dimension) -> str:
    assert row.sizes is not None
    least, most = row.sizes.extremes
    if least == most:
        return f"±{_length(most, row)}"
    return f"±{significant(least, 6)} to ±{_length(most, row)}"


def _of_zone(row: Dimension, zone: kinds.Zone) -> str:
    text = f"It reaches {with_unit(tolerance_text(row.lower, row.upper, 6), row.unit)}"
    if zone.kind == kinds.ORIENTATION:
        return f"{text} at a lever of {_length(zone.lever, row)}."
    return f"{text}; plus adds material." if zone.offset else f"{text}, with no bonus."


def _of_face(row: Dimension, face: Face) -> str:
    size = " by ".join(significant(side, 6) for side in face.sides)
    size = with_unit(f"Ø{size}" if face.is_round else size, row.unit)
    text = f"A face of {size} shifts and tilts within a zone of {_length(face.width, row)}"
    if face.tilt_width < face.width:
        return f"{text}, and is parallel within {_length(face.tilt_width, row)}."
    return f"{text}."


def _of_axis(row: Dimension, axis: Axis) -> str:
    length, width = _length(axis.span, row), _length(axis.width, row)
    return f"Both ends of an axis of {length} lie within a circle of Ø{width}."


def _of_choice(row: Dimension, choice: kinds.Choice) -> str:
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
        return f"{text}, after reading the gap to ±{_length(choice.gauge, row)}."
    return f"{text}. The gap is read without error."


def _explained(row: Dimension, names: Mapping[str, str]) -> Explained:
    callout = row.parsed
    sizes = [quoted(names[key]) for key in row.sizes.ids] if row.sizes else []
    if isinstance(callout, Face):
        return Explained(row.name, (), _of_face(row, callout))
    if isinstance(callout, Axis):
        return Explained(row.name, (), _of_axis(row, callout))
    if isinstance(callout, kinds.Zone):
        return Explained(row.name, _frame(callout), _of_zone(row, callout))
    if isinstance(callout, kinds.Choice):
        return Explained(row.name, (), _of_choice(row, callout))
    assert row.sizes is not None
    if isinstance(callout, kinds.ZoneWithBonus):
        bonus = _length(2 * row.sizes.reach.most, row)
        way = "grows" if callout.grows_with_size else "shrinks"
        meaning = f"A bonus of up to {bonus} as {sizes[0]} {way}: it reaches {_reach_text(row)}."
        return Explained(row.name, _frame(callout), meaning)
    if isinstance(callout, kinds.DatumShift):
        meaning = f"{sizes[0]} may shift on its gauge by {_reach_text(row)}."
        return Explained(row.name, (f"Datum {_MODIFIERS['MMC']}",), meaning)
    assert callout is not None
    how = _FLOATS.get(row.process.family, f"Its place is {row.process.family}")
    if callout.push:
        how = f"It is pushed to the {'plus' if callout.push > 0 else 'minus'} side"
    return Explained(row.name, (), f"{sizes[1]} has {_reach_text(row)} in {sizes[0]}. {how}.")


def explained_callouts(study: Study) -> Iterator[Explained]:
    names = {row.id: row.name for row in study.dimensions}
    return (
        _explained(row, names) for row in study.dimensions if row.callout and not row.is_unknown
    )
