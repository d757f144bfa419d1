"""Fifty users at once on one real server, one of them in a long simulation."""

import random
import re
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from dashboard.storage.store import Store
from tests.benchmarks.studies import HALF_WIDTHS, stored, typed_chain
from tests.benchmarks.timing import report
from tests.server import Server
from tests.websocket_user import User


def engineer(server, number, edits, pause):
    """Edits a study of their own, simulates after every fourth edit, and checks each answer."""
    title, rng = f"Study of user {number}.", random.Random(number)
    study, taken = stored(server, typed_chain(title=title)), {"edit": [], "simulation": []}
    with User(server, study) as user:
        time.sleep(rng.uniform(0, pause))
        user.run()
        for step in range(1, edits + 1):
            time.sleep(pause * rng.uniform(0.5, 1.5))
            tolerance = round(0.5 + number / 10 + step / 1000, 3)
            taken["edit"].append(user.run(first_tolerance=str(tolerance)))
            lowest = re.search(r"([\d.]+) to [\d.]+ mm in the worst case", user.shown)[1]
            assert abs(float(lowest) - (200 - tolerance - HALF_WIDTHS[1:].sum())) < 1e-4
            assert set(re.findall(r"Study of user \d+\.", user.shown)) == {title}
            if step % 4 == 0:
                taken["simulation"].append(user.run("simulation"))
                assert "<dt>Simulated</dt><dd>1,000,000" in user.shown
                user.run()
        assert user.query == f"study={study}"
    kept = Store(server.folder / "data").load(study)
    assert (kept.number, kept.draft.rows[0].tolerance) == (edits + 1, str(tolerance))
    return taken


def long_simulations(server, stop):
    taken = []
    while not stop.is_set():
        draft = typed_chain(200).with_settings(samples="10000000", seed=str(len(taken)))
        with User(server, stored(server, draft)) as user:
            taken.append(user.run("simulation"))
    return taken


def work_together(server, engineers, edits, pause):
    with ThreadPoolExecutor(len(engineers)) as pool:
        done = list(pool.map(lambda number: engineer(server, number, edits, pause), engineers))
    return {kind: [x for taken in done for x in taken[kind]] for kind in done[0]}


def megabytes(server, field):
    status = Path(f"/proc/{server.process.pid}/status")
    if not status.exists():
        return float("nan")
    return int(re.search(rf"{field}:\s*(\d+)", status.read_text(encoding="utf-8"))[1]) / 1024


def team_load():
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        alone, stop = work_together(server, [0], 12, 0.2), threading.Event()
        idle = megabytes(server, "VmRSS")
        with ThreadPoolExecutor(1) as pool:
            long_runs = pool.submit(long_simulations, server, stop)
            try:
                together = work_together(server, range(1, 50), 16, 3)
            finally:
                stop.set()
        assert "Traceback" not in server.log.read_text(encoding="utf-8")
        for kind, times in together.items():
            median, slow, single = *np.percentile(times, [50, 95]), np.median(alone[kind])
            detail = (
                f"median {1000 * median:.0f} ms, 95th percentile {1000 * slow:.0f} ms, "
                f"alone {1000 * single:.0f} ms"
            )
            report(f"Fifty users, {kind}, times one user", median / single, "none", detail)
        slow = np.percentile(together["edit"], 95)
        report("Fifty users, an edit's 95th percentile, s", slow, "< 1")
        detail = (
            f"{idle:.0f} MB after one user; long runs took {np.median(long_runs.result()):.0f} s"
        )
        report("Fifty users, peak memory, MB", megabytes(server, "VmHWM"), "none", detail)


BENCHMARKS = [team_load]
