"""One browser tab's study, with its undo history. Knows nothing of Streamlit."""

from __future__ import annotations

import secrets
from collections import deque
from functools import lru_cache

from tolcore.files.build import build_study
from tolcore.files.draft import Draft
from tolcore.files.editing import RowFollower
from tolcore.model.errors import InputError
from tolcore.stack.analysis import Analysis, analyze

UNDO_STEPS = 200

# Shared by all users: results depend on nothing but the study.
cached_analysis = lru_cache(maxsize=64)(analyze)


def analyse_draft(draft: Draft) -> Analysis | InputError:
    try:
        return cached_analysis(build_study(draft))
    except InputError as error:
        return error


class Workspace:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.past: deque[Draft] = deque(maxlen=UNDO_STEPS)
        self.future: list[Draft] = []
        # Part of the key of every widget that shows the draft; a new one makes them read it anew.
        self.epoch = ""
        self._requirement = 0
        self._page = ""
        self._follower = RowFollower(draft)
        self._analysed: tuple[Draft, Analysis | InputError] | None = None
        self.refresh_widgets()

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
        if page != self._page:
            self._page = page
            self.refresh_widgets()

    def edit(self, draft: Draft) -> None:
        """Take a change that its widget already shows."""
        if draft != self.draft:
            self.past.append(self.draft)
            self.future.clear()
            self._become(self._follower.follow(draft))

    def replace(self, draft: Draft) -> None:
        """Take a change that the widgets do not show yet."""
        self._follower = RowFollower(draft)
        self.edit(draft)
        self.refresh_widgets()

    def undo(self) -> None:
        if self.past:
            self.future.append(self.draft)
            self._become(self.past.pop())
            self._follower = RowFollower(self.draft)
            self.refresh_widgets()

    def redo(self) -> None:
        if self.future:
            self.past.append(self.draft)
            self._become(self.future.pop())
            self._follower = RowFollower(self.draft)
            self.refresh_widgets()

    def _become(self, draft: Draft) -> None:
        self.draft = draft
