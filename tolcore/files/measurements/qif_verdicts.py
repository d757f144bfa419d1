"""A QIF file's own PASS and FAIL, held against the limits that were read from it."""

from __future__ import annotations

from collections.abc import Sequence

from tolcore.files.measurements.qif_records import QifRecord
from tolcore.model.errors import listing, quoted
from tolcore.model.measured import Characteristic

_PASS, _FAILS = "PASS", {"FAIL", "REWORK"}
_CHECK = "Check the limits against the drawing."


def status_of(measurement: QifRecord) -> str:
    return measurement.text("Status/CharacteristicStatusEnum")


def _status_of_part(measurement: QifRecord) -> str:
    part = measurement.within
    return part.text("InspectionStatus/InspectionStatusEnum") if part else ""


def _is_outside(item: Characteristic, value: float) -> bool:
    is_below = item.lower is not None and value < item.lower
    return is_below or (item.upper is not None and value > item.upper)


class Verdicts:
    def __init__(self) -> None:
        self._failed_inside: list[str] = []
        self._passed_outside: list[str] = []
        self._parts_outside: set[QifRecord | None] = set()

    def compare(
        self, item: Characteristic, measurements: Sequence[QifRecord], *, is_one_side: bool
    ) -> None:
        """`is_one_side` for the highest or lowest points of a profile: the other side may fail."""
        failed = passed = 0
        for record, value in zip(measurements, item.values.tolist(), strict=True):
            if _is_outside(item, value):
                self._parts_outside.add(record.within)
                passed += (status_of(record) or _status_of_part(record)) == _PASS
            elif not is_one_side:
                failed += status_of(record) in _FAILS
        for count, names in ((failed, self._failed_inside), (passed, self._passed_outside)):
            if count:
                names.append(f"{quoted(item.name)} ({count:,} of {len(measurements):,})")

    def sentences(self, measurements: Sequence[QifRecord]) -> list[str]:
        """`measurements` are all those of the file, also any that gave no value."""
        found = []
        if names := listing(self._failed_inside):
            found.append(f"The file says FAIL for values that pass here: {names}. {_CHECK}")
        if names := listing(self._passed_outside):
            found.append(f"The file says PASS for values that fail here: {names}. {_CHECK}")
        failed = {record.within for record in measurements if _status_of_part(record) in _FAILS}
        failed |= {record.within for record in measurements if status_of(record) in _FAILS}
        if (count := len(failed - self._parts_outside)) and not self._failed_inside:
            found.append(
                f"The file says FAIL for {'a part' if count == 1 else f'{count:,} parts'} with no "
                "value outside the limits here. The cause may be something that was not read."
            )
        return found
