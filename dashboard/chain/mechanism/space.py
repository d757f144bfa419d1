"""A 3D chain to turn and zoom: its frames, its faces and axes, and the cloud of its end points."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.widgets import chart_style as style
from tolcore.geometry.frames.chain import SpatialChain
from tolcore.model.formula.program import Formula
from tolcore.model.preferred import preferred_between
from tolcore.model.shapes import Array
from tolcore.model.units import conversion
from tolcore.output.table import heading
from tolcore.stack.chain import Chain
from tolcore.stack.simulated.sampling import copula_of

_POINTS = 1000
_AXIS_COLOURS = style.RED, style.GREEN, style.BLUE


def _xyz(points: Any) -> dict[str, Any]:
    return dict(zip("xyz", np.array(points, dtype=float).T, strict=True))


def _surface(corners: Array) -> Any:
    fan = np.arange(1, len(corners) - 1)
    return go.Mesh3d(
        **_xyz(corners),
        i=0 * fan,
        j=fan,
        k=fan + 1,
        color=style.ORANGE,
        opacity=0.45,
        hoverinfo="skip",
    )


def _line(points: Any, colour: str, width: int) -> Any:
    line = {"color": colour, "width": width}
    return go.Scatter3d(**_xyz(points), mode="lines", line=line, hoverinfo="skip", showlegend=False)


def _zones(spatial: SpatialChain) -> list[Any]:
    traces = []
    for frame in spatial.frames:
        if zone := frame.row.spatial_zone:
            outline = np.array(zone.outline) * conversion(frame.row.unit, spatial.unit)
            points = frame.origin + outline @ frame.axes.T
            traces.append(_surface(points) if len(points) > 2 else _line(points, style.ORANGE, 12))
    return traces


def _labels(spatial: SpatialChain, origins: list[Array], size: float) -> list[Any]:
    """A number at each place, and its names in the legend, where none can cover another."""
    places: list[tuple[Array, list[str]]] = []
    for before, frame in zip(origins, spatial.frames, strict=False):
        place = frame.origin if frame.row.is_spatial else (before + frame.origin) / 2
        names = next((own for at, own in places if np.linalg.norm(at - place) < size), None)
        if names is None:
            places.append((place, names := []))
        names.append(escape(frame.row.name[:22], quote=False))
    return [
        go.Scatter3d(
            **_xyz([place]),
            mode="markers+text",
            marker={"size": 2, "color": style.GREY},
            text=[str(number)],
            name=f"{number}: {'<br>'.join(names)}",
            showlegend=True,
            hoverinfo="skip",
        )
        for number, (place, names) in enumerate(places, start=1)
    ]


def _frames(spatial: SpatialChain, size: float) -> list[Any]:
    origins = [np.zeros(3), *(frame.origin for frame in spatial.frames)]
    traces = [_line(origins, style.GREY, 5), *_labels(spatial, origins, size)]
    for axis, colour in enumerate(_AXIS_COLOURS):
        ends = ((x.origin, x.origin + size * x.axes[:, axis], [np.nan] * 3) for x in spatial.frames)
        traces.append(_line([point for three in ends for point in three], colour, 3))
    return traces


def _strays(chain: Chain, spatial: SpatialChain) -> Array:
    """Of simulated end points, from the nominal one."""
    scores = np.random.default_rng(0).standard_normal((len(chain.rows), _POINTS))
    values = copula_of(chain).values([row.deviation for row in chain.rows], scores)
    values += chain.midpoints[:, None]
    ends = [np.broadcast_to(Formula(x.steps, ())(values), _POINTS) for x in spatial.coordinates]
    return np.array(ends).T - spatial.end


def space_view(chain: Chain, spatial: SpatialChain) -> tuple[Any, float]:
    """The figure, and how many times its cloud is enlarged."""
    size = max(float(np.linalg.norm(frame.origin)) for frame in spatial.frames) or 10.0
    strays = _strays(chain, spatial)
    fitting = 0.2 * size / (float(np.abs(strays).max()) or size)
    factor = max([1.0, *preferred_between(fitting / 10, fitting)])
    marker = {"size": 1.5, "color": style.BLUE, "opacity": 0.5}
    cloud = go.Scatter3d(
        **_xyz(spatial.end + factor * strays),
        mode="markers",
        marker=marker,
        hoverinfo="skip",
        showlegend=False,
    )
    scene = {
        f"{name}axis": {
            "title": {"text": escape(heading(name, spatial.unit), quote=False)},
            "nticks": 5,
        }
        for name in "xyz"
    }
    layout = {
        "height": 340,
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
        "legend": {"itemclick": False, "itemdoubleclick": False},
        "scene": scene | {"aspectmode": "data", "camera": {"eye": {"x": 1.1, "y": -2.3, "z": 1.1}}},
        "uirevision": "kept",  # an edit does not turn the view back
    }
    return go.Figure([*_zones(spatial), *_frames(spatial, size / 10), cloud], layout), factor
