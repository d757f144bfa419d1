"""What all charts share. The colours are told apart with colour blindness, in both themes.

Altair draws summaries, and Plotly data that one zooms into. Give Altair its channel classes: it
takes milliseconds to convert each shorthand such as x="a:Q".
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

import altair as alt
import plotly.graph_objects as go

from tolcore.output.names import short_names

BLUE, ORANGE, GREEN, RED, GREY = "#3d86dd", "#e08a1e", "#1e9655", "#dc3c3c", "#8a8f9c"
TEXT = "currentColor"
NAME_LENGTH = 28
_WHOLE_CHART = {"$schema", "config", "datasets"}  # keys that a layer may not have


def rows(records: Iterable[Mapping[str, Any]]) -> Any:
    # Altair copies a list at every step, but not a tuple.
    return alt.Chart({"values": tuple(records)})


def names_axis(field: str, names: Sequence[str]) -> Any:
    # Vega keeps a scale's old order when only the data change, so the order is spelled out.
    return alt.Y(
        f"{field}:N",
        scale=alt.Scale(domain=list(dict.fromkeys(names))),
        title=None,
        axis=alt.Axis(labelLimit=280, labelOverlap=False, labelFlush=False),
    )


def value_axis(field: str, title: str | None) -> Any:
    scale = alt.Scale(zero=False, nice=False, padding=24)
    return alt.X(f"{field}:Q", title=title, scale=scale, axis=alt.Axis(format=".10~g", tickCount=7))


def finished(layers: Iterable[Any], height: int) -> dict[str, Any]:
    """The Vega-Lite specification. `alt.layer` and `configure` would copy each layer many times."""
    parts = [layer.to_dict(validate=False) for layer in layers]
    return {
        "layer": [{key: part[key] for key in part if key not in _WHOLE_CHART} for part in parts],
        "datasets": {name: data for part in parts for name, data in part["datasets"].items()},
        "height": height,
        "config": {
            "axis": {
                "labelFontSize": 13,
                "titleFontSize": 13,
                "labelColor": TEXT,
                "titleColor": TEXT,
            },
            "legend": {"labelFontSize": 13, "labelColor": TEXT, "orient": "top", "title": None},
            "text": {"fontSize": 13, "color": TEXT},
        },
    }


def paired_bars(
    bars: Sequence[tuple[str, str, float, str]], colours: Mapping[str, str], title: str, form: Any
) -> Any:
    """Each bar is a name, a key of `colours`, a value and its label."""
    names = short_names([bar[0] for bar in bars], NAME_LENGTH)
    base = rows(
        {"name": name, "of": of, "value": value, "text": text}
        for name, (_, of, value, text) in zip(names, bars, strict=True)
    ).encode(
        y=names_axis("name", names),
        yOffset=alt.YOffset("of:N", sort=list(colours)),
        x=alt.X("value:Q", title=title, axis=alt.Axis(format=form, tickCount=5)),
    )
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    layers = [
        base.mark_bar().encode(color=alt.Color("of:N", scale=scale)),
        base.mark_text(align="left", dx=4, fontSize=12).encode(text=alt.Text("text:N")),
    ]
    return finished(layers, 36 * len({bar[0] for bar in bars}) + 125)


def limit_rules(lower: float | None, upper: float | None) -> list[Any]:
    limits = {"Lower limit": lower, "Upper limit": upper}
    base = rows({"x": x, "label": label} for label, x in limits.items() if x is not None)
    if lower is None and upper is None:
        return []
    return [
        base.mark_rule(color=TEXT, strokeDash=[6, 3], strokeWidth=2).encode(x=alt.X("x:Q")),
        base.mark_text(baseline="bottom", dy=-3).encode(
            x=alt.X("x:Q"), y=alt.value(0), text=alt.Text("label:N")
        ),
    ]


def figure(x_title: str, y_title: str, height: int = 340) -> Any:
    # Plotly reads tags in text, and titles hold users' names and units.
    return go.Figure(
        layout={
            "height": height,
            "margin": {"l": 10, "r": 10, "t": 50, "b": 10},
            "font": {"size": 13},
            "xaxis": {"title": {"text": escape(x_title, quote=False)}, "exponentformat": "none"},
            "yaxis": {"title": {"text": escape(y_title, quote=False)}, "exponentformat": "power"},
            "legend": {"orientation": "h", "y": 1.08, "yanchor": "bottom"},
            "bargap": 0.04,
        }
    )


def add_rule(chart: Any, x: float, label: str, color: str) -> None:
    line = {"color": color, "dash": "dash", "width": 2}
    chart.add_shape(type="line", x0=x, x1=x, y0=0, y1=1, yref="paper", line=line)
    chart.add_annotation(x=x, y=1, yref="paper", yanchor="bottom", text=label, showarrow=False)


def add_limits(chart: Any, lower: float | None, upper: float | None) -> None:
    for label, x in (("Lower limit", lower), ("Upper limit", upper)):
        if x is not None:
            add_rule(chart, x, label, RED)


def add_line(
    chart: Any, x: Any, y: Any, name: str, color: str, *, fill: bool = False, **style: Any
) -> None:
    line = {"color": color, "width": 2.5, **style}
    area = {"fill": "tozeroy", "fillcolor": "rgba(138, 143, 156, 0.2)"} if fill else {}
    chart.add_scatter(x=x, y=y, name=escape(name, quote=False), mode="lines", line=line, **area)
