"""One browser tab's study, with its undo history. Knows nothing of Streamlit."""

from __future__ import annotations

import secrets
from collections import deque
from collections.abc import Mapping
from functools import lru_cache

from dashboard.storage.database import StoreError
from dashboard.storage.saved_study import SavedStudy
from dashboard.storage.store import Store
from tolcore.draft.build import build_study
from tolcore.draft.editing import RowFollower
from tolcore.draft.records import Draft, blank_draft
from tolcore.examples import STUDIES, example_study
from tolcore.model.errors import InputError
from tolcore.stack.analysis import Analysis, analyze

UNDO_STEPS = 200
FIRST_EXAMPLE = "motor"

# Shared by all users: results depend on nothing but the study.
cached_analysis = lru_cache(maxsize=64)(analyze)


def analyse_draft(draft: Draft) -> Analysis | InputError:
    try:
        return cached_analysis(build_study(draft))
    except InputError as error:
        return error


class Workspace:
    draft: Draft
    stored_as: SavedStudy

    def __init__(self, store: Store, address: Mapping[str, str]) -> None:
        """`address` is the URL's query."""
        self.store = store
        self.past: deque[tuple[Draft, SavedStudy]] = deque(maxlen=UNDO_STEPS)
        self.future: list[tuple[Draft, SavedStudy]] = []
        # Part of the key of every widget that shows the draft; a new one makes them read it anew.
        self.epoch = ""
        # A headline and a sentence, shown until the study next changes.
        self.notice: tuple[str, str] | None = None
        self._requirement = 0
        self._page = ""
        self._analysed: tuple[Draft, Analysis | InputError] | None = None
        if study := address.get("study"):
            blank = blank_draft()
            self._show(blank, SavedStudy(store, blank))
            self.open_stored(study)
            self.past.clear()
            self.stored_as.address = {"study": study}  # a refresh may find it once the disk is back
        else:
            stored_as = self._example(address.get("example", ""))
            self._show(stored_as.saved, stored_as)

    @property
    def analysis(self) -> Analysis | InputError:
        draft = self.draft
        if self._analysed is None or self._analysed[0] is not draft:
            self._analysed = draft, analyse_draft(draft)
        return self._analysed[1]

    @property
    def requirement(self) -> int:
        """The position of the requirement that the pages show."""
        return min(self._requirement, len(self.draft.requirements) - 1)

    def show_requirement(self, position: int) -> None:
        self._requirement = position
        self.refresh_widgets()

    def refresh_widgets(self) -> None:
        self.epoch = secrets.token_hex(4)

    def visit(self, page: str) -> None:
        """At the start of every run."""
        if self.stored_as.trouble:
            self.stored_as.save(self.draft)
        if page == self._page:
            return
        self._page = page
        self.refresh_widgets()
        was_stored = self.stored_as.own_id
        if self.stored_as.catch_up():
            self._forget(self.stored_as)
            self._show(self.stored_as.saved, self.stored_as)
            self.notice = "Changed in another tab", "This tab now shows the latest version."
        elif was_stored and not self.stored_as.own_id:
            self.notice = "Deleted in another tab", "An edit here saves it as a new study."

    def edit(self, draft: Draft) -> None:
        """Take a change that its widget already shows."""
        if draft != self.draft:
            self._remember()
            self.draft, self.notice = self._follower.follow(draft), None
            self.stored_as.save(self.draft)

    def replace(self, draft: Draft) -> None:
        """Take a change that the widgets do not show yet."""
        self._follower = RowFollower(draft)
        self.edit(draft)
        self.refresh_widgets()

    def undo(self) -> None:
        if self.past:
            self.future.append((self.draft, self.stored_as))
            self._show(*self.past.pop())

    def redo(self) -> None:
        if self.future:
            self.past.append((self.draft, self.stored_as))
            self._show(*self.future.pop())

    def open_example(self, key: str) -> None:
        self._open(self._example(key))

    def open_draft(self, draft: Draft, *, store_now: bool) -> None:
        self._open(SavedStudy(self.store, draft))
        self.stored_as.save(draft, even_unchanged=store_now)

    def open_stored(self, study: str) -> None:
        try:
            if stored_as := SavedStudy.opened(self.store, study):
                return self._open(stored_as)
            why = "It was deleted, or the link is incomplete. Ask for a new link."
        except StoreError as error:
            why = f"{error} Tell whoever runs the server."
        self.notice = "The linked study cannot be opened", why

    def delete(self) -> None:
        if study := self.stored_as.own_id:
            try:
                self.store.delete(study)
            except StoreError as error:
                self.notice = "The study was not deleted", str(error)
                return
            gone = self.stored_as
            self.open_draft(blank_draft(), store_now=False)
            self._forget(gone)
            self.notice = "The study was deleted", "Its links no longer work."

    def _example(self, key: str) -> SavedStudy:
        key = key if key in STUDIES else FIRST_EXAMPLE
        return SavedStudy(self.store, example_study(key), example=key)

    def _remember(self) -> None:
        self.past.append((self.draft, self.stored_as))
        self.future.clear()

    def _forget(self, stored_as: SavedStudy) -> None:
        self.past = deque((s for s in self.past if s[1] is not stored_as), maxlen=UNDO_STEPS)
        self.future.clear()

    def _open(self, stored_as: SavedStudy) -> None:
        """Another study. The open one stays as it is, and Undo leads back to it."""
        self._remember()
        self._requirement = 0
        self._show(stored_as.saved, stored_as)

    def _show(self, draft: Draft, stored_as: SavedStudy) -> None:
        self.draft, self.stored_as, self.notice = draft, stored_as, None
        self._follower = RowFollower(draft)
        self.refresh_widgets()
        stored_as.save(draft)
