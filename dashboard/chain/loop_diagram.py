"""The chain as arrows, head to tail."""

from __future__ import annotations

from copy import deepcopy
from functools import lru_cache
from typing import Any

import altair as alt

from dashboard.widgets import chart_style as style
from tolcore.model.callouts.tokens import kind_of
from tolcore.model.formatting import significant, to_scale, tolerance_text
from tolcore.output.names import short_names
from tolcore.output.table import heading
from tolcore.stack.chain import Chain

MOST_ARROWS = 30


def _alignment(place: float) -> str:
    """Labels near either edge must not reach over it."""
    if place < 0.08:
        return "left"
    return "right" if place > 0.92 else "center"


def _steps(chain: Chain) -> list[tuple[str, float, float, str]]:
    """For each row in the sum: its name, its length along the chain, its direction and a label."""
    rows = [row for row in chain.typed_rows if row.id in chain.directions]
    lengths = {row.id: chain.directions[row.id] * row.quantity * row.nominal for row in rows}
    if shimming := chain.lowering.shimming:  # it is as long as the fitter makes it
        lengths[shimming.row.id] += (chain.nominal or 0.0) - sum(lengths.values())
    steps = []
    for row in rows:
        text = f"{significant(row.nominal, 8)} {tolerance_text(row.lower, row.upper, 4)}"
        if not row.is_plain:
            text = kind_of(row.callout)
            text = f"{significant(row.nominal, 8)} {text}" if row.nominal and row.sizes else text
        if row.quantity > 1:
            text = f"{row.quantity} × {text}"
        steps.append((row.name, lengths[row.id], chain.directions[row.id], text))
    return steps


def _arrows(chain: Chain) -> list[dict[str, Any]]:
    steps = _steps(chain)
    if len(steps) > MOST_ARROWS:
        rest = sum(step[1] for step in steps[MOST_ARROWS - 1 :])
        steps[MOST_ARROWS - 1 :] = [(f"{len(steps) - MOST_ARROWS + 1} more rows", rest, rest, "")]
    spans, position = [], 0.0
    for name, length, sign, text in steps:
        adds = (length or sign) >= 0
        spans.append(
            (name, position, position + length, adds, "adds" if adds else "subtracts", text)
        )
        position += length
    result = to_scale(chain.nominal or 0.0, float(abs(chain.half_widths).sum()))
    spans.append((f"= {chain.requirement.name}", 0.0, position, position >= 0, "result", result))
    reach = [x for span in spans for x in span[1:3]]
    low, high = min(reach), max(reach)
    arrows = []
    names = short_names([span[0] for span in spans], style.NAME_LENGTH)
    for name, (_, start, end, points_right, kind, text) in zip(names, spans, strict=True):
        middle = (start + end) / 2
        place = (middle - low) / (high - low or 1)
        arrows.append(
            {
                "name": name,
                "start": start,
                "end": end,
                "middle": middle,
                "angle": 90 if points_right else 270,
                "kind": kind,
                "text": text,
                "align": _alignment(place),
            }
        )
    return arrows


@lru_cache(maxsize=256)
def _empty_diagram(names: tuple[str, ...], unit: str) -> dict[str, Any]:
    """Most edits change only the arrows, and Altair takes longer than the analysis."""
    kinds = alt.Scale(
        domain=["adds", "subtracts", "result"], range=[style.BLUE, style.ORANGE, style.GREEN]
    )
    base = style.rows([]).encode(y=style.names_axis("name", names))
    coloured = base.encode(color=alt.Color("kind:N", scale=kinds))
    layers = [
        coloured.mark_rule(strokeWidth=3).encode(
            x=style.value_axis("start", heading("Position", unit)), x2=alt.X2("end:Q")
        ),
        coloured.mark_tick(thickness=2, size=12).encode(x=alt.X("start:Q")),
        coloured.mark_point(shape="triangle", filled=True, size=130, opacity=1).encode(
            x=alt.X("end:Q"), angle=alt.Angle("angle:Q", scale=None)
        ),
        base.mark_text(dy=-13, align={"expr": "datum.align"}).encode(
            x=alt.X("middle:Q"), text=alt.Text("text:N")
        ),
    ]
    return style.finished(layers, 34 * len(names) + 120)


def loop_diagram(chain: Chain) -> dict[str, Any]:
    arrows = _arrows(chain)
    empty = _empty_diagram(tuple(arrow["name"] for arrow in arrows), chain.unit)
    return deepcopy(empty) | {"datasets": dict.fromkeys(empty["datasets"], arrows)}
