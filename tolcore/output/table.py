"""A table of finished text."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

PASS, FAIL, NOTHING = "✓ Pass", "✗ Fail", "–"
STATUS_ICONS = {"pass": "✓", "statistical": "△", "unsure": "△", "fail": "✗", "open": "○"}


@dataclass(frozen=True)
class Table:
    """A row that is shorter than the header lets its last cell span the remaining columns."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def as_text(self) -> str:
        lines = [self.header, *self.rows]
        widths = [
            max(len(line[column]) for line in lines if len(line) == len(self.header))
            for column in range(len(self.header))
        ]
        return "\n".join(
            "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=False)).rstrip()
            for line in lines
        )


def verdict_text(passes: bool | None) -> str:
    return {None: NOTHING, True: PASS, False: FAIL}[passes]


def heading(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name
