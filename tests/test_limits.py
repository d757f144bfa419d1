"""Input past a limit is refused in plain words, under a cap on memory and processor time."""

import subprocess
import sys

import pytest

from tests.browser.driver import ROOT
from tests.oversized import CASES

CAPPED_COMMAND = """
import sys
from tolcore.cli import main
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_DATA, (2 * 1024**3,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
sys.exit(main(sys.argv[1:]))
"""


@pytest.mark.parametrize("case", CASES)
def test_refused(case, tmp_path):
    command, content, refusal = CASES[case]
    (file := tmp_path / "upload").write_bytes(content())
    done = subprocess.run(
        [sys.executable, "-c", CAPPED_COMMAND, command, file], cwd=ROOT, capture_output=True
    )
    file.unlink()
    (message,) = done.stderr.decode(errors="replace").splitlines()
    assert (done.returncode, done.stdout) == (2, b"")
    assert refusal in message
    assert len(message) < 300
