"""Studies, their revisions, their snapshots and the team library."""

from __future__ import annotations

import secrets
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Connection

from dashboard.storage.database import FILE_NAME, Damaged, transaction
from dashboard.storage.documents import keep_values, packed, unpacked
from tolcore.draft.records import Draft

ALL_KEPT = 500  # of older revisions, only the last before each pause
PAUSE_SECONDS = 600
# Each erases a small piece of the deleted studies, since erasing overwrites every byte.
_ERASING = (
    """DELETE FROM revisions WHERE rowid IN (SELECT revisions.rowid FROM studies
        CROSS JOIN revisions ON id = study WHERE is_deleted LIMIT 20)""",
    "DELETE FROM studies WHERE is_deleted",
    """DELETE FROM measured_values WHERE digest = (SELECT digest FROM measured_values
        WHERE digest NOT IN (SELECT digest FROM uses) LIMIT 1)""",
)


class StudyChanged(Exception):
    """The study was changed or deleted since it was last read."""


@dataclass(frozen=True)
class Stored:
    draft: Draft
    number: int
    is_snapshot: bool


@dataclass(frozen=True)
class Revision:
    number: int
    saved_at: float
    summary: str


@dataclass(frozen=True)
class Listing:
    snapshot: str
    title: str
    author: str
    listed_at: float


@dataclass(frozen=True)
class Receipt:
    """The last edit of a browser tab that is stored, and the study that it went to."""

    study: str
    number: int


def _insert(db: Connection, study: str, number: int, draft: Draft, summary: str) -> None:
    document, values = packed(draft)
    db.execute(
        "INSERT INTO revisions VALUES (?, ?, ?, ?, ?)",
        (study, number, time.time(), summary, document),
    )
    keep_values(db, study, values)


def _note_receipts(db: Connection, study: str, receipts: Mapping[str, int] | None) -> None:
    for channel, number in (receipts or {}).items():
        db.execute("INSERT OR REPLACE INTO receipts VALUES (?, ?, ?)", (channel, study, number))


def _head(db: Connection, study: str) -> int | None:
    return db.execute(
        """SELECT max(number) FROM revisions JOIN studies ON id = study
        WHERE study = ? AND NOT is_deleted""",
        (study,),
    ).fetchone()[0]


def _new_study(db: Connection, origin: str | None = None) -> str:
    study = secrets.token_hex(16)
    db.execute("INSERT INTO studies (id, origin) VALUES (?, ?)", (study, origin))
    return study


class Store:
    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME

    def create(
        self, revisions: Sequence[tuple[Draft, str]], receipts: Mapping[str, int] | None = None
    ) -> str:
        """A new study from drafts and their summaries, oldest first. Gives its id."""
        with transaction(self.path, write=True) as db:
            study = _new_study(db)
            for number, (draft, summary) in enumerate(revisions, start=1):
                _insert(db, study, number, draft, summary)
            _note_receipts(db, study, receipts)
        return study

    def append(
        self,
        study: str,
        after: int,
        draft: Draft,
        summary: str,
        receipts: Mapping[str, int] | None = None,
    ) -> None:
        with transaction(self.path, write=True) as db:
            if _head(db, study) != after:
                raise StudyChanged
            _insert(db, study, after + 1, draft, summary)
            _note_receipts(db, study, receipts)
            db.execute(
                """DELETE FROM revisions WHERE study = :study AND number = :old AND number > 1
                AND saved_at + :pause > (
                    SELECT saved_at FROM revisions WHERE study = :study AND number = :old + 1)""",
                {"study": study, "old": after + 1 - ALL_KEPT, "pause": PAUSE_SECONDS},
            )

    def head(self, study: str) -> int | None:
        with transaction(self.path) as db:
            return _head(db, study)

    def receipt(self, channel: str) -> Receipt | None:
        with transaction(self.path) as db:
            found = db.execute("SELECT study, number FROM receipts WHERE channel = ?", (channel,))
            return next((Receipt(*columns) for columns in found), None)

    def load(self, study: str, number: int | None = None) -> Stored | None:
        with transaction(self.path) as db:
            number = number or _head(db, study)
            found = db.execute(
                """SELECT document, origin FROM revisions JOIN studies ON id = study
                WHERE study = ? AND number = ? AND NOT is_deleted""",
                (study, number),
            ).fetchone()
            if found is None or number is None:
                return None
            return Stored(unpacked(db, found[0]), number, found[1] is not None)

    def newest_sound(self, study: str) -> Revision | None:
        for revision in self.revisions(study):
            with suppress(Damaged):
                if self.load(study, revision.number):
                    return revision
        return None

    def revisions(self, study: str) -> list[Revision]:
        """Newest first."""
        with transaction(self.path) as db:
            found = db.execute(
                "SELECT number, saved_at, summary FROM revisions WHERE study = ? ORDER BY 1 DESC",
                (study,),
            )
            return [Revision(*columns) for columns in found]

    def snapshot(self, origin: str, draft: Draft) -> str:
        """The id of a frozen copy. The same content gives the same id."""
        with transaction(self.path, write=True) as db:
            if _head(db, origin) is None:
                raise StudyChanged
            same = db.execute(
                """SELECT id FROM studies JOIN revisions ON id = study
                WHERE origin = ? AND document = ?""",
                (origin, packed(draft)[0]),
            ).fetchone()
            if same:
                return same[0]
            snapshot = _new_study(db, origin)
            _insert(db, snapshot, 1, draft, "shared")
        return snapshot

    def snapshots(self, origin: str) -> dict[str, float]:
        """When each was taken, by its id; newest first."""
        with transaction(self.path) as db:
            found = db.execute(
                """SELECT id, saved_at FROM studies JOIN revisions ON id = study
                WHERE origin = ? ORDER BY saved_at DESC""",
                (origin,),
            )
            return dict(found.fetchall())

    def list_in_library(self, origin: str, snapshot: str, draft: Draft) -> None:
        with transaction(self.path, write=True) as db:
            db.execute(
                "INSERT OR REPLACE INTO library VALUES (?, ?, ?, ?, ?)",
                (origin, snapshot, draft.title[:200], draft.author[:200], time.time()),
            )

    def unlist(self, origin: str) -> None:
        with transaction(self.path, write=True) as db:
            db.execute("DELETE FROM library WHERE origin = ?", (origin,))

    def library(self, origin: str | None = None) -> list[Listing]:
        """All entries, newest first, or that of one study."""
        with transaction(self.path) as db:
            found = db.execute(
                """SELECT snapshot, title, author, listed_at FROM library
                WHERE origin = coalesce(?, origin) ORDER BY listed_at DESC""",
                (origin,),
            )
            return [Listing(*columns) for columns in found]

    def delete(self, study: str) -> None:
        """With its revisions, snapshots and library entry. Copies that others made stay."""
        with transaction(self.path, write=True) as db:
            if db.execute(
                "SELECT 1 FROM studies WHERE id = ? AND origin IS NULL", (study,)
            ).fetchone():
                db.execute("UPDATE studies SET is_deleted = 1 WHERE ? IN (id, origin)", (study,))
                db.execute("DELETE FROM library WHERE origin = ?", (study,))
        # Also finishes a deletion that was cut short.
        for statement in _ERASING:
            while self._erased_some(statement):
                time.sleep(0.002)  # lets a waiting save take its turn

    def _erased_some(self, statement: str) -> bool:
        with transaction(self.path, write=True) as db:
            return db.execute(statement).rowcount > 0
