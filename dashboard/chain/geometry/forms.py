"""The fields of each kind of row. A form gives the cells that it stands for."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import streamlit as st

from dashboard import session
from tolcore.model.callouts.tokens import bracketed
from tolcore.model.materials import MATERIALS
from tolcore.model.placement import MOVES, TURNS

Cells = dict[str, str]
_SIGNS = {"Adds": "+", "Subtracts": "-"}
_HALVES = {"Adds its radius": "0.5", "Subtracts its radius": "-0.5", "Only named by a callout": "0"}
_FEATURES = {"Hole or slot": "hole", "Pin or tab": "pin"}
_FLOATS = {
    "Lies anywhere": ("uniform", ""),
    "Lies anywhere in the radial clearance": ("elliptical", ""),
    "Touches, in any direction": ("u_shaped", ""),
    "Is pushed, and adds": ("uniform", "+"),
    "Is pushed, and subtracts": ("uniform", "-"),
}


class Fields:
    """Draws a form's fields, and notes what is wrong with them in their own words."""

    def __init__(self) -> None:
        self.problems: list[str] = []

    def require(self, condition: object, problem: str) -> None:
        if not condition:
            self.problems.append(problem)

    def optional(self, label: str, blank_means: str = "") -> str:
        return st.text_input(label, placeholder=blank_means, width=165).strip()

    def text(self, label: str, example: str, value: str = "") -> str:
        typed = st.text_input(label, value, placeholder=f"such as {example}", width=165).strip()
        self.require(typed, f"Fill in “{label}”.")
        return typed

    def choice(self, label: str, options: Mapping[str, str]) -> str:
        return options[st.selectbox(label, list(options), width=210)]

    def feature(self, *, is_needed: bool = True) -> str:
        chosen = st.selectbox("Feature", list(_FEATURES), None, placeholder="Choose", width=165)
        self.require(
            chosen or not is_needed, "Choose under “Feature” whether it is a hole or a pin."
        )
        return _FEATURES.get(chosen or "", "")

    def size_row(self, label: str, *, is_needed: bool = True) -> str:
        rows = session.workspace().draft.rows
        names = [row.name.strip() for row in rows if row.name.strip() and not row.callout]
        hint = "Choose a row" if names else "Add a size first"
        name = st.selectbox(label, names, None, placeholder=hint, width=210)
        self.require(name or not is_needed, f"Choose a row under “{label}”.")
        return bracketed(name) if name else ""


def _after(word: str, text: str) -> str:
    return f"{word} {text}" if text else ""


def _cell(*words: str) -> str:
    return " ".join(filter(None, words))


def _basic(form: Fields) -> Cells:
    return {
        "nominal": form.text("Basic dimension", "25", "0"),
        "direction": form.choice("Direction", _SIGNS),
    }


def _size(form: Fields) -> Cells:
    return {
        "nominal": form.text("Nominal", "10"),
        "tolerance": form.text("Tolerance", "+0.2/0 or H7"),
        "direction": form.choice("Direction", _SIGNS | _HALVES),
        "quantity": form.optional("Quantity", "1"),
    }


def _position(form: Fields) -> Cells:
    cells, zone = _basic(form), form.text("Zone", "0.3")
    modifier = form.choice("Modifier", {"None (RFS)": "", "MMC": "MMC", "LMC": "LMC"})
    feature = form.feature(is_needed=bool(modifier))
    size = form.size_row("Its size, for MMC or LMC", is_needed=bool(modifier))
    form.require(modifier or not size, "A size gives a bonus only with a “Modifier”. Choose one.")
    bonus = _cell(modifier, feature, size) if modifier else ""
    return cells | {"tolerance": _cell("position", zone, bonus)}


def _datum(form: Fields) -> Cells:
    words = form.feature(), form.size_row("Its size"), form.optional("Gauge size", "at MMC")
    return {"nominal": "0", "tolerance": _cell("datum", *words)}


def _profile(form: Fields) -> Cells:
    cells, zone = _basic(form), form.text("Zone", "0.2")
    ways = {"Equally": "", "Unequally: U (ASME)": "U", "Offset: UZ (ISO)": "UZ"}
    kind, value = form.choice("The zone lies", ways), form.optional("Value after U or UZ")
    form.require(value or not kind, "Fill in “Value after U or UZ”.")
    form.require(
        kind or not value, "Choose U or UZ under “The zone lies”, or clear the value after it."
    )
    sides = {"Larger, as a wall": "wall", "Smaller, as a pocket": "pocket"}
    side = st.selectbox(
        "More material makes it", list(sides), None, placeholder="Choose", width=210
    )
    form.require(side or not kind, "Choose what “More material makes it”.")
    return cells | {"tolerance": _cell("profile", zone, kind, value, sides.get(side or "", ""))}


def _runout(form: Fields) -> Cells:
    cells, kind = _basic(form), form.choice("Kind", {"Runout": "runout", "Coaxiality": "coaxial"})
    return cells | {"tolerance": _cell(kind, form.text("Zone", "0.05"))}


def _orientation(form: Fields) -> Cells:
    zone, length = form.text("Zone", "0.05"), form.text("Length of the feature", "40")
    words = "orientation", zone, "over", length, "at", form.text("Lever", "100")
    return {"nominal": "0", "tolerance": _cell(*words)}


def _flatness(form: Fields) -> Cells:
    return {
        "nominal": "0",
        "tolerance": _cell("flatness", form.text("Zone", "0.02")),
        "direction": form.choice("Direction", _SIGNS),
        "distribution": "half_normal",
    }


def _float(form: Fields) -> Cells:
    hole, bolt = form.size_row("Hole"), form.size_row("Bolt")
    family, push = _FLOATS[st.selectbox("The part", list(_FLOATS), width=270)]
    return {"nominal": "0", "tolerance": _cell("float", hole, bolt, push), "distribution": family}


def _chosen(form: Fields, *first_words: str) -> Cells:
    own = form.text("Its own ±", "0.01").lstrip("±")
    gauge = form.optional("± of the gauge", "0").lstrip("±")
    aim = form.optional("Result to aim at", "mid limits")
    cell = _cell(*first_words, f"±{own}", _after("gauge", gauge), _after("aim", aim))
    direction = form.choice("Direction", {"Subtracts": "-", "Adds": "+"})
    cells = {"nominal": "0", "tolerance": cell, "direction": direction}
    if session.workspace().draft.conditions:
        cells["alpha"] = st.selectbox("Material", list(MATERIALS), width=165)
    return cells


def _shims(form: Fields) -> Cells:
    return _chosen(form, "shims", form.text("Sizes", "1 to 2 by 0.1"))


def _adjust(form: Fields) -> Cells:
    return _chosen(form, "adjust", form.text("From", "1.2"), "to", form.text("To", "1.8"))


def _step(form: Fields) -> Cells:
    ways = {f"Moves along {x}": x for x in MOVES} | {f"Turns about {x[1]}, in °": x for x in TURNS}
    return {
        "step": form.choice("Step", ways),
        "nominal": form.text("Nominal", "50"),
        "tolerance": form.text("Tolerance", "0.1, or 0"),
        "direction": "0",
    }


def _plane(form: Fields) -> Cells:
    zone, size = form.text("Zone", "0.1"), form.text("Face, x by y", "40x20 or d50")
    parallel = _after("parallel", form.optional("Parallelism", "the zone"))
    return {
        "nominal": "0",
        "tolerance": _cell("plane", zone, "on", size, parallel),
        "direction": "0",
    }


def _axis(form: Fields) -> Cells:
    cell = _cell("axis", form.text("Zone", "0.1"), "over", form.text("Its length", "20"))
    return {"nominal": "0", "tolerance": cell, "direction": "0"}


@dataclass(frozen=True)
class RowForm:
    label: str
    meaning: str
    fields: Callable[[Fields], Cells]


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
        "A datum feature at MMC may move on its gauge. Add it only if the chain passes through it.",
        _datum,
    ),
    "profile": RowForm(
        "Profile",
        "The value after U or UZ adds material, which makes a wall larger and a pocket smaller.",
        _profile,
    ),
    "runout": RowForm("Runout, coaxiality", "The axis may be off by half the zone.", _runout),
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
    "step": RowForm(
        "3D step", "Rows move and turn a frame in their order, along and about its own axes.", _step
    ),
    "plane": RowForm(
        "3D face", "A face normal to the frame's z shifts and tilts in its zone.", _plane
    ),
    "axis": RowForm("3D axis", "An axis along the frame's z has both ends in a round zone.", _axis),
}
