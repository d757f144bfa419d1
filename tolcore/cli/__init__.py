"""The `tolcore` command line."""

from __future__ import annotations

import gc
import sys
from collections.abc import Sequence

from tolcore.cli.arguments import parsed
from tolcore.cli.common import BAD_INPUT
from tolcore.cli.console import print_quietly, spell_out_missing_signs
from tolcore.model.errors import InputError


def _with_formula_attached(arguments: Sequence[str]) -> list[str]:
    """A formula such as `-x+y` would otherwise be taken for a flag."""
    words = list(arguments)
    if "--formula" in words[:-1]:
        at = words.index("--formula")
        words[at : at + 2] = [f"--formula={words[at + 1]}"]
    return words


def _run(words: Sequence[str]) -> int:
    try:
        options = parsed(_with_formula_attached(words))
        return int(options.run(options))
    except InputError as error:
        more = len(error.problems) - 1
        print(f"tolcore: {error}" + (f" ({more} more to mend.)" if more else ""), file=sys.stderr)
        return BAD_INPUT


def main(arguments: Sequence[str] | None = None) -> int:
    spell_out_missing_signs()
    if arguments is not None:
        return _run(arguments)
    # Collecting, while importing and again at the exit, would take a fifth of a short run.
    gc.set_threshold(200_000)
    try:
        return _run(sys.argv[1:])
    finally:
        print_quietly("", end="")  # what `--help` has left in the buffer
        gc.freeze()
