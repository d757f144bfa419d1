"""Where one tab's study stands in the store, and what saving it takes."""

from __future__ import annotations

import secrets
from contextlib import suppress
from typing import Literal

from dashboard.storage.database import StoreError
from dashboard.storage.store import Store, StudyChanged
from tolcore.draft.records import Draft
from tolcore.output.changes import changes_text

BLANK = "blank"  # in an address, in place of an example
State = Literal["new", "example", "snapshot", "own", "copy"]


class SavedStudy:
    """An example, a blank chain or a snapshot becomes a stored study with its first edit."""

    def __init__(self, store: Store, draft: Draft, *, example: str = "") -> None:
        self.store = store
        self.saved = draft  # as last stored, or as opened
        self.state: State = "new" if example in ("", BLANK) else "example"
        self.address = {"example": example} if example else {}
        self.number = 0
        # Names this opening of the study in the browser's edits, whatever its address becomes.
        self.opening = secrets.token_hex(8)
        # By browser tab, the number of its last edit. They are stored with the next revision.
        self.receipts: dict[str, int] = {}
        self.last_change: str | None = None  # in words, once this tab has written to the study
        # Why the last save failed; blank if it did not.
        self.trouble = ""
        # The study that changed elsewhere while this tab edited it.
        self.parted_from = ""

    @classmethod
    def opened(cls, store: Store, study: str) -> SavedStudy | None:
        if (stored := store.load(study)) is None:
            return None
        stored_as = cls(store, stored.draft)
        stored_as.address, stored_as.number = {"study": study}, stored.number
        stored_as.state = "snapshot" if stored.is_snapshot else "own"
        return stored_as

    @property
    def own_id(self) -> str | None:
        return self.address["study"] if self.state in ("own", "copy") else None

    def save(self, draft: Draft, *, even_unchanged: bool = False) -> None:
        """Never raises: a failure is noted in `trouble`, and the next call tries again."""
        is_due = self.own_id is None and (even_unchanged or bool(self.trouble))
        try:
            if is_due or (draft is not self.saved and draft != self.saved):
                summary = changes_text(self.saved, draft)
                self._write(draft, summary)
                self.last_change = summary
        except StoreError as error:
            self.trouble = str(error)
        else:
            self.saved, self.trouble = draft, ""

    def _write(self, draft: Draft, summary: str) -> None:
        if study := self.own_id:
            with suppress(StudyChanged):
                self.store.append(study, self.number, draft, summary, self.receipts)
                self.number += 1
                return
        revisions = [(self.saved, "as opened")]
        if draft != self.saved:
            revisions.append((draft, summary))
        self.address, self.number = (
            {"study": self.store.create(revisions, self.receipts)},
            len(revisions),
        )
        self.state = "copy" if study or self.state == "snapshot" else "own"
        self.parted_from = study or ""

    def catch_up(self) -> bool:
        """Takes what another tab has saved, unless this one has unsaved work. True if it did."""
        if (study := self.own_id) is None or self.trouble:
            return False
        with suppress(StoreError):
            head = self.store.head(study)
            if head is None:
                self.state, self.address = "new", {}
            elif head != self.number and (stored := self.store.load(study)):
                self.saved, self.number = stored.draft, stored.number
                return True
        return False

    def share(self, draft: Draft) -> str:
        """The id of a frozen snapshot of the draft."""
        if self.state == "snapshot" and draft == self.saved:
            return self.address["study"]
        if study := self.own_id:
            with suppress(StudyChanged):
                return self.store.snapshot(study, draft)
        self.state = "new"
        self.save(draft, even_unchanged=True)
        if self.own_id is None:
            raise StoreError(self.trouble)
        return self.store.snapshot(self.own_id, draft)
