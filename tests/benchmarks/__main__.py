"""Run every benchmark, or those whose names are given."""

import sys

from tests.benchmarks import core, fitting, pages, rare, simulation, team, workbooks

MODULES = core, simulation, rare, fitting, workbooks, pages, team

for benchmark in (benchmark for module in MODULES for benchmark in module.BENCHMARKS):
    if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
        benchmark()
