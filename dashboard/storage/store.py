"""Studies, their revisions, their snapshots and the team library."""

from __future__ import annotations

import hashlib
import json
import secrets
import time
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Connection

from dashboard.storage.database import FILE_NAME, StoreError, transaction
from tolcore.draft.records import Draft
from tolcore.draft.row import Row
from tolcore.files.study_file import document_of, draft_from
from tolcore.model.errors import InputError

ALL_KEPT = 500  # of older revisions, only the last before each pause
PAUSE_SECONDS = 600


class Overtaken(Exception):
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


def _with_values(row: Row, values: bytes) -> Row:
    return row.but(fit=row.fit.but(values=values)) if row.fit else row


def _packed(draft: Draft) -> tuple[bytes, dict[str, bytes]]:
    """A revision's document, and apart from it the measured values, which are stored once."""
    values = {row.id: row.fit.values for row in draft.rows if row.fit}
    digests = {row_id: hashlib.sha256(data).hexdigest() for row_id, data in values.items()}
    bare = draft.but(rows=tuple(_with_values(row, b"") for row in draft.rows))
    document = json.dumps({"study": document_of(bare), "measurements": digests})
    return zlib.compress(document.encode()), {digests[key]: values[key] for key in values}


def _insert(db: Connection, study: str, number: int, draft: Draft, summary: str) -> None:
    document, measurements = _packed(draft)
    db.execute(
        "INSERT INTO revisions VALUES (?, ?, ?, ?, ?)",
        (study, number, time.time(), summary, document),
    )
    db.executemany(
        "INSERT OR IGNORE INTO measurements VALUES (?, ?, ?)",
        [(study, digest, data) for digest, data in measurements.items()],
    )


def _head(db: Connection, study: str) -> int | None:
    return db.execute("SELECT max(number) FROM revisions WHERE study = ?", (study,)).fetchone()[0]


def _new_study(db: Connection, origin: str | None = None) -> str:
    study = secrets.token_hex(16)
    db.execute("INSERT INTO studies VALUES (?, ?)", (study, origin))
    return study


class Store:
    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME

    def create(self, revisions: Sequence[tuple[Draft, str]]) -> str:
        """A new study from drafts and their summaries, oldest first. Gives its id."""
        with transaction(self.path, write=True) as db:
            study = _new_study(db)
            for number, (draft, summary) in enumerate(revisions, start=1):
                _insert(db, study, number, draft, summary)
        return study

    def append(self, study: str, after: int, draft: Draft, summary: str) -> None:
        with transaction(self.path, write=True) as db:
            if _head(db, study) != after:
                raise Overtaken
            _insert(db, study, after + 1, draft, summary)
            db.execute(
                """DELETE FROM revisions WHERE study = :study AND number = :old AND number > 1
                AND saved_at + :pause > (
                    SELECT saved_at FROM revisions WHERE study = :study AND number = :old + 1)""",
                {"study": study, "old": after + 1 - ALL_KEPT, "pause": PAUSE_SECONDS},
            )

    def head(self, study: str) -> int | None:
        with transaction(self.path) as db:
            return _head(db, study)

    def load(self, study: str, number: int | None = None) -> Stored | None:
        with transaction(self.path) as db:
            number = number or _head(db, study)
            found = db.execute(
                """SELECT document, origin FROM revisions JOIN studies ON id = study
                WHERE study = ? AND number = ?""",
                (study, number),
            ).fetchone()
            if found is None or number is None:
                return None
            try:
                document = json.loads(zlib.decompress(found[0]))
                draft, rows = draft_from(document["study"]), []
                for row in draft.rows:
                    values = db.execute(
                        "SELECT doubles FROM measurements WHERE study = ? AND digest = ?",
                        (study, document["measurements"].get(row.id)),
                    ).fetchone()
                    rows.append(_with_values(row, values[0]) if row.fit else row)
            except InputError as error:
                raise StoreError(error.problem) from None
            except (zlib.error, ValueError, KeyError, TypeError):
                raise StoreError("This revision is damaged in the database.") from None
        return Stored(draft.but(rows=tuple(rows)), number, found[1] is not None)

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
                raise Overtaken
            same = db.execute(
                """SELECT id FROM studies JOIN revisions ON id = study
                WHERE origin = ? AND document = ?""",
                (origin, _packed(draft)[0]),
            ).fetchone()
            if same:
                return same[0]
            snapshot = _new_study(db, origin)
            _insert(db, snapshot, 1, draft, "shared")
        return snapshot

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
            db.execute("DELETE FROM studies WHERE id = ? AND origin IS NULL", (study,))
