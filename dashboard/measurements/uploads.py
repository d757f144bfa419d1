"""One browser tab's measurement files, and what is read from them. Knows nothing of Streamlit."""

from __future__ import annotations

import secrets
from collections.abc import Iterable
from dataclasses import replace

from dashboard.storage.role_memory import remember_answers, remembered_answers
from dashboard.storage.store import Store
from tolcore.draft.adopting import stored_characteristic
from tolcore.draft.row import Row
from tolcore.draft.stored_fit import Exclusion
from tolcore.examples import example_bytes
from tolcore.files.measurements.combining import combine
from tolcore.files.measurements.outcome import Reading, ReadOptions
from tolcore.files.measurements.qdas_pairs import paired_files
from tolcore.files.measurements.reading import read_measurements
from tolcore.files.roles import Answers, Question, Survey
from tolcore.model.errors import InputError, located
from tolcore.model.measured import Characteristic
from tolcore.model.outcome import Progress, ignore
from tolcore.output.measurements import reading_warnings

EXAMPLE = "Synthetic example"


class MeasurementFiles:
    def __init__(
        self,
        files: Iterable[tuple[str, bytes]],
        kept_in: Row | None = None,
        store: Store | None = None,
    ) -> None:
        """`store` remembers the roles that are given here, and knows those given before."""
        self.store = store
        self.refusal: InputError | None = None
        try:
            files = paired_files(list(files))
        except InputError as error:
            files, self.refusal = [], error
        self.files: dict[str, bytes] = {}
        for number, (name, content) in enumerate(files, start=1):
            self.files[f"{name} ({number})" if name in self.files else name] = content
        self.options = dict.fromkeys(self.files, ReadOptions())
        # Part of the key of every widget whose choice holds only for this reading.
        self.version = secrets.token_hex(4)
        self.excluded_before: tuple[Exclusion, ...] = ()
        self.surveys: dict[str, Survey] = {}
        self.remembered: set[str] = set()  # files that are read with earlier answers
        self.warnings: list[str] = []
        self._readings: dict[str, Reading | InputError] = {}
        self._found: list[Characteristic] | None = None
        if kept_in and kept_in.fit:
            self._found = [stored_characteristic(kept_in)]
            self.excluded_before = kept_in.fit.excluded
            self.warnings = list(kept_in.fit.warnings)

    @classmethod
    def example(cls) -> MeasurementFiles:
        return cls([(EXAMPLE, example_bytes("measurements.csv"))])

    def correct(self, names: Iterable[str], field: str, value: object) -> None:
        for name in names:
            self.options[name] = replace(self.options[name], **{field: value})  # type: ignore[arg-type]
            self._readings.pop(name, None)
        self._found, self.version = None, secrets.token_hex(4)

    def answer(self, name: str, answers: Answers) -> None:
        """For this file and those with its header, apart from answers about numbered lines."""
        header = self.surveys[name].header
        alike = [x for x, survey in self.surveys.items() if header and survey.header == header]
        by_label = {key: role for key, role in answers.lines.items() if not key.isdigit()}
        self.correct(alike, "answers", replace(answers, lines=by_label))
        self.correct([name], "answers", answers)
        self.remembered -= set(alike)
        if self.store:
            remember_answers(self.store, self.surveys[name], answers)

    def _read(self, name: str, progress: Progress) -> Reading | InputError:
        outcome: Reading | InputError
        try:
            with located(column=name):
                outcome = read_measurements(self.files[name], name, self.options[name], progress)
        except InputError as error:
            outcome = error.with_traceback(None)
        # After a role that gives no values, the grid stays, so that the user can take it back.
        if isinstance(outcome, Reading | Question) and outcome.survey:
            self.surveys[name] = outcome.survey
        return outcome

    def reading(self, name: str, progress: Progress = ignore) -> Reading | InputError:
        if name in self._readings:
            return self._readings[name]
        outcome, options = self._read(name, progress), self.options[name]
        if self.store and name in self.surveys and not options.answers:
            known = remembered_answers(self.store, self.surveys[name])
            if known:
                self.options[name] = replace(options, answers=known)
                self.remembered.add(name)
                outcome = self._read(name, progress)
        self._readings[name] = outcome
        return outcome

    def readings(self, progress: Progress = ignore) -> list[Reading]:
        """Raises if any file cannot be read: no result is shown as if it were not there."""
        if self.refusal:
            raise self.refusal
        found = []
        for name in self.files:
            if isinstance(reading := self.reading(name, progress), InputError):
                raise reading
            found.append(reading)
        return found

    @property
    def characteristics(self) -> list[Characteristic]:
        if self._found is None:
            readings = self.readings()
            self.warnings = reading_warnings(readings)
            self._found = combine(readings, self.warnings)
        return self._found

    def others_than(self, measured: Characteristic) -> dict[str, Characteristic]:
        """The other measured characteristics, by name."""
        return {
            item.name: item
            for item in self.characteristics
            if not item.is_identifier and item.name != measured.name
        }
