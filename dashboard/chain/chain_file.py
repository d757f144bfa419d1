"""A file that is being opened as the chain, with the user's corrections. Knows no Streamlit."""

from __future__ import annotations

from collections.abc import Sequence

from dashboard.storage.role_memory import recalled_answers, recalled_warnings, remember_answers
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
        self.recalled = Answers()  # those of the answers that were given for an earlier file
        self.survey: Survey | None = None
        self._is_open = False
        self.choose_sheet(None)

    @property
    def is_current(self) -> bool:
        """Until the study next changes."""
        return self._draft is self.space.draft

    @property
    def hidden_lines(self) -> Sequence[int]:
        if self.survey:
            return self.survey.grid.hidden
        return self.outcome.hidden if isinstance(self.outcome, Imported) else ()

    def _read_with(self, answers: Answers) -> Imported:
        return read_any(self.data, self.name, sheet=self.sheet, answers=answers)

    def _read(self) -> None:
        self.outcome: Imported | InputError
        try:
            self.outcome = self._read_with(self.answers)
        except InputError as error:
            self.outcome = error.with_traceback(None)
        # After a role that makes no chain, the grid stays, so that the user can take it back.
        if isinstance(self.outcome, Imported | Question):
            self.survey = self.outcome.survey

    def _open(self) -> None:
        if isinstance(self.outcome, Imported):
            draft = self.outcome.draft
            if self.outcome.survey:  # a table makes a new study, whereas a study file has settings
                recalled = recalled_warnings(self.outcome.survey, self.recalled)
                draft = draft.but(costing=NEW_COSTING, warnings=(*recalled, *draft.warnings))
            if self._is_open:
                self.space.replace(draft)
            else:
                self.space.open_draft(draft, store_now=True)
            self._is_open = True
        self._draft = self.space.draft

    def choose_sheet(self, sheet: str | None) -> None:
        self.sheet, self.survey = sheet, None
        self.answers = self.recalled = Answers()
        self._read()
        if isinstance(self.outcome, Question):
            self.recalled = recalled_answers(self.space.store, self.outcome, self._read_with)
        if self.recalled:
            self.answers = self.recalled
            self._read()
        self._open()

    def answer(self, answers: Answers) -> None:
        self.answers = answers
        self.recalled = Answers(
            dict(self.recalled.columns.items() & answers.columns.items()),
            dict(self.recalled.lines.items() & answers.lines.items()),
        )
        self._read()
        if self.survey and (isinstance(self.outcome, Imported) or not answers):
            remember_answers(self.space.store, self.survey, answers)
        self._open()

    def choose_hidden(self, role: str) -> None:
        self.answers = self.answers.with_hidden(role)
        self._read()
        self._open()
