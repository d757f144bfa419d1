"""The command as a process of its own."""

import os
import subprocess
import sys

import pytest

from tests.chains import HOUSING_CSV
from tests.server import ROOT

MAIN = "import sys; from tolcore.cli import main; code = main(); {}; sys.exit(code)"


@pytest.fixture
def command(tmp_path):
    (tmp_path / "chain.csv").write_text(HOUSING_CSV.replace("Sleeve", "Čep 轴"), encoding="utf-8")
    words = ["analyze", str(tmp_path / "chain.csv"), "--lower", "0.05", "--samples", "2000"]
    return lambda *more, then="pass": [sys.executable, "-c", MAIN.format(then), *words, *more]


@pytest.mark.parametrize("encoding", ["cp1252", "cp437"])
def test_a_narrow_console_gets_words_and_no_question_marks(command, encoding):
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    done = subprocess.run(command(), cwd=ROOT, env=environment, capture_output=True, check=True)
    text = done.stdout.decode(encoding)
    assert "?" not in text
    assert all(words in text for words in ("x Fail", "+ Pass", "Cep \\u8f74"))
    assert "±3sigma" in text or "±3σ" in text


def test_a_closed_pipe_gives_no_traceback_and_keeps_the_exit_code(command):
    reading, writing = os.pipe()
    os.close(reading)
    buffered = os.environ | {"PYTHONUNBUFFERED": ""}
    for words, code in ((command("--check", "worst_case"), 1), (command("--help"), 0)):
        done = subprocess.run(words, cwd=ROOT, env=buffered, stdout=writing, stderr=subprocess.PIPE)
        assert (done.returncode, done.stderr) == (code, b"")
    os.close(writing)


def test_a_plain_chain_imports_nothing_slow(command):
    listing = "print(*sys.modules, file=sys.stderr)"
    done = subprocess.run(command(then=listing), cwd=ROOT, capture_output=True, text=True)
    slow = {"scipy.optimize", "scipy.stats", "pandas", "tolcore.cost", "tolcore.files.measurements"}
    assert "scipy.special" in done.stderr.split()
    assert not slow & set(done.stderr.split())
