"""The threads of simulations. Runs at the same time share one for each core.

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
_CORES = min(os.cpu_count() or 1, 8)
_runs: set[ThreadPoolExecutor] = set()  # the own threads of those under way


@cache
def _shared(process_id: int) -> ThreadPoolExecutor:
    """A forked process has none of its parent's threads, and so needs its own."""
    return ThreadPoolExecutor(_CORES)


def in_turn(
    tasks: Iterable[Callable[[], T]], threads: int | None = None
) -> Generator[T, None, None]:
    """Their results, in order. Only a few wait at a time, so a long run holds up no short one."""
    own, waiting = ThreadPoolExecutor(threads or _CORES), deque[Future[T]]()
    _runs.add(own)
    try:
        for task in tasks:
            # New threads are a third faster than kept ones, so a run that is alone uses its own.
            pool = own if len(_runs) == 1 else _shared(os.getpid())
            waiting.append(pool.submit(task))
            if len(waiting) >= 2 * _CORES:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        wait([future for future in waiting if not future.cancel()])
        own.shutdown()
        _runs.remove(own)
