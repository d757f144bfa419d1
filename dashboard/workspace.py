"""One browser tab's study, with its undo history. Knows nothing of Streamlit."""

from __future__ import annotations

import secrets
from collections import deque
from collections.abc import Mapping
from functools import lru_cache

from dashboard.storage.database import StoreError
from dashboard.storage.filing import Filing
from dashboard.storage.store import Store
from tolcore.examples import STUDIES, example_study
from tolcore.files.build import build_study
from tolcore.files.draft import Draft, blank_draft
from tolcore.files.editing import RowFollower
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
    filing: Filing

    def __init__(self, store: Store, address: Mapping[str, str]) -> None:
        """`address` is the URL's query."""
        self.store = store
        self.past: deque[tuple[Draft, Filing]] = deque(maxlen=UNDO_STEPS)
        self.future: list[tuple[Draft, Filing]] = []
        # Part of the key of every widget that shows the draft; a new one makes them read it anew.
        self.epoch = ""
        # A headline and a sentence, shown until the study next changes.
        self.notice: tuple[str, str] | None = None
        self._requirement = 0
        self._page = ""
        self._analysed: tuple[Draft, Analysis | InputError] | None = None
        if study := address.get("study"):
            blank = blank_draft()
            self._show(blank, Filing(store, blank))
            self.open_stored(study)
            self.past.clear()
            self.filing.address = {"study": study}  # a refresh may find it once the disk is back
        else:
            filing = self._example(address.get("example", ""))
            self._show(filing.saved, filing)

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
        if self.filing.trouble:
            self.filing.save(self.draft)
        if page == self._page:
            return
        self._page = page
        self.refresh_widgets()
        was_stored = self.filing.own_id
        if self.filing.catch_up():
            self._forget(self.filing)
            self._show(self.filing.saved, self.filing)
            self.notice = "Changed in another tab", "This tab now shows the latest version."
        elif was_stored and not self.filing.own_id:
            self.notice = "Deleted in another tab", "An edit here saves it as a new study."

    def edit(self, draft: Draft) -> None:
        """Take a change that its widget already shows."""
        if draft != self.draft:
            self._remember()
            self.draft, self.notice = self._follower.follow(draft), None
            self.filing.save(self.draft)

    def replace(self, draft: Draft) -> None:
        """Take a change that the widgets do not show yet."""
        self._follower = RowFollower(draft)
        self.edit(draft)
        self.refresh_widgets()

    def undo(self) -> None:
        if self.past:
            self.future.append((self.draft, self.filing))
            self._show(*self.past.pop())

    def redo(self) -> None:
        if self.future:
            self.past.append((self.draft, self.filing))
            self._show(*self.future.pop())

    def open_example(self, key: str) -> None:
        self._open(self._example(key))

    def open_draft(self, draft: Draft, *, store_now: bool) -> None:
        self._open(Filing(self.store, draft))
        self.filing.save(draft, even_unchanged=store_now)

    def open_stored(self, study: str) -> None:
        try:
            if filing := Filing.opened(self.store, study):
                return self._open(filing)
            why = "It was deleted, or the link is incomplete. Ask for a new link."
        except StoreError as error:
            why = f"{error} Tell whoever runs the server."
        self.notice = "The linked study cannot be opened", why

    def delete(self) -> None:
        if study := self.filing.own_id:
            try:
                self.store.delete(study)
            except StoreError as error:
                self.notice = "The study was not deleted", str(error)
                return
            gone = self.filing
            self.open_draft(blank_draft(), store_now=False)
            self._forget(gone)
            self.notice = "The study was deleted", "Its links no longer work."

    def _example(self, key: str) -> Filing:
        key = key if key in STUDIES else FIRST_EXAMPLE
        return Filing(self.store, example_study(key), example=key)

    def _remember(self) -> None:
        self.past.append((self.draft, self.filing))
        self.future.clear()

    def _forget(self, filing: Filing) -> None:
        self.past = deque((s for s in self.past if s[1] is not filing), maxlen=UNDO_STEPS)
        self.future.clear()

    def _open(self, filing: Filing) -> None:
        """Another study. The open one stays as it is, and Undo leads back to it."""
        self._remember()
        self._requirement = 0
        self._show(filing.saved, filing)

    def _show(self, draft: Draft, filing: Filing) -> None:
        self.draft, self.filing, self.notice = draft, filing, None
        self._follower = RowFollower(draft)
        self.refresh_widgets()
        filing.save(draft)
