"""Drawings to scale: a mechanism's loops, and a 3D chain for print."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import altair as alt

from dashboard.widgets import chart_style as style
from tolcore.geometry.frames.chain import SpatialChain
from tolcore.geometry.loops.outline import Arrow, Outline
from tolcore.model.formatting import significant
from tolcore.output.table import heading

_WIDTH, _HEIGHT = 370, 280  # at most, in pixels
_ROOM_BESIDE, _ROOM_ABOVE = 45, 32  # for labels
_LETTER, _LINE = 6.4, 14  # a label's pixels
_COLOURS = {"given": style.BLUE, "unknown": style.ORANGE, "gap": style.RED}


@dataclass(frozen=True)
class _Stroke:
    start: complex
    end: complex
    label: str
    kind: str


class _Labels:
    """Puts each label beside its stroke, clear of the other labels and strokes where it can."""

    def __init__(self, strokes: Sequence[_Stroke], scale: float) -> None:
        self._scale, self._taken = scale, list[tuple[complex, complex]]()
        self._middle = sum(x.start + x.end for x in strokes) / (2 * len(strokes))
        shares = [n / 12 for n in range(13)]
        self._ink = [scale * (x.start + n * (x.end - x.start)) for x in strokes for n in shares]

    def _clashes(self, centre: complex, half: complex) -> float:
        def overlaps(other: complex, more: complex) -> bool:
            gap, room = other - centre, half + more
            return abs(gap.real) < room.real and abs(gap.imag) < room.imag

        labels = sum(overlaps(*box) for box in self._taken)
        return 20 * labels + sum(overlaps(point, 0j) for point in self._ink)

    def place(self, stroke: _Stroke) -> complex:
        lines = stroke.label.split("\n")
        half = complex(_LETTER * max(map(len, lines)), _LINE * len(lines)) / 2
        along = stroke.end - stroke.start
        normal = cmath.rect(1, cmath.phase(along) + math.pi / 2)
        if ((stroke.start + along / 2 - self._middle) / normal).real < 0:
            normal = -normal
        clear = abs(normal.real) * half.real + abs(normal.imag) * half.imag + 5
        options = [
            self._scale * (stroke.start + share * along) + side * (clear + more) * normal
            for more in (0, 2 * _LINE)
            for share in (0.5, 0.3, 0.7)
            for side in (1, -1)
        ]
        # A short vector among others is named from beyond its ends.
        beyond = cmath.rect(
            abs(normal.imag) * half.real + abs(normal.real) * half.imag + 10, cmath.phase(along)
        )
        options += [self._scale * stroke.end + beyond, self._scale * stroke.start - beyond]
        centre = min(options, key=lambda option: self._clashes(option, half))
        self._taken.append((centre, half))
        return centre / self._scale


def _to_scale(strokes: Sequence[_Stroke], titles: tuple[str, str] | None) -> dict[str, Any]:
    points = [point for stroke in strokes for point in (stroke.start, stroke.end)]
    low = complex(min(x.real for x in points), min(x.imag for x in points))
    span = complex(max(x.real for x in points), max(x.imag for x in points)) - low
    scale = 1 / (
        max(span.real / (_WIDTH - 2 * _ROOM_BESIDE), span.imag / (_HEIGHT - 2 * _ROOM_ABOVE)) or 1
    )
    height = max(120, math.ceil(scale * span.imag) + 2 * _ROOM_ABOVE)
    half, middle = complex(_WIDTH, height) / (2 * scale), low + span / 2
    labels, records = _Labels(strokes, scale), []
    for stroke in strokes:
        label, along = labels.place(stroke), stroke.end - stroke.start
        tip = stroke.end - cmath.rect(min(6 / scale, abs(along)), cmath.phase(along))
        ends = {"x": stroke.start, "x2": stroke.end, "tip": tip, "label": label}
        records.append(
            {name: point.real for name, point in ends.items()}
            | {f"{name}_y": point.imag for name, point in ends.items()}
            | {"kind": stroke.kind, "text": stroke.label, "raise": -7 * stroke.label.count("\n")}
            | {"angle": (90 - math.degrees(cmath.phase(along))) % 360}
        )

    def at(name: str) -> dict[str, Any]:
        ranges = (
            [(middle - half).real, (middle + half).real],
            [(middle - half).imag, (middle + half).imag],
        )
        axes = (
            [alt.Axis(title=x, tickCount=4, grid=False) for x in titles] if titles else [None] * 2
        )
        return {
            "x": alt.X(f"{name}:Q", scale=alt.Scale(domain=ranges[0], nice=False), axis=axes[0]),
            "y": alt.Y(f"{name}_y:Q", scale=alt.Scale(domain=ranges[1], nice=False), axis=axes[1]),
        }

    colours = alt.Scale(domain=list(_COLOURS), range=list(_COLOURS.values()))
    base = style.rows(records)
    coloured = base.encode(color=alt.Color("kind:N", scale=colours, legend=None))
    layers = [
        coloured.mark_rule(strokeWidth=2.5).encode(
            **at("x"), x2=alt.X2("x2:Q"), y2=alt.Y2("x2_y:Q")
        ),
        coloured.mark_point(shape="triangle", filled=True, size=110, opacity=1).encode(
            **at("tip"), angle=alt.Angle("angle:Q", scale=None)
        ),
        base.mark_text(lineBreak="\n", fontSize=12, dy={"expr": "datum.raise"}).encode(
            **at("label"), text=alt.Text("text:N")
        ),
    ]
    return style.finished(layers, height) | {"width": _WIDTH, "autosize": {"type": "pad"}}


def _label(arrow: Arrow) -> str:
    name, length = arrow.part[0].strip("[]()"), significant(abs(arrow.length), 5)
    values = f"{length} at {significant(round(arrow.angle, 9) + 0.0, 5)}°"
    is_a_number = name.replace(".", "").isdigit()
    return values if is_a_number else f"{name[:22]}\n{values}"


def _strokes(outline: Outline) -> Iterator[_Stroke]:
    drawn = set()
    for loop in outline.loops:
        for arrow in loop:
            kind = "unknown" if arrow.has_unknown else "given"
            yield _Stroke(
                arrow.start, arrow.end, "" if arrow.part in drawn else _label(arrow), kind
            )
        drawn |= {arrow.part for arrow in loop}
        if abs(loop[-1].end - loop[0].start) > 1e-6 * max(abs(arrow.length) for arrow in loop):
            yield _Stroke(loop[-1].end, loop[0].start, "gap", "gap")


def loops_drawing(outline: Outline) -> dict[str, Any]:
    titles = heading("x", outline.unit), heading("y", outline.unit)
    return _to_scale(list(_strokes(outline)), titles)


def _oblique(point: Sequence[float]) -> complex:
    x, y, z = point
    return complex(x, z) + cmath.rect(y / 2, math.pi / 4)


def spatial_drawing(spatial: SpatialChain) -> dict[str, Any]:
    """With x to the right, z upwards, and y at half its length into the paper."""
    strokes, start = list[_Stroke](), 0j
    for frame in spatial.frames:
        end, name = _oblique(frame.origin.tolist()), frame.row.name[:22]
        if abs(end - start) > 1e-9:
            strokes.append(_Stroke(start, end, f"{name} ({frame.row.step})", "given"))
        if frame.row.is_spatial or abs(end - start) <= 1e-9:
            strokes.append(_Stroke(end, end, name, "unknown"))
        start = end
    return _to_scale(strokes, None)
