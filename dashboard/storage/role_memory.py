"""The roles that users gave, kept for later files with the same header.

All visitors share them, so they only ever settle what a file asks, and are named where they do.
"""

from __future__ import annotations

import json
from collections.abc import Callable
from contextlib import suppress

from dashboard.storage.database import StoreError, digest_of, transaction
from dashboard.storage.store import Store
from tolcore.files.roles import HIDDEN, Answers, Question, Survey
from tolcore.model.errors import InputError, listing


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


def recalled_answers(
    store: Store, question: Question, read: Callable[[Answers], object]
) -> Answers:
    """The remembered answers to this question and any that follow, if they settle them all.

    `read` reads the file with some answers, and raises what is then wrong or open.
    """
    known, used = remembered_answers(store, question.survey), Answers()
    while True:
        try:
            asked = question.survey.asked_for(known)
            more = Answers({**used.columns, **asked.columns}, {**used.lines, **asked.lines})
            if more == used:
                return Answers()
            read(used := more)
        except Question as further:
            question = further
        except InputError:
            return Answers()
        else:
            return used


def recalled_warnings(survey: Survey, recalled: Answers) -> list[str]:
    if not (roles := listing(survey.in_words(recalled), 12)):
        return []
    return [f"As someone answered for an earlier file with this header, the app read {roles}."]


def remember_answers(store: Store, survey: Survey, answers: Answers) -> None:
    """Empty answers forget. Numbered and hidden lines mean nothing in another file."""
    if not survey.header:
        return
    lines = {x: role for x, role in answers.lines.items() if not x.isdigit() and x != HIDDEN}
    with suppress(StoreError), transaction(store.path, write=True) as db:
        db.execute("DELETE FROM roles WHERE header = ?", (_key(survey),))
        if answers.columns or lines:
            kept = json.dumps([dict(answers.columns), lines])
            db.execute("INSERT INTO roles VALUES (?, ?)", (_key(survey), kept))
