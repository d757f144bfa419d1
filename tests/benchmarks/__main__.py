"""Run every benchmark, or those whose names are given."""

import sys

from tests.benchmarks import core

for benchmark in core.BENCHMARKS:
    if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
        benchmark()
