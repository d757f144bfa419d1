"""The SQLite file: its schema, its version, and one transaction at a time."""

from __future__ import annotations

import hashlib
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

FILE_NAME = "studies.sqlite3"
_APPLICATION_ID = 0x546F6C44
_OF_STUDY = "REFERENCES studies (id) ON DELETE CASCADE"
# The statements that lead to each version. Add a step for a change; never edit a released one.
MIGRATIONS = [
    [
        f"PRAGMA application_id = {_APPLICATION_ID}",
        # A row with an origin is a frozen snapshot of that study.
        f"CREATE TABLE studies (id TEXT PRIMARY KEY, origin TEXT {_OF_STUDY})",
        "CREATE INDEX snapshots ON studies (origin)",
        f"""CREATE TABLE revisions (study TEXT NOT NULL {_OF_STUDY}, number INTEGER NOT NULL,
            saved_at REAL NOT NULL, summary TEXT NOT NULL, document BLOB NOT NULL,
            PRIMARY KEY (study, number))""",
        f"""CREATE TABLE measurements (study TEXT NOT NULL {_OF_STUDY}, digest TEXT NOT NULL,
            doubles BLOB NOT NULL, PRIMARY KEY (study, digest))""",
        f"""CREATE TABLE library (origin TEXT PRIMARY KEY {_OF_STUDY},
            snapshot TEXT NOT NULL {_OF_STUDY}, title TEXT NOT NULL, author TEXT NOT NULL,
            listed_at REAL NOT NULL)""",
    ],
    [
        # Measured values are kept once, however many studies and snapshots use them.
        "CREATE TABLE measured_values (digest TEXT PRIMARY KEY, doubles BLOB NOT NULL)",
        """INSERT OR IGNORE INTO measured_values
            SELECT digest, doubles FROM measurements WHERE digest = sha256(doubles)""",
        f"""CREATE TABLE uses (study TEXT NOT NULL {_OF_STUDY}, digest TEXT NOT NULL,
            PRIMARY KEY (study, digest))""",
        "CREATE INDEX users ON uses (digest)",
        "INSERT INTO uses SELECT study, digest FROM measurements",
        "DROP TABLE measurements",
        # The last edit that was stored from each browser tab, so that none is applied twice.
        f"""CREATE TABLE receipts (channel TEXT PRIMARY KEY, study TEXT NOT NULL {_OF_STUDY},
            number INTEGER NOT NULL)""",
        "CREATE INDEX receipts_of_study ON receipts (study)",
        # The roles that users gave to the columns and lines of tables, by the header's digest.
        "CREATE TABLE roles (header TEXT PRIMARY KEY, answers TEXT NOT NULL)",
        # Out of reach already, and being erased piece by piece.
        "ALTER TABLE studies ADD COLUMN is_deleted INTEGER NOT NULL DEFAULT 0",
    ],
]
_CAUSES = {
    "SQLITE_FULL": "The server's disk is full.",
    "SQLITE_IOERR": "The server's disk is full or failing.",
    "SQLITE_BUSY": "Another program holds the database.",
    "SQLITE_CORRUPT": "The database is damaged.",
    "SQLITE_NOTADB": "The database is damaged.",
}
_NO_ACCESS = "The server's data directory is read-only, full or out of reach."
# SQLite's own waiting sleeps and retries, which is slow and unfair under load.
_one_at_a_time = threading.Lock()


class StoreError(Exception):
    """The database cannot be used. The message is for users, and names no path."""


class Damaged(StoreError):
    """What was read is not what was written."""


def digest_of(data: object) -> str:
    return hashlib.sha256(data).hexdigest() if isinstance(data, bytes) else ""


def _version(connection: sqlite3.Connection) -> int:
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > len(MIGRATIONS):
        raise StoreError("The database is from a newer version of the app.")
    return version


def _upgrade(connection: sqlite3.Connection) -> None:
    done = _version(connection)
    connection.create_function("sha256", 1, digest_of)
    for version, statements in enumerate(MIGRATIONS[done:], start=done + 1):
        for statement in (*statements, f"PRAGMA user_version = {version}"):
            connection.execute(statement)


def _connect(path: Path, *, write: bool) -> sqlite3.Connection:
    if write:
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    elif not path.exists():
        return sqlite3.connect(":memory:", isolation_level=None)
    elif not os.access(path.parent, os.W_OK) and not Path(f"{path}-wal").exists():
        # On a read-only disk there is no room for the log's index, and nothing can change.
        uri = f"{path.resolve().as_uri()}?immutable=1"
        return sqlite3.connect(uri, uri=True, isolation_level=None)
    return sqlite3.connect(path, timeout=2, isolation_level=None)


@contextmanager
def transaction(path: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """Reading creates no database."""
    try:
        with _one_at_a_time, closing(_connect(path, write=write)) as connection:
            connection.execute("PRAGMA foreign_keys = ON")
            connection.execute("PRAGMA secure_delete = ON")
            will_write = _version(connection) < len(MIGRATIONS) or write
            if will_write:  # with a write-ahead log, a backup that is reading holds up no save
                connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("BEGIN IMMEDIATE" if will_write else "BEGIN")
            _upgrade(connection)
            yield connection
            connection.execute("COMMIT")
    except sqlite3.Error as error:
        kind = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
        failure = Damaged if kind == "SQLITE_CORRUPT" else StoreError
        raise failure(_CAUSES.get(kind, _NO_ACCESS)) from error
    except OSError as error:
        raise StoreError(_NO_ACCESS) from error
