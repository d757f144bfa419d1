"""Input past a limit is refused in plain words, under a cap on memory and processor time."""

import multiprocessing
import os
import sys

import pytest

from tests.oversized import CASES
from tolcore.cli import main

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def processes():
    """Each case has a process of its own. Forking saves importing the package in each."""
    if sys.platform != "linux":
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__, "openpyxl", "tolcore.cli.analyze", "tolcore.cli.fit"])
    return context


def capped_command(command, folder):
    for descriptor, name in ((1, "out"), (2, "err")):
        with (folder / name).open("wb") as file:
            os.dup2(file.fileno(), descriptor)
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (2 * 1024**3,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
    sys.exit(main([command, str(folder / "upload")]))


@pytest.mark.parametrize("case", CASES)
def test_refused(case, tmp_path, processes):
    command, content, refusal = CASES[case]
    (file := tmp_path / "upload").write_bytes(content())
    process = processes.Process(target=capped_command, args=(command, tmp_path))
    process.start()
    process.join()
    file.unlink()
    assert (process.exitcode, (tmp_path / "out").read_bytes()) == (2, b"")
    (message,) = (tmp_path / "err").read_text("utf-8", errors="replace").splitlines()
    assert refusal in message
    assert len(message) < 300
