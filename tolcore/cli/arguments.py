"""The commands and their flags."""

from __future__ import annotations

import argparse
import re
from typing import Any, NoReturn, get_args

from tolcore.cli.chains import VERDICT, run_allocate, run_analyze
from tolcore.cli.measurements import run_fit
from tolcore.cost.curves import FLAT, INDICES
from tolcore.cost.resizing import ROUNDINGS
from tolcore.cost.strategies import STRATEGIES
from tolcore.cost.target import CLOSED_FORMS
from tolcore.files.delimited import SEPARATORS
from tolcore.files.measurements.structure import Layout
from tolcore.fitting.fits import FIT_FAMILIES
from tolcore.model.errors import InputError
from tolcore.stack.methods import (
    METHODS,
)
from tolcore.version import __version__

_TARGET_HELP = "for every requirement, such as '100 ppm', 'Cpk 1.33' or 'worst case'"
_CONDITION_HELP = "such as 'cold: -40' or 'warm-up: 30; shaft 90'; may be repeated"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # Abbreviated flags would stop working whenever a flag is added.
        super().__init__(allow_abbrev=False, **options)
        # Lets `--lower -0,05` and `--lower -1e-3` be values rather than unknown flags.
        self._negative_number_matcher = re.compile(r"-[.,]?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}.", f"See `{self.prog} --help`.")


def parser_of_commands() -> argparse.ArgumentParser:
    parser = _Parser(prog="tolcore", description="Tolerance stack-up analysis.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: object, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary)
        sub.set_defaults(run=run)
        sub.add_argument("--lower", metavar="X", help="lower limit")
        sub.add_argument("--upper", metavar="X", help="upper limit")
        sub.add_argument("--json", action="store_true", help="print one JSON object")
        sub.add_argument("--sheet", metavar="NAME", help="of a workbook")
        for flag, what in (("--role", "COLUMN"), ("--line-role", "LINE")):
            sub.add_argument(
                flag,
                nargs=2,
                action="append",
                metavar=(what, "ROLE"),
                help=f"what a {what.lower()} holds, by its title or number; may be repeated",
            )
        return sub

    sub = command("analyze", run_analyze, "Compare the stack methods on a chain.")
    sub.add_argument("file", metavar="FILE", help="a chain table or a study file")
    sub.add_argument("--coverage", metavar="P", help="share inside the interval (default 0.9973)")
    sub.add_argument("--mean-shift", metavar="ETA", help="default mean shift (default 0.2)")
    sub.add_argument("--samples", metavar="N", help="Monte Carlo samples (default 1000000)")
    sub.add_argument("--seed", metavar="N", help="Monte Carlo seed (default 1)")
    sub.add_argument("--formula", metavar="TEXT", help="the result, from the dimensions' names")
    sub.add_argument(
        "--correlate", nargs=3, action="append", metavar=("A", "B", "RHO"), help="may be repeated"
    )
    sub.add_argument("--target", metavar="TEXT", help=_TARGET_HELP)
    sub.add_argument("--condition", action="append", metavar="TEXT", help=_CONDITION_HELP)
    sub.add_argument(
        "--groups", nargs=3, metavar=("N", "A", "B"), help="sort rows A and B into N groups"
    )
    sub.add_argument(
        "--measurements",
        action="append",
        metavar="FILE",
        help="fit each characteristic to the row of its name; may be repeated",
    )
    sub.add_argument(
        "--check",
        choices=[*METHODS, VERDICT],
        metavar="METHOD",
        help="exit 1 unless this method passes; `verdict` goes by the verdict",
    )

    sub = command("fit", run_fit, "Fit distributions to measurements, and derive a tolerance.")
    sub.add_argument("files", nargs="+", metavar="FILE", help="a table, a report, Q-DAS or QIF")
    sub.add_argument("--column", metavar="NAME", help="only this characteristic")
    sub.add_argument(
        "--family",
        action="append",
        choices=FIT_FAMILIES,
        metavar="NAME",
        help="only this family; may be repeated",
    )
    sub.add_argument(
        "--where",
        nargs=2,
        action="append",
        metavar=("COLUMN", "TEXT"),
        help="only parts with this text",
    )
    sub.add_argument("--subgroup", metavar="COLUMN", help="the column that names the subgroups")
    sub.add_argument("--mixture", metavar="COLUMN", help="fit a normal to each of its groups")
    sub.add_argument("--ppk", metavar="X", help="the Ppk that is required (default 1)")
    sub.add_argument("--natural-zero", choices=["yes", "no"], help="as for a flatness")
    sub.add_argument("--separator", choices=SEPARATORS.values())
    sub.add_argument("--header-line", type=int, metavar="N", help="0 for no header")
    sub.add_argument("--layout", choices=get_args(Layout))
    sub.add_argument("--decimal", choices=[".", ","], metavar="MARK", help=". or ,")

    sub = command("allocate", run_allocate, "Find tolerances that meet the limits.")
    sub.add_argument("file", metavar="FILE", help="a chain table or a study file")
    sub.add_argument("--target", metavar="TEXT", help=_TARGET_HELP)
    sub.add_argument("--condition", action="append", metavar="TEXT", help=_CONDITION_HELP)
    goal = sub.add_mutually_exclusive_group()
    goal.add_argument("--method", metavar="METHOD", help=", ".join(CLOSED_FORMS))
    goal.add_argument("--ppm", metavar="X", help="at most this rate outside, by convolution")
    sub.add_argument("--strategy", choices=STRATEGIES, default="least_cost")
    values = sub.add_mutually_exclusive_group()
    values.add_argument("--step", metavar="X", help="round to multiples of this")
    values.add_argument("--round", choices=ROUNDINGS, help="preferred values, or ISO 286 grades")
    sub.add_argument("--index", choices=INDICES, default=FLAT, help="of cost, without prices")
    return parser
