"""The steps that Undo and Redo go through, bounded by their number and by their size."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass

from dashboard.storage.saved_study import SavedStudy
from tolcore.draft.converting import UnitChange
from tolcore.draft.records import Draft

MOST_STEPS = 200
MOST_BYTES = 24 * 1024**2


def _own_bytes(draft: Draft, successor: Draft) -> int:
    """About how much memory a draft holds that its successor does not share."""
    shared = {id(row) for row in successor.rows}
    shared |= {id(x) for row in successor.rows if row.fit for x in row.fit.bulk}
    shared |= {id(item.directions) for item in successor.requirements}
    size = 2_000 + 8 * len(draft.rows)
    for row in draft.rows:
        if id(row) not in shared:
            size += 2_000 + len(row.description)
            size += sum(len(x) for x in (row.fit.bulk if row.fit else ()) if id(x) not in shared)
    kept = {id(file.content) for file in successor.measurements.files}
    size += sum(len(x.content) for x in draft.measurements.files if id(x.content) not in kept)
    if draft.picture.content is not successor.picture.content:
        size += len(draft.picture.content)
    own = (item.directions for item in draft.requirements if id(item.directions) not in shared)
    return size + 40 * sum(map(len, own))


@dataclass(frozen=True)
class Step:
    draft: Draft
    stored_as: SavedStudy
    size: int
    unit_question: UnitChange | None


class Steps(deque[Step]):
    def push(
        self,
        draft: Draft,
        stored_as: SavedStudy,
        successor: Draft,
        unit_question: UnitChange | None,
    ) -> None:
        """The newest step is kept, whatever its size."""
        self.append(Step(draft, stored_as, _own_bytes(draft, successor), unit_question))
        size = sum(step.size for step in self)
        while len(self) > MOST_STEPS or (size > MOST_BYTES and len(self) > 1):
            size -= self.popleft().size

    def without(self, stored_as: SavedStudy) -> Steps:
        return Steps(step for step in self if step.stored_as is not stored_as)
