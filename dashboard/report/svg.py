"""Charts as SVG. The renderer holds Python's global lock, so it runs in a process of its own.

That process is kept, as starting it takes longer than drawing a report. It ends with the server.
"""

from __future__ import annotations

import json
import subprocess
import sys
from contextlib import suppress
from functools import lru_cache
from threading import Lock, Timer

_PATIENCE_SECONDS = 120


class RenderingFailed(Exception):
    pass


class Renderer:
    """It takes a line of JSON with the charts, and answers with a line that has their pictures."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = Lock()

    def start(self) -> subprocess.Popen[bytes]:
        if self._process is None or self._process.poll() is not None:
            command = [sys.executable, "-P", __file__]
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        return self._process

    def _answer(self, line: bytes) -> bytes:
        process = self.start()
        assert process.stdin and process.stdout
        watchdog = Timer(_PATIENCE_SECONDS, process.kill)
        watchdog.daemon = True
        watchdog.start()
        try:
            process.stdin.write(line)
            process.stdin.flush()
            return process.stdout.readline()
        finally:
            watchdog.cancel()

    def render(self, specifications: str) -> list[str]:
        with self._lock:
            with suppress(OSError, ValueError):
                return json.loads(self._answer(f"{specifications}\n".encode()))
            if self._process:  # whatever state it is in, the next report gets a new one
                self._process.kill()
                self._process.wait()
        raise RenderingFailed


RENDERER = Renderer()


@lru_cache(maxsize=8)
def rendered(specifications: str) -> list[str]:
    """From a JSON list of Vega-Lite specifications, on one line."""
    return RENDERER.render(specifications)


def _serve() -> None:
    from vl_convert import vegalite_to_svg

    vegalite_to_svg({"mark": "point"})  # the first chart loads the renderer
    for line in sys.stdin.buffer:
        pictures = [vegalite_to_svg(chart, allowed_base_urls=[]) for chart in json.loads(line)]
        print(json.dumps(pictures), flush=True)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt, BrokenPipeError):  # the server has stopped
        _serve()
