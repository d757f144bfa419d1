"""The roles that users gave, kept for later files with the same header."""

from __future__ import annotations

import json
from contextlib import suppress

from dashboard.storage.database import StoreError, digest_of, transaction
from dashboard.storage.store import Store
from tolcore.files.roles import Answers, Survey


def _key(survey: Survey) -> str:
    """The list of roles tells a chain's header from the same one over measurements."""
    kind = next(iter(survey.line_roles))
    return digest_of(json.dumps([kind, list(survey.header)]).encode())


def remembered_answers(store: Store, survey: Survey) -> Answers:
    """Without a database the file is simply asked about again."""
    with suppress(StoreError, ValueError, TypeError), transaction(store.path) as db:
        found = db.execute("SELECT answers FROM roles WHERE header = ?", (_key(survey),)).fetchone()
        if found and survey.header:
            return Answers(*json.loads(found[0]))
    return Answers()


def remember_answers(store: Store, survey: Survey, answers: Answers) -> None:
    """Empty answers forget. A line's number means nothing in another file, and is not kept."""
    if not survey.header:
        return
    lines = {name: role for name, role in answers.lines.items() if not name.isdigit()}
    with suppress(StoreError), transaction(store.path, write=True) as db:
        db.execute("DELETE FROM roles WHERE header = ?", (_key(survey),))
        if answers.columns or lines:
            kept = json.dumps([dict(answers.columns), lines])
            db.execute("INSERT INTO roles VALUES (?, ?)", (_key(survey), kept))
