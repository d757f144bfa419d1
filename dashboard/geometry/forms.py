"""The fields of each kind of row. A form gives the cells that it stands for."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import streamlit as st

from dashboard import session
from tolcore.model.callouts.tokens import bracketed

Cells = dict[str, str]
_SIGNS = {"Adds": "+", "Subtracts": "-"}
_HALVES = {"Adds its radius": "0.5", "Subtracts its radius": "-0.5", "Only named by a callout": "0"}
_FLOATS = {
    "Lies anywhere": ("uniform", ""),
    "Lies anywhere on the disc of play": ("elliptical", ""),
    "Touches, in any direction": ("u_shaped", ""),
    "Is pushed, and adds": ("uniform", "+"),
    "Is pushed, and subtracts": ("uniform", "-"),
}


def _text(label: str, example: str = "", value: str = "") -> str:
    return st.text_input(label, value, placeholder=example, width=165).strip()


def _choice(label: str, options: Mapping[str, str]) -> str:
    return options[st.selectbox(label, list(options), width=210)]


def _size_row(label: str) -> str:
    rows = session.workspace().draft.rows
    names = [row.name.strip() for row in rows if row.name.strip() and not row.callout]
    hint = "Choose a row" if names else "Add a size first"
    name = st.selectbox(label, names, None, placeholder=hint, width=210)
    return bracketed(name) if name else ""


def _after(word: str, text: str) -> str:
    return f"{word} {text}" if text else ""


def _cell(*words: str) -> str:
    return " ".join(filter(None, words))


def _basic() -> Cells:
    return {"nominal": _text("Basic dimension", value="0"), "direction": _choice("It", _SIGNS)}


def _size() -> Cells:
    return {
        "nominal": _text("Nominal", "10"),
        "tolerance": _text("Tolerance", "+0.2/0 or H7"),
        "direction": _choice("It", _SIGNS | _HALVES),
        "quantity": _text("Quantity", "1"),
    }


def _position() -> Cells:
    cells, zone = _basic(), _text("Zone", "0.3")
    modifier = _choice("Modifier", {"None (RFS)": "", "MMC Ⓜ": "MMC", "LMC Ⓛ": "LMC"})
    feature = _choice("Feature", {"Hole or slot": "hole", "Pin or tab": "pin"})
    size = _size_row("Its size, for MMC or LMC")
    bonus = _cell(modifier, feature, size) if modifier else ""
    return cells | {"tolerance": _cell("position", zone, bonus)}


def _datum() -> Cells:
    feature = _choice("Feature", {"Hole or slot": "hole", "Pin or tab": "pin"})
    words = "datum", feature, _size_row("Its size"), _text("Gauge size", "at MMC")
    return {"nominal": "0", "tolerance": _cell(*words)}


def _profile() -> Cells:
    cells, zone = _basic(), _text("Zone", "0.2")
    kind = _choice("It lies", {"Equally": "", "Unequally, Ⓤ (ASME)": "U", "Offset, UZ (ISO)": "UZ"})
    value = _text("Value after Ⓤ or UZ")
    return cells | {"tolerance": _cell("profile", zone, kind, value)}


def _runout() -> Cells:
    cells, kind = _basic(), _choice("Kind", {"Runout": "runout", "Coaxiality": "coaxial"})
    return cells | {"tolerance": _cell(kind, _text("Zone", "0.05"))}


def _orientation() -> Cells:
    zone, length = _text("Zone", "0.05"), _text("Length of the feature", "40")
    words = "orientation", zone, _after("over", length), _after("at", _text("Lever", "100"))
    return {"nominal": "0", "tolerance": _cell(*words)}


def _flatness() -> Cells:
    tolerance, direction = _cell("flatness", _text("Zone", "0.02")), _choice("It", _SIGNS)
    return {
        "nominal": "0",
        "tolerance": tolerance,
        "direction": direction,
        "distribution": "half_normal",
    }


def _float() -> Cells:
    hole, bolt = _size_row("Hole"), _size_row("Bolt")
    family, push = _FLOATS[st.selectbox("The part", list(_FLOATS), width=270)]
    return {"nominal": "0", "tolerance": _cell("float", hole, bolt, push), "distribution": family}


def _chosen(kind: str, sizes: str) -> Cells:
    own, gauge = _text("Its own ±", "0.01").lstrip("±"), _text("± of the gauge", "0").lstrip("±")
    aim = _text("Result to aim at", "mid limits")
    words = kind, sizes, own and f"±{own}", _after("gauge", gauge), _after("aim", aim)
    direction = _choice("It", {"Subtracts": "-", "Adds": "+"})
    return {"nominal": "0", "tolerance": _cell(*words), "direction": direction}


def _shims() -> Cells:
    return _chosen("shims", _text("Sizes", "1 to 2 by 0.1, or 1 1.2 1.5"))


def _adjust() -> Cells:
    return _chosen("adjust", _cell(_text("From", "1.2"), "to", _text("To", "1.8")))


@dataclass(frozen=True)
class RowForm:
    label: str
    meaning: str
    fields: Callable[[], Cells]


# By the keys of their sketches.
ROW_FORMS = {
    "size": RowForm(
        "Size",
        "A length or a diameter. Add a hole, a pin or a bolt here before a callout names it.",
        _size,
    ),
    "position": RowForm(
        "Position",
        "The axis lies within half the zone of its basic place. A modifier adds a bonus.",
        _position,
    ),
    "datum": RowForm(
        "Datum shift",
        "A datum feature at Ⓜ may move on its gauge. Add it only if the chain passes through it.",
        _datum,
    ),
    "profile": RowForm(
        "Profile",
        "Plus adds material, so an unequal profile adds to a wall and subtracts from a gap.",
        _profile,
    ),
    "runout": RowForm("Runout, coaxiality", "The axis strays by half the zone.", _runout),
    "orientation": RowForm(
        "Orientation", "A tilt within the zone, as it is seen at the end of a lever.", _orientation
    ),
    "flatness": RowForm("Flatness", "From 0 to the zone, and most often near 0.", _flatness),
    "float": RowForm(
        "Float",
        "A part moves on its bolt. With a nut, add one for each part, naming the same bolt.",
        _float,
    ),
    "shims": RowForm(
        "Shims",
        "The fitter reads the gap and picks a size. Start with any size, then design the set.",
        _shims,
    ),
    "adjust": RowForm("Adjustment", "The fitter sets any value within a range.", _adjust),
}
