"""Where the app's own files and the users' data are."""

import os
from pathlib import Path

from platformdirs import user_data_path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the pages and the Streamlit settings inside the package.
ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
APP_SCRIPT = _PACKAGE / "app.py"
ASSETS = _PACKAGE / "assets"
DATA_DIR_VARIABLE = "TOLERANCE_DASHBOARD_DATA"
# By script name, which is also the URL path.
PAGES = {
    "chain": "Chain",
    "compare": "Compare",
    "simulation": "Simulation",
    "measurements": "Measurements",
    "cost": "Cost",
    "what_if": "What-if",
    "report": "Report",
}


def page_script(name: str) -> Path:
    return ROOT / "pages" / f"{name}.py"


def asset_text(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def data_dir() -> Path:
    return Path(os.environ.get(DATA_DIR_VARIABLE) or user_data_path("tolerance-dashboard", False))
