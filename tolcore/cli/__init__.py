"""The `tolcore` command line."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence

from tolcore.cli.arguments import parser_of_commands
from tolcore.cli.common import BAD_INPUT, RAN
from tolcore.model.errors import InputError


def _with_formula_attached(arguments: Sequence[str]) -> list[str]:
    """A formula such as `-x+y` would otherwise be taken for a flag."""
    words = list(arguments)
    if "--formula" in words[:-1]:
        at = words.index("--formula")
        words[at : at + 2] = [f"--formula={words[at + 1]}"]
    return words


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe has no σ or ✓
    try:
        options = parser_of_commands().parse_args(
            _with_formula_attached(sys.argv[1:] if arguments is None else arguments)
        )
        return int(options.run(options))
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return RAN
    except InputError as error:
        more = len(error.problems) - 1
        print(f"tolcore: {error}" + (f" ({more} more to mend.)" if more else ""), file=sys.stderr)
        return BAD_INPUT
