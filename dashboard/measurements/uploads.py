"""One browser tab's measurement files, and what is read from them. Knows nothing of Streamlit."""

from __future__ import annotations

import secrets
from collections.abc import Iterable
from dataclasses import replace

from tolcore.draft.adopting import stored_characteristic
from tolcore.draft.row import Row
from tolcore.draft.stored_fit import Exclusion
from tolcore.examples import example_bytes
from tolcore.files.measurements.combining import combine
from tolcore.files.measurements.outcome import Reading, ReadOptions
from tolcore.files.measurements.reading import read_measurements
from tolcore.model.errors import InputError, located
from tolcore.model.measured import Characteristic
from tolcore.model.outcome import Progress, ignore

EXAMPLE = "Synthetic example"


class MeasurementFiles:
    def __init__(self, files: Iterable[tuple[str, bytes]], kept_in: Row | None = None) -> None:
        self.files: dict[str, bytes] = {}
        for number, (name, content) in enumerate(files, start=1):
            self.files[f"{name} ({number})" if name in self.files else name] = content
        self.options = dict.fromkeys(self.files, ReadOptions())
        # Part of the key of every widget whose choice holds only for this reading.
        self.version = secrets.token_hex(4)
        self.excluded_before: tuple[Exclusion, ...] = ()
        self._readings: dict[str, Reading | InputError] = {}
        self._found: list[Characteristic] | None = None
        if kept_in and kept_in.fit:
            self._found = [stored_characteristic(kept_in)]
            self.excluded_before = kept_in.fit.excluded

    @classmethod
    def example(cls) -> MeasurementFiles:
        return cls([(EXAMPLE, example_bytes("measurements.csv"))])

    def correct(self, names: Iterable[str], field: str, value: object) -> None:
        for name in names:
            self.options[name] = replace(self.options[name], **{field: value})  # type: ignore[arg-type]
            self._readings.pop(name, None)
        self._found, self.version = None, secrets.token_hex(4)

    def reading(self, name: str, progress: Progress = ignore) -> Reading | InputError:
        if name not in self._readings:
            try:
                with located(column=name):
                    found = read_measurements(self.files[name], name, self.options[name], progress)
                self._readings[name] = found
            except InputError as error:
                self._readings[name] = error.with_traceback(None)
        return self._readings[name]

    def readings(self, progress: Progress = ignore) -> list[Reading]:
        """Raises if any file cannot be read: no result is shown as if it were not there."""
        found = []
        for name in self.files:
            if isinstance(reading := self.reading(name, progress), InputError):
                raise reading
            found.append(reading)
        return found

    @property
    def characteristics(self) -> list[Characteristic]:
        if self._found is None:
            self._found = combine(self.readings())
        return self._found

    def others_than(self, measured: Characteristic) -> dict[str, Characteristic]:
        """The other measured characteristics, by name."""
        return {
            item.name: item
            for item in self.characteristics
            if not item.is_identifier and item.name != measured.name
        }
