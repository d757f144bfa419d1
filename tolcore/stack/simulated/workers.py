"""The threads that all simulations of a process share, one for each core.

With threads of its own for each, a few simulations at once would leave no core for an edit.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

T = TypeVar("T")
CORES = min(os.cpu_count() or 1, 8)


@cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    """A forked process has none of its parent's threads, and so needs its own."""
    return ThreadPoolExecutor(CORES)


def in_turn(tasks: Iterable[Callable[[], T]], at_once: int = 2 * CORES) -> Generator[T, None, None]:
    """Their results, in order. Only a few wait at a time, so a long run holds up no short one."""
    waiting = deque[Future[T]]()
    try:
        for task in tasks:
            waiting.append(_pool(os.getpid()).submit(task))
            if len(waiting) >= at_once:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        wait([future for future in waiting if not future.cancel()])
