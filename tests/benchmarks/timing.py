import statistics
import time


def median_seconds(*functions, repeats=9):
    """The median time of each function. They take turns, so that drift hits all alike."""
    times = [[] for _ in functions]
    for _ in range(repeats + 1):
        for function, taken in zip(functions, times, strict=True):
            start = time.perf_counter()
            function()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken[1:]) for taken in times]


def report(name, value, target, detail=""):
    print(f"{name:<58}{value:>9.2f}   target {target:<9}{detail}", flush=True)
