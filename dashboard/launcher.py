"""The `tolerance-dashboard` command."""

from __future__ import annotations

import argparse
import gc
import os
import threading
import time
from collections.abc import Sequence
from pathlib import Path

from dashboard.paths import APP_SCRIPT, DATA_DIR_VARIABLE, ROOT, data_dir
from dashboard.storage.backup import back_up
from dashboard.storage.database import FILE_NAME, StoreError


def _with_absolute_paths(options: Sequence[str]) -> list[str]:
    """Streamlit's file options, resolved before the working directory changes."""
    resolved: list[str] = []
    for option in options:
        flag, equals, value = option.partition("=")
        if equals and flag.endswith("File"):
            option = f"{flag}={Path(value).resolve()}"
        elif resolved and resolved[-1].startswith("--") and resolved[-1].endswith("File"):
            option = str(Path(option).resolve())
        resolved.append(option)
    return resolved


def _collect_garbage_now_and_then() -> None:
    """Streamlit would after every run, which costs more than the run and halts all other users."""
    while True:
        time.sleep(20)
        gc.collect()


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="tolerance-dashboard",
        description="Start the tolerance dashboard. Other options are passed on to Streamlit.",
        allow_abbrev=False,
    )
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (127.0.0.1)")
    parser.add_argument("--port", type=int, default=8501, help="port to listen on (8501)")
    parser.add_argument("--data-dir", type=Path, metavar="DIR", help="where studies are kept")
    parser.add_argument(
        "--backup", type=Path, metavar="FILE", help="copy the database to a new file, and stop"
    )
    options, others = parser.parse_known_args(arguments)
    if options.data_dir:
        os.environ[DATA_DIR_VARIABLE] = str(options.data_dir.expanduser().resolve())
    elif os.environ.get(DATA_DIR_VARIABLE):
        os.environ[DATA_DIR_VARIABLE] = str(data_dir().resolve())
    if options.backup:
        try:
            return back_up(data_dir() / FILE_NAME, options.backup)
        except StoreError as error:
            parser.exit(2, f"{error}\n")
    others = _with_absolute_paths(others)
    os.chdir(ROOT)  # Streamlit reads .streamlit/config.toml from the working directory

    from streamlit import net_util
    from streamlit.web import cli

    from dashboard.warming import warm_up

    # Streamlit asks the internet for this machine's address at start-up and whenever a request
    # comes from another origin. No option turns the second off.
    net_util.get_external_ip = lambda: None  # type: ignore[assignment]
    net_util.get_internal_ip = lambda: None
    warm_up()
    threading.Thread(target=_collect_garbage_now_and_then, daemon=True).start()
    own = ["--server.address", options.host, "--server.port", str(options.port)]
    own += ["--runner.postScriptGC", "false"]
    cli.main(["run", str(APP_SCRIPT), *own, *others], prog_name="tolerance-dashboard")


if __name__ == "__main__":
    main()
