"""What is read from a study's measurement files. Knows nothing of Streamlit."""

from __future__ import annotations

import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from dashboard.storage.role_memory import recalled_warnings
from tolcore.draft.measurements import Corrections, StoredFile
from tolcore.files.measurements.combining import combine
from tolcore.files.measurements.outcome import Reading, ReadOptions
from tolcore.files.measurements.qdas_pairs import paired_files
from tolcore.files.measurements.reading import read_measurements
from tolcore.files.roles import Answers, Question, Survey
from tolcore.model.errors import InputError, listing, located, quoted
from tolcore.model.limits import MAX_KEPT_FILE_BYTES
from tolcore.model.measured import Characteristic
from tolcore.model.outcome import Progress, ignore
from tolcore.output.measurements import reading_warnings

ROOM = f"A study keeps {MAX_KEPT_FILE_BYTES // 1024**2} MB of measurement files."


def answers_of(corrections: Corrections) -> Answers:
    return Answers(corrections.columns, corrections.lines)


def _options(corrections: Corrections) -> ReadOptions:
    chosen = corrections.model_dump(exclude={"columns", "lines", "are_remembered"})
    return ReadOptions(answers=answers_of(corrections), **chosen)


class MeasurementFiles:
    def __init__(
        self,
        stored: Sequence[StoredFile],
        left_out: Mapping[str, bytes],
        before: MeasurementFiles | None = None,
    ) -> None:
        """`left_out` has this tab's files that the study had no room for, by their fingerprints."""
        self.stored = stored
        self.corrections = {file.name: file.corrections for file in stored}
        self.missing = [x.name for x in stored if x.left_out and x.left_out not in left_out]
        at_hand = [(x.name, left_out.get(x.left_out, x.content)) for x in stored]
        self.files = dict(paired_files([item for item in at_hand if item[0] not in self.missing]))
        # Part of the key of all that holds only for this reading.
        self.version = secrets.token_hex(4)
        self.surveys: dict[str, Survey] = {}
        self.warnings: list[str] = []
        self._readings: dict[str, Reading | InputError] = {}
        self._found: list[Characteristic] | None = None
        if before:
            self._take_over(before)

    def _take_over(self, before: MeasurementFiles) -> None:
        for name, content in self.files.items():
            if before.files.get(name) != content:
                continue
            # After a role that gives no values, the grid stays, so that the user can take it back.
            if name in before.surveys:
                self.surveys[name] = before.surveys[name]
            if name in before._readings and before.corrections[name] == self.corrections[name]:
                self._readings[name] = before._readings[name]

    def read_with(self, name: str, answers: Answers) -> Reading:
        """On trial: nothing is kept."""
        options = replace(_options(self.corrections[name]), answers=answers)
        return read_measurements(self.files[name], name, options)

    def _recalled_warnings(self) -> list[str]:
        found = (
            recalled_warnings(survey, answers_of(self.corrections[name]))
            for name, survey in self.surveys.items()
            if self.corrections[name].are_remembered
        )
        return list(dict.fromkeys(warning for each in found for warning in each))

    def reading(self, name: str, progress: Progress = ignore) -> Reading | InputError:
        if name not in self._readings:
            outcome: Reading | InputError
            try:
                with located(column=name):
                    options = _options(self.corrections[name])
                    outcome = read_measurements(self.files[name], name, options, progress)
            except InputError as error:
                outcome = error.with_traceback(None)
            if isinstance(outcome, Reading | Question) and outcome.survey:
                self.surveys[name] = outcome.survey
            self._readings[name] = outcome
        return self._readings[name]

    def read_all(self, progress: Progress) -> None:
        for name in self.files:
            self.reading(name, progress)
        with suppress(InputError):  # it is raised again where it can be shown
            self.characteristics()

    def characteristics(self) -> list[Characteristic]:
        """Raises if any file cannot be read: no result is shown as if it were not there."""
        if self.missing:
            raise InputError(
                f"{ROOM} It had no room for {listing(map(quoted, self.missing))}.",
                "Upload that again, or remove it from the files above.",
            )
        if self._found is None:
            readings = []
            for name in self.files:
                if isinstance(reading := self.reading(name), InputError):
                    raise reading
                readings.append(reading)
            self.warnings = self._recalled_warnings() + reading_warnings(readings)
            self._found = combine(readings, self.warnings)
        return self._found

    def others_than(self, measured: Characteristic) -> dict[str, Characteristic]:
        """The other measured characteristics, by name."""
        return {
            item.name: item
            for item in self.characteristics()
            if not item.is_identifier and item.name != measured.name
        }
