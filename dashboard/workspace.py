"""One browser tab's study, with its undo history. Knows nothing of Streamlit."""

from __future__ import annotations

import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

from dashboard.analyses import analyse_draft
from dashboard.storage.database import Damaged, StoreError
from dashboard.storage.saved_study import BLANK, SavedStudy
from dashboard.storage.store import Revision, Store, StudyChanged
from dashboard.undo import Steps
from tolcore.draft.converting import UnitChange, converted, unit_change
from tolcore.draft.editing import RowFollower
from tolcore.draft.pasting import PasteTarget
from tolcore.draft.places import Place, changed_place
from tolcore.draft.records import Draft, blank_draft
from tolcore.examples import STUDIES, example_study
from tolcore.files.clipboard import Block, Unclear
from tolcore.model.errors import InputError
from tolcore.stack.analysis import Analysis

FIRST_EXAMPLE = "motor"


class Workspace:
    draft: Draft
    stored_as: SavedStudy

    def __init__(self, store: Store, address: Mapping[str, str]) -> None:
        """`address` is the URL's query."""
        self.store = store
        self.past, self.future = Steps(), Steps()
        # Part of the key of every widget that shows the draft; a new one makes them read it anew.
        self.epoch = ""
        # Studies that were deleted or not found, which the browser takes off its recent ones.
        self.gone: list[str] = []
        self._requirement = 0
        self.page = ""  # the title of the one that is shown
        self._analysed: tuple[Draft, Analysis | InputError] | None = None
        self._saves_later = False
        self._clear_messages()
        if study := address.get("study"):
            blank = blank_draft()
            self._show(blank, SavedStudy(store, blank))
            self.open_stored(study)
            self.past.clear()
            self.stored_as.address = {"study": study}  # a refresh may find it once the disk is back
        else:
            stored_as = self._example(address.get("example", ""))
            self._show(stored_as.saved, stored_as)

    def _clear_messages(self) -> None:
        """Each of these stands until the study next changes."""
        self.notice: tuple[str, str] | None = None  # a headline and a sentence
        self.unit_question: UnitChange | None = None
        self.paste_question: tuple[Unclear | Block, PasteTarget] | None = None
        # A study whose last revision is damaged, and its newest sound one.
        self.rescue: tuple[str, Revision] | None = None
        self.row_being_typed = ""
        self.undone: Place | None = None  # what Undo or Redo has just changed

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
        if page == self.page:
            return
        self.page = page
        self.refresh_widgets()
        was_stored = self.stored_as.own_id
        if self.catch_up():
            self.notice = "Changed in another tab", "This tab now shows the latest version."
        elif was_stored and not self.stored_as.own_id:
            self.notice = "Deleted in another tab", "An edit here saves it as a new study."

    def catch_up(self) -> bool:
        """Shows what was saved elsewhere, if anything was."""
        if is_newer := self.stored_as.catch_up():
            self._forget(self.stored_as)
            self._show(self.stored_as.saved, self.stored_as)
        return is_newer

    def edit(self, draft: Draft) -> None:
        """Take a change that its widget already shows."""
        if draft != self.draft:
            self._remember(draft)
            question = unit_change(self.draft, draft, self.unit_question)
            self._clear_messages()
            self.unit_question = question
            self.draft = self._follower.follow(draft)
            self._save()

    def replace(self, draft: Draft) -> None:
        """Take a change that the widgets do not show yet."""
        self._follower = RowFollower(draft)
        self.edit(draft)
        self.unit_question = None
        self.refresh_widgets()

    def amend(self, draft: Draft) -> None:
        """Completes the last change, and is no step of its own for Undo."""
        self.draft = draft
        self._save()

    def convert_units(self) -> None:
        if self.unit_question:
            self.replace(converted(self.draft, self.unit_question))

    @contextmanager
    def saving_once(self) -> Iterator[None]:
        """The edits inside become one revision, and stay separate steps for Undo."""
        self._saves_later = True
        try:
            yield
        finally:
            self._saves_later = False
            self._save()

    def undo(self) -> None:
        self._step(self.past, self.future)

    def redo(self) -> None:
        self._step(self.future, self.past)

    def open_example(self, key: str) -> None:
        self._open(self._example(key))

    def open_draft(self, draft: Draft, *, store_now: bool) -> None:
        self._open(SavedStudy(self.store, draft))
        self.stored_as.save(draft, even_unchanged=store_now)

    def open_stored(self, study: str) -> None:
        sound = None
        try:
            if stored_as := SavedStudy.opened(self.store, study):
                return self._open(stored_as)
            why = "It was deleted, or the link is incomplete. Ask for a new link."
            self.gone.append(study)
        except StoreError as error:
            why = f"{error} Tell whoever runs the server."
            with suppress(StoreError):
                sound = self.store.newest_sound(study) if isinstance(error, Damaged) else None
        self.notice = "The linked study cannot be opened", why
        self.rescue = (study, sound) if sound else None

    def open_sound_revision(self) -> None:
        """It becomes the study's last revision, so that its address works again."""
        if self.rescue is None:
            return
        study, revision = self.rescue
        with suppress(StoreError, StudyChanged):  # opening it says what is still wrong
            stored, head = self.store.load(study, revision.number), self.store.head(study)
            if stored and head:
                self.store.append(study, head, stored.draft, f"as revision {revision.number}")
        self.open_stored(study)

    def delete(self) -> None:
        if study := self.stored_as.own_id:
            try:
                self.store.delete(study)
            except StoreError as error:
                self.notice = "The study was not deleted", str(error)
                return
            deleted = self.stored_as
            self.open_example(BLANK)
            self._forget(deleted)
            self.gone.append(study)
            self.notice = "The study was deleted", "Its links no longer work."

    def _example(self, key: str) -> SavedStudy:
        if key == BLANK:
            return SavedStudy(self.store, blank_draft(), example=key)
        key = key if key in STUDIES else FIRST_EXAMPLE
        return SavedStudy(self.store, example_study(key), example=key)

    def _save(self) -> None:
        if not self._saves_later:
            self.stored_as.save(self.draft)

    def _step(self, source: Steps, other: Steps) -> None:
        if source:
            step = source.pop()
            before, is_same_study = self.draft, step.stored_as is self.stored_as
            other.push(before, self.stored_as, step.draft, self.unit_question)
            self._show(step.draft, step.stored_as)
            self.unit_question = step.unit_question
            if is_same_study:
                self.undone = changed_place(before, step.draft, self.requirement)

    def _remember(self, successor: Draft) -> None:
        self.past.push(self.draft, self.stored_as, successor, self.unit_question)
        self.future.clear()

    def _forget(self, stored_as: SavedStudy) -> None:
        self.past = self.past.without(stored_as)
        self.future.clear()

    def _open(self, stored_as: SavedStudy) -> None:
        """Another study. The open one stays as it is, and Undo leads back to it."""
        self._remember(stored_as.saved)
        self._requirement = 0
        self._show(stored_as.saved, stored_as)

    def _show(self, draft: Draft, stored_as: SavedStudy) -> None:
        self.draft, self.stored_as = draft, stored_as
        self._clear_messages()
        self._follower = RowFollower(draft)
        self.refresh_widgets()
        self._save()
