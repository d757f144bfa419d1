"""A file that is being opened as the chain, with the user's corrections. Knows no Streamlit."""

from __future__ import annotations

from dashboard.storage.role_memory import remember_answers, remembered_answers
from dashboard.workspace import Workspace
from tolcore.draft.records import NEW_COSTING
from tolcore.files.chain_table import Imported, read_any
from tolcore.files.roles import Answers, Question, Survey
from tolcore.model.errors import InputError


class ChainFile:
    def __init__(self, space: Workspace, data: bytes, name: str) -> None:
        self.space, self.data, self.name = space, data, name
        self.sheet: str | None = None
        self.answers = Answers()
        self.is_remembered = False  # whether the answers are those for an earlier file
        self.survey: Survey | None = None
        self._is_open = False
        self.choose_sheet(None)

    @property
    def is_current(self) -> bool:
        """Until the study next changes."""
        return self._draft is self.space.draft

    def _read(self) -> None:
        self.outcome: Imported | InputError
        try:
            self.outcome = read_any(self.data, self.name, sheet=self.sheet, answers=self.answers)
        except InputError as error:
            self.outcome = error.with_traceback(None)
        # After a role that makes no chain, the grid stays, so that the user can take it back.
        if isinstance(self.outcome, Imported | Question):
            self.survey = self.outcome.survey

    def _open(self) -> None:
        if isinstance(self.outcome, Imported):
            draft = self.outcome.draft
            if self.outcome.survey:  # a table makes a new study, whereas a study file has settings
                draft = draft.but(costing=NEW_COSTING)
            if self._is_open:
                self.space.replace(draft)
            else:
                self.space.open_draft(draft, store_now=True)
            self._is_open = True
        self._draft = self.space.draft

    def choose_sheet(self, sheet: str | None) -> None:
        self.sheet, self.answers, self.survey = sheet, Answers(), None
        self._read()
        if self.survey and (known := remembered_answers(self.space.store, self.survey)):
            self.answers = known
            self._read()
        self.is_remembered = bool(self.answers)
        self._open()

    def answer(self, answers: Answers) -> None:
        self.answers, self.is_remembered = answers, False
        self._read()
        if self.survey and (isinstance(self.outcome, Imported) or not answers):
            remember_answers(self.space.store, self.survey, answers)
        self._open()
