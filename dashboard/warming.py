"""Loads what the pages need before the server answers, so that no visitor waits for it."""

from __future__ import annotations

import gc
import pkgutil
from contextlib import suppress
from importlib import import_module

import dashboard
import tolcore
from dashboard.report.svg import RENDERER
from dashboard.widgets import chart_style

_NOT_FOR_IMPORT = {"dashboard.app", "dashboard.launcher"}
# Our own modules and Streamlit import these only when they first use them.
_LATE = (
    *("scipy.fft", "scipy.interpolate", "scipy.ndimage", "scipy.stats"),
    *("openpyxl", "pyarrow", "plotly.io", "plotly.tools", "streamlit.emojis"),
    *("pyarrow.pandas_compat", "streamlit.material_icon_names"),
)


def _draw_each_kind_of_chart() -> None:
    """Plotly imports the classes of a trace when it first meets one."""
    chart = chart_style.figure("x", "y").add_bar(x=[0], y=[0], marker_color=chart_style.BLUE)
    chart_style.add_line(chart, [0], [0], "line", chart_style.BLUE)
    chart_style.add_limits(chart, 0, 1)
    chart.add_scatter3d(x=[0], y=[0], z=[0]).add_mesh3d(x=[0], y=[0], z=[0]).to_json()
    chart_style.finished(chart_style.limit_rules(0, 1), 100)


def warm_up() -> None:
    with suppress(OSError):  # the report then says that it cannot draw
        RENDERER.start()
    for package in (dashboard, tolcore):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if module.name not in _NOT_FOR_IMPORT:
                import_module(module.name)
    for name in _LATE:
        import_module(name)
    _draw_each_kind_of_chart()
    gc.freeze()  # or every full collection would walk all of this, and halt the users meanwhile
