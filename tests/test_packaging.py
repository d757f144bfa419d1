import subprocess
import sys
import zipfile

import pytest

from tests.server import ROOT


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(folder)]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


@pytest.mark.slow
def test_the_wheel_runs_the_app_without_the_repository(installed, tmp_path):
    assert not (installed / "pages").exists()
    script = f"""
import os, sys
sys.path.insert(0, {str(installed)!r})
from dashboard import paths
from streamlit.testing.v1 import AppTest
os.environ[paths.DATA_DIR_VARIABLE] = "."
assert paths.ROOT.name == "_bundled" and (paths.ROOT / ".streamlit" / "config.toml").exists()
from dashboard.manual import manual_html
assert "A design review" in manual_html()
app = AppTest.from_file(str(paths.APP_SCRIPT), default_timeout=60).run()
assert not app.exception
assert any("0.04 to 0.56" in element.proto.body for element in app.get("html"))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
