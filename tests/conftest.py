import gc
import os
from itertools import islice
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.server import Server

# Before numpy is imported. The workers fill the cores, and idle BLAS threads spin.
for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
# Or glibc hands each freed array back to the system, and the next one pays for its pages again.
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(128 * 1024**2))
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(32 * 1024**2))
# Or each server and command that a test starts would compile the whole project anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

untimed = settings(deadline=None, suppress_health_check=[HealthCheck.too_slow], database=None)
settings.register_profile("seeded", untimed, derandomize=True, max_examples=40)
settings.register_profile("fuzz", untimed, derandomize=False, max_examples=1000)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One for all the tests of a worker, as a start takes seconds."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        assert not (running.folder / "data").exists()
        yield running
    assert "Traceback" not in running.log.read_text(encoding="utf-8")


@pytest.hookimpl(wrapper=True)
def pytest_xdist_auto_num_workers(config):
    """No workers for one file or test, or with -s, so that it starts at once and can print.

    Otherwise one more than there are cores, as a browser test mostly waits.
    """
    cores = yield
    files = {Path(argument.partition("::")[0]) for argument in config.args}
    is_one_file = len(files) == 1 and files.pop().suffix == ".py"
    return 0 if is_one_file or config.getoption("capture") == "no" else min(cores + 1, 8)


def needs_server(item):
    return bool({"server", "browser"} & set(getattr(item, "fixturenames", ())))


def in_order_for(workers, items):
    """Each worker starts with an equal run of the list. All but the last begin with the browser.

    So the last starts no browser and no server, and the run ends with short tests.
    """
    with_server = [item for item in items if needs_server(item)]
    others = (item for item in items if not needs_server(item))
    ordered = []
    for worker in range(workers - 1):
        own = with_server[worker :: workers - 1]
        ordered += [*own, *islice(others, max(0, len(items) // workers - len(own)))]
    return [*ordered, *others]


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        is_long_module = item.path.name in {"test_fuzz.py", "test_pages.py", "test_rare_rates.py"}
        if is_long_module or needs_server(item):
            item.add_marker(pytest.mark.slow)
    yield
    workers = getattr(config, "workerinput", {}).get("workercount", 1)
    if workers > 2:
        items[:] = in_order_for(workers, items)


def pytest_collection_finish():
    gc.freeze()  # or every full collection would walk all the imported libraries
    gc.set_threshold(20_000)
