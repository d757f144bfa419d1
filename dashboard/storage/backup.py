"""A consistent copy of the database, also while the app is running."""

from __future__ import annotations

import os
import secrets
import sqlite3
from contextlib import closing
from pathlib import Path

from dashboard.storage.database import StoreError


def _check_free(copy: Path) -> None:
    if copy.exists():
        raise StoreError(f"Cannot write {copy}: it already exists.")


def back_up(path: Path, copy: Path) -> None:
    """It never replaces a file, and `copy` appears only once it is whole."""
    if not path.is_file():
        raise StoreError(f"There is no database at {path}.")
    _check_free(copy)
    partial = copy.with_name(f"{copy.name}.{secrets.token_hex(4)}.partial")
    try:
        with closing(sqlite3.connect(path, timeout=30)) as connection:
            connection.execute("VACUUM INTO ?", (str(partial),))
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        _check_free(copy)
        partial.rename(copy)
    except (sqlite3.Error, OSError) as error:
        raise StoreError(f"Cannot write {copy}: {error}.") from None
    finally:
        partial.unlink(missing_ok=True)
