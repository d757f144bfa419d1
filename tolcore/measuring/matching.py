"""Which row of the chain a measured characteristic belongs to."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tolcore.draft.records import Draft
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, quoted
from tolcore.model.formatting import limits_text, significant, with_unit
from tolcore.model.measured import Characteristic
from tolcore.model.study import Study
from tolcore.model.units import conversion
from tolcore.stack.criterion import parse_target

# Values further from a row than this many widths of its tolerance, and of their own, are not its.
_FARTHEST = 10


def _as_typed(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _without_signs(name: str) -> str:
    """`Shaft_length` is `shaft length`, but `1.2` is not `12`."""
    return re.sub(r"[\W_]+", "", re.sub(r"(?<=\d)[\W_]+(?=\d)", "and", _as_typed(name)))


def _by_key(items: dict[str, str], key: Callable[[str], str]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for identity, name in items.items():
        found[key(name)].append(identity)
    return found


def namesakes(draft: Draft, names: Iterable[str]) -> dict[str, str]:
    """The ids of rows by the characteristics' names, where one name fits one row and no other."""
    return _matches({row.id: row.name for row in draft.rows if row.name.strip()}, names)


def assemblies(draft: Draft, names: Iterable[str]) -> dict[str, int]:
    """The positions of requirements by the names of the characteristics that measure them."""
    titles = {str(position): item.name for position, item in enumerate(draft.requirements)}
    return {name: int(position) for name, position in _matches(titles, names).items()}


def with_requirements_limits(
    measured: Characteristic, study: Study, position: int
) -> Characteristic:
    """Unless the file has limits of its own, or a unit that does not convert."""
    item = study.requirements[position]
    if measured.has_limits:
        return measured
    with suppress(InputError):
        factor = conversion(unit := study.unit_of(item), measured.unit)
        lower, upper = (
            None if x is None else float(f"{factor * x:.13g}") for x in (item.lower, item.upper)
        )
        return replace(measured, lower=lower, upper=upper, unit=measured.unit or unit)
    return measured


def ppk_of_target(text: str) -> float:
    """What measured assemblies must show. 0 for a method, no target, or one that cannot be read."""
    with suppress(InputError):
        if (target := parse_target(text)) and not target.method:
            # A rate is shared by both limits, and an index holds for each alone.
            ppm = target.ppm if target.sigmas_per_unit else target.ppm / 2
            return round(replace(target, ppm=ppm).sigmas / 3, 2)
    return 0.0


def _matches(rows: dict[str, str], names: Iterable[str]) -> dict[str, str]:
    open_names, found = {name: name for name in names}, {}
    for key in (str.strip, _as_typed, _without_signs):
        ids = _by_key(rows, key)
        for text, alike in _by_key(open_names, key).items():
            if text and len(alike) == len(ids[text]) == 1:
                found[alike[0]] = ids[text][0]
                del open_names[alike[0]], rows[ids[text][0]]
    return found


def check_belongs(measured: Characteristic, row: Dimension) -> None:
    """Raises if these cannot be measurements of the row."""
    factor = conversion(measured.unit, row.unit)
    low, middle, high = (factor * np.quantile(measured.values, [0.1, 0.5, 0.9])).tolist()
    width, size = max(2 * row.half_width, high - low), abs(row.midpoint)
    are_deviations = abs(middle) < width and size > 3 * width
    if abs(middle - row.midpoint) <= max(_FARTHEST * width, 0.02 * size) and not are_deviations:
        return
    raise InputError(
        f"The values of {quoted(measured.name)} lie around "
        f"{with_unit(significant(middle), row.unit)}, and the row {quoted(row.name)} is "
        f"{limits_text(row.minimum, row.maximum, row.unit)}.",
        "They may be deviations, in another unit, or of another part. Correct the file or the row.",
    )


def with_limits_of(
    measured: Characteristic, row: Dimension | None, without: Collection[str] = ()
) -> Characteristic:
    """The row's drawing supplies the limits that the file does not give, but for `without`."""
    if row is None or not row.half_width:
        return measured
    with suppress(InputError):
        check_belongs(measured, row)
        factor = conversion(row.unit, measured.unit)
        nominal, lower, upper = (
            float(f"{factor * x:.13g}") for x in (row.nominal, row.minimum, row.maximum)
        )
        found = replace(measured, unit=measured.unit or row.unit)
        if found.lower is None and found.natural_lower is None and "lower" not in without:
            found = replace(found, lower=lower)
        if found.upper is None and found.natural_upper is None and "upper" not in without:
            found = replace(found, upper=upper)
        if found.lower is None or found.upper is None or found.lower < found.upper:
            return (
                found if found.nominal is not None or without else replace(found, nominal=nominal)
            )
    return measured


def has_other_limits(measured: Characteristic, row: Dimension) -> bool:
    factor = conversion(measured.unit, row.unit)
    pairs = (measured.lower, row.minimum), (measured.upper, row.maximum)
    slack = 0.02 * row.half_width  # for a drawing that was converted and rounded
    return any(own is not None and abs(factor * own - limit) > slack for own, limit in pairs)
