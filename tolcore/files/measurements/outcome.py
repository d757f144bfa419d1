"""How a measurement file is to be read, and what was read from it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from tolcore.draft.measurements import Layout
from tolcore.files.measurements.cells import Skipped
from tolcore.files.roles import Answers, Survey
from tolcore.files.text import Remark
from tolcore.model.measured import Characteristic


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The user's corrections. None leaves a choice to the reader."""

    sheet: str | None = None
    separator: str | None = None
    header_line: int | None = None  # 0 for no header
    layout: Layout | None = None
    decimal: str | None = None
    answers: Answers = field(default_factory=Answers)


@dataclass(frozen=True, eq=False)
class Reading:
    name: str
    characteristics: Sequence[Characteristic]
    used: ReadOptions
    skipped: Skipped
    notes: Sequence[str]
    sheets: Sequence[str] = ()
    survey: Survey | None = None  # of a table

    @property
    def warnings(self) -> list[str]:
        """The doubts that could change a number."""
        found = [note for note in dict.fromkeys(self.notes) if not isinstance(note, Remark)]
        if unreadable := self.skipped.unreadable:
            count = "A cell or line" if unreadable == 1 else f"{unreadable:,} cells or lines"
            found.append(f"{count} could not be read. The parts left out may be the bad ones.")
        return found
