"""What the commands share."""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable, Sequence
from typing import Any

from tolcore.cli.console import print_quietly
from tolcore.files.roles import Answers

RAN, CHECK_FAILED, BAD_INPUT = 0, 1, 2


def given(options: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}


def answers_in(options: argparse.Namespace) -> Answers:
    return Answers(dict(options.role or ()), dict(options.line_role or ()))


def show(
    options: argparse.Namespace,
    document: Callable[[], dict[str, Any]],
    text: Callable[[], str],
    notes: Sequence[str],
    warnings: Sequence[str],
) -> None:
    if options.json:
        whole = {**document(), "warnings": list(warnings), "file_notes": list(notes)}
        print_quietly(json.dumps(whole, indent=2, allow_nan=False))
        return
    others = (f"- {note}" for note in notes if note not in warnings)
    print_quietly("\n".join([*(f"Warning: {warning}" for warning in warnings), text(), *others]))
