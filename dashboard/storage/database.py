"""The SQLite file: its schema, its version, and one transaction at a time."""

from __future__ import annotations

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


def _version(connection: sqlite3.Connection) -> int:
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > len(MIGRATIONS):
        raise StoreError("The database is from a newer version of the app.")
    return version


def _upgrade(connection: sqlite3.Connection) -> None:
    done = _version(connection)
    for version, statements in enumerate(MIGRATIONS[done:], start=done + 1):
        for statement in (*statements, f"PRAGMA user_version = {version}"):
            connection.execute(statement)


@contextmanager
def transaction(path: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """Reading creates no file. The rollback journal, unlike WAL, reads on a read-only disk."""
    try:
        if write:
            path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        target = path if write or path.exists() else ":memory:"
        with (
            _one_at_a_time,
            closing(sqlite3.connect(target, timeout=2, isolation_level=None)) as connection,
        ):
            connection.execute("PRAGMA foreign_keys = ON")
            connection.execute("PRAGMA secure_delete = ON")
            is_current = _version(connection) == len(MIGRATIONS)
            connection.execute("BEGIN IMMEDIATE" if write or not is_current else "BEGIN")
            _upgrade(connection)
            yield connection
            connection.execute("COMMIT")
    except sqlite3.Error as error:
        kind = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
        raise StoreError(_CAUSES.get(kind, _NO_ACCESS)) from error
    except OSError as error:
        raise StoreError(_NO_ACCESS) from error


def back_up(path: Path, copy: Path) -> None:
    """A consistent copy, also while the app is running. It never replaces a file."""
    if not path.is_file():
        raise StoreError(f"There is no database at {path}.")
    try:
        with closing(sqlite3.connect(path, timeout=30)) as connection:
            connection.execute("VACUUM INTO ?", (str(copy),))
    except sqlite3.Error as error:
        raise StoreError(f"Cannot write {copy}: {error}.") from None
