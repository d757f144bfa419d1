"""A cap on a child process's memory, for systems on which it cannot set one itself."""

from __future__ import annotations

import ctypes
import mmap
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

_INTERVAL = 0.02


def _used_bytes(pid: int) -> int:
    if sys.platform == "win32":
        kernel = ctypes.WinDLL("kernel32")
        kernel.OpenProcess.restype = ctypes.c_void_p
        process = ctypes.c_void_p(kernel.OpenProcess(0x1000, False, pid))  # only to query it
        # PROCESS_MEMORY_COUNTERS on 64 bits: two 32-bit numbers, the peak, the working set, ...
        counters = (ctypes.c_size_t * 9)()
        kernel.K32GetProcessMemoryInfo(process, counters, ctypes.sizeof(counters))
        kernel.CloseHandle(process)
        return counters[2]
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * mmap.PAGESIZE


def run_watched(command: list[str], data: bytes, most: int, seconds: float) -> bytes | None:
    """What the command prints for this input, or None if it ran out of memory."""
    pipe, finished, too_large = subprocess.PIPE, threading.Event(), threading.Event()

    def watch() -> None:
        with suppress(OSError, AttributeError):  # it has ended, or the system does not tell
            while not finished.wait(_INTERVAL):
                if _used_bytes(child.pid) > most:
                    too_large.set()
                    child.kill()

    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as child:
        threading.Thread(target=watch, daemon=True).start()
        try:
            printed, errors = child.communicate(data, seconds)
        finally:
            finished.set()
            child.kill()
    if too_large.is_set() or b"memory allocation" in errors or b"MemoryError" in errors:
        return None
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command, stderr=errors)
    return printed
