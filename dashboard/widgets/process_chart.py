"""The small picture of one row's process between its limits."""

from typing import Any

import altair as alt
import numpy as np

from dashboard.widgets import chart_style as style
from tolcore.model.dimension import Dimension
from tolcore.output.table import heading


def process_picture(row: Dimension) -> Any:
    process = row.deviation.plus(row.midpoint)
    low, high = process.ppf([1e-3, 1 - 1e-3]).tolist()
    low, high = min(low, row.minimum), max(high, row.maximum)
    edges = np.linspace(low - 0.06 * (high - low), high + 0.06 * (high - low), 162)
    points = zip((edges[1:] + edges[:-1]) / 2, process.density(edges), strict=True)
    area = style.rows({"x": float(x), "density": float(y)} for x, y in points)
    shape = area.mark_area(color=style.BLUE, opacity=0.6).encode(
        x=style.value_axis("x", heading(row.name, row.unit)), y=alt.Y("density:Q", axis=None)
    )
    return style.finished([shape, *style.limit_rules(row.minimum, row.maximum)], 190)
