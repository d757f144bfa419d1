"""Charts as SVG. The renderer holds Python's global lock, so it runs in a process of its own."""

from __future__ import annotations

import json
import subprocess
import sys
from functools import lru_cache
from threading import Semaphore

_AT_ONCE = Semaphore(2)


@lru_cache(maxsize=8)
def rendered(specifications: str) -> list[str]:
    """From a JSON list of Vega-Lite specifications."""
    with _AT_ONCE:
        done = subprocess.run(
            [sys.executable, "-P", __file__],
            input=specifications.encode(),
            capture_output=True,
            check=True,
            timeout=300,
        )
    return json.loads(done.stdout)


if __name__ == "__main__":
    from vl_convert import vegalite_to_svg

    charts = json.load(sys.stdin.buffer)
    json.dump([vegalite_to_svg(chart, allowed_base_urls=[]) for chart in charts], sys.stdout)
