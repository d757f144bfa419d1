"""Run every benchmark, or those whose names are given."""

import sys

from tests.benchmarks import core, pages, team, workbooks

for benchmark in core.BENCHMARKS + workbooks.BENCHMARKS + pages.BENCHMARKS + team.BENCHMARKS:
    if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
        benchmark()
