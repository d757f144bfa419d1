"""Every characteristic that the page can show, with its row and its verdict. No Streamlit here."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from dashboard.measurements.uploads import MeasurementFiles
from tolcore.draft.adopting import stored_characteristic
from tolcore.draft.build import build_study, sound_dimensions
from tolcore.draft.measurements import Choice, Measurements
from tolcore.draft.records import Draft
from tolcore.draft.stored_fit import Exclusion
from tolcore.measuring.matching import (
    assemblies,
    namesakes,
    ppk_of_target,
    with_limits_of,
    with_requirements_limits,
)
from tolcore.measuring.selection import (
    Finding,
    Selection,
    finding_of,
    fits_of,
    parse_required_ppk,
    select,
)
from tolcore.measuring.stored import choice_of
from tolcore.model.errors import InputError, quoted
from tolcore.model.measured import Characteristic, Tally
from tolcore.model.outcome import Progress, ignore, stop_if_abandoned

T = TypeVar("T")
NEW_ROWS = {"+": "A new row that adds (+)", "-": "A new row that subtracts (−)"}
Memory = dict[tuple[str, str], tuple[object, Any]]


@dataclass(frozen=True, eq=False)
class Entry:
    label: str
    measured: Characteristic  # with the limits of its file, or else of its row
    choice: Choice
    row: str  # an id, a key of `NEW_ROWS`, or blank
    origin: object  # equal for the same values
    warnings: Sequence[str]
    is_from_a_row: bool = False
    excluded_before: tuple[Exclusion, ...] = ()
    requirement: int | None = None  # the position of the one that these assemblies measure

    @property
    def values_key(self) -> object:
        """Equal for the same values after the filter, the exclusions and the gauge."""
        choice = self.choice
        chosen = choice.filter_by, choice.kept, choice.excluded, choice.gauge_sd
        return self.label, self.origin, chosen

    @property
    def key(self) -> object:
        """Equal for the same values, drawing and choices."""
        measured = self.measured
        drawing = measured.nominal, measured.lower, measured.upper, measured.unit
        return self.origin, drawing, self.choice


def label_in_the_chain(name: str) -> str:
    return f"{name.strip()} (in the chain)"


class Findings:
    """`memory` outlives a run, and holds the last result of each step for each entry."""

    def __init__(
        self, files: MeasurementFiles, kept: Measurements, draft: Draft, memory: Memory
    ) -> None:
        self.kept, self.rows, self._memory = kept, sound_dimensions(draft), memory
        self._typed = {row.id: row for row in draft.rows}
        self._targets = [item.target for item in draft.requirements]
        entries = [*self._read(files, draft), *self._of_rows(draft)]
        self.entries = {entry.label: entry for entry in entries}
        for key in [key for key in list(memory) if key[0] not in self.entries]:
            del memory[key]

    @property
    def of_files(self) -> list[Entry]:
        """Without serial numbers and dates."""
        entries = self.entries.values()
        return [x for x in entries if not x.is_from_a_row and not x.measured.is_identifier]

    def _with_limits(self, measured: Characteristic, row_id: str) -> Characteristic:
        if row_id not in self.rows:
            return measured
        return with_limits_of(measured, self.rows[row_id], self._typed[row_id].supplied_limits)

    def check_sole_claim(self, entry: Entry) -> None:
        others = [x.label for x in self.of_files if x.row == entry.row and x is not entry]
        if others and entry.row in self._typed and not entry.is_from_a_row:
            raise InputError(f"{quoted(others[0])} goes to the same row.", "Choose one of the two.")

    def is_in_use(self, entry: Entry) -> bool | None:
        """Whether its row has just this fit; None if the row has none."""
        row = self._typed.get(entry.row)
        if row is None or row.fit is None or not row.uses_fit:
            return None
        found = self.of(entry).assessment
        is_same_family = found is not None and found.derived.fit.family == row.fit.family
        selection = self.of(entry).selection
        own = selection.measured.values.tobytes(), Tally.of(selection.measured), selection.gauge_sd
        return is_same_family and own == (row.fit.values, row.fit.tally, row.fit.gauge_sd)

    def _read(self, files: MeasurementFiles, draft: Draft) -> list[Entry]:
        found = files.characteristics()
        valid = {row.id for row in draft.rows if not row.is_empty} | {"", *NEW_ROWS}
        chosen = {item.name: self.kept.choice(item.name).row for item in found}
        rows = {name: row for name, row in chosen.items() if row is not None and row in valid}
        by_name = namesakes(draft, (x.name for x in found if not x.is_identifier))
        # A second file may have changed the name under which a row got these values.
        holders = {row.fit.values: row.id for row in draft.rows if row.fit}
        for item in found if holders else ():
            if item.name not in by_name and (holder := holders.get(item.values.tobytes())):
                by_name[item.name] = holder
        rows = by_name | rows
        whole = assemblies(draft, (x.name for x in found if not rows.get(x.name)))
        with suppress(InputError):
            if whole and (study := build_study(draft)):
                found = [
                    with_requirements_limits(x, study, whole[x.name]) if x.name in whole else x
                    for x in found
                ]
        return [
            Entry(
                item.name,
                self._with_limits(item, rows.get(item.name, "")),
                self.kept.choice(item.name),
                rows.get(item.name, ""),
                files.version,
                files.warnings,
                requirement=whole.get(item.name),
            )
            for item in found
        ]

    def _of_rows(self, draft: Draft) -> list[Entry]:
        entries = []
        for row in draft.rows:
            if row.fit and row.fit.values:
                label, fit = label_in_the_chain(row.name), row.fit
                entry = Entry(
                    label,
                    self._with_limits(stored_characteristic(row), row.id),
                    self.kept.choices.get(label, choice_of(fit)),
                    row.id,
                    (hash(fit.values), hash(fit.members), hash(fit.tally)),
                    fit.warnings,
                    is_from_a_row=True,
                    excluded_before=fit.excluded,
                )
                entries.append(entry)
        return entries

    def once(self, entry: Entry, step: str, inputs: object, compute: Callable[[], T]) -> T:
        known = self._memory.get((entry.label, step))
        if known is None or known[0] != inputs:
            stop_if_abandoned()
            known = self._memory[entry.label, step] = inputs, compute()
        return known[1]

    def selection(self, entry: Entry) -> Selection:
        def work_out() -> Selection:
            found = select(entry.measured, entry.choice)
            return replace(found, excluded=(*entry.excluded_before, *found.excluded))

        return self.once(entry, "selection", entry.key, work_out)

    def of(self, entry: Entry, progress: Progress = ignore) -> Finding:
        required = parse_required_ppk(self.kept.required_ppk)
        if entry.requirement is not None:
            required = max(required, ppk_of_target(self._targets[entry.requirement]))

        def work_out() -> Finding:
            selection = self.selection(entry)
            inputs = entry.values_key, entry.choice.mixture_by, selection.measured.natural_lower
            fits = self.once(entry, "fits", inputs, lambda: fits_of(selection, progress=progress))
            return finding_of(selection, fits, required)

        return self.once(entry, "finding", (entry.key, required), work_out)
