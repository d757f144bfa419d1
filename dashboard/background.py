"""Calculations off the script's thread, so that saving an edit never waits for one.

Streamlit takes a new edit only while the script calls it. So the script waits in short steps, and
a calculation that an edit has outdated is told to stop.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import TypeVar

import streamlit as st

from tolcore.model.outcome import Progress, is_abandoned, stop_if_abandoned

T = TypeVar("T")
# Steps grow with the wait, or many waiting users would keep the server busy.
_SHORTEST_STEP, _LONGEST_STEP = 0.015, 0.12
_on_this_thread = threading.local()


@contextmanager
def _started(compute: Callable[[], T]) -> Iterator[Future[T]]:
    outcome, unwanted = Future[T](), threading.Event()
    lock = st.session_state.setdefault("one calculation at a time", threading.Lock())

    def work() -> None:
        is_abandoned.set(unwanted.is_set)
        with lock:
            try:
                stop_if_abandoned()
                outcome.set_result(compute())
            except BaseException as error:
                outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    try:
        yield outcome
    finally:
        unwanted.set()


def _wait(outcome: Future[T], deadline: float) -> bool:
    step = _SHORTEST_STEP
    while not wait([outcome], max(0.0, min(step, deadline - time.monotonic()))).done:
        step = min(1.15 * step, _LONGEST_STEP)
        if time.monotonic() > deadline:
            return False
        st.session_state.get("workspace")  # any call lets Streamlit end this run for a new one
        if draw := getattr(_on_this_thread, "draw_progress", None):
            draw()
    return True


def pause(seconds: float) -> None:
    """A new edit ends it."""
    _wait(Future[None](), time.monotonic() + seconds)


def calculated(compute: Callable[[], T]) -> T:
    """The result of `compute`, which must not call Streamlit."""
    with _started(compute) as outcome:
        _wait(outcome, float("inf"))
        return outcome.result()


def finishes_within(seconds: float, compute: Callable[[], object]) -> bool:
    with _started(compute) as outcome:
        if is_done := _wait(outcome, time.monotonic() + seconds):
            outcome.result()  # raises what the calculation raised
        return is_done


@contextmanager
def progress(label: str) -> Iterator[Progress]:
    """A bar for the calculations inside, which appears only if they take long."""
    place, due, done = st.empty(), time.monotonic() + 0.2, 0.0
    script_thread = threading.current_thread()

    def draw() -> None:
        nonlocal due
        if time.monotonic() > due:
            place.progress(min(1.0, done), label)
            due = time.monotonic() + 0.5

    def report(share: float) -> None:
        nonlocal done
        done = share
        stop_if_abandoned()
        if threading.current_thread() is script_thread:
            draw()

    outer, _on_this_thread.draw_progress = getattr(_on_this_thread, "draw_progress", None), draw
    try:
        yield report
    finally:
        _on_this_thread.draw_progress = outer
        place.empty()
