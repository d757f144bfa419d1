"""The commands, and the flags that they share."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from tolcore.model.errors import InputError
from tolcore.version import __version__

# Each is a module beside this one, with `add_arguments` and `run`.
_COMMANDS = {
    "analyze": "Compare the stack methods on a chain.",
    "fit": "Fit distributions to measurements, and derive a tolerance.",
    "allocate": "Find tolerances that meet the limits.",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # Abbreviated flags would stop working whenever a flag is added.
        super().__init__(allow_abbrev=False, **options)
        # Lets `--lower -0,05` and `--lower -1e-3` be values rather than unknown flags.
        self._negative_number_matcher = re.compile(r"-[.,]?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}.", f"See `{self.prog} --help`.")


def _add_shared(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--lower", metavar="X", help="lower limit")
    sub.add_argument("--upper", metavar="X", help="upper limit")
    sub.add_argument("--json", action="store_true", help="print one JSON object")
    sub.add_argument("--sheet", metavar="NAME", help="of a workbook")
    hidden = "; `hidden ignored` leaves out the rows that a workbook hides"
    for flag, what, more in (("--role", "COLUMN", ""), ("--line-role", "LINE", hidden)):
        sub.add_argument(
            flag,
            nargs=2,
            action="append",
            metavar=(what, "ROLE"),
            help=f"what a {what.lower()} holds, by its title or number; may be repeated{more}",
        )


def parsed(words: Sequence[str]) -> argparse.Namespace:
    """Only the command that is named is imported."""
    parser = _Parser(prog="tolcore", description="Tolerance stack-up analysis.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    named = next((word for word in words if word in _COMMANDS), None)
    for name, summary in _COMMANDS.items():
        sub = commands.add_parser(name, help=summary, description=summary)
        if name == named:
            command = import_module(f"tolcore.cli.{name}")
            _add_shared(sub)
            command.add_arguments(sub)
            sub.set_defaults(run=command.run)
    return parser.parse_args(words)
