"""The characteristics of several files as one list, and choices from it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from tolcore.files.grid import split_header
from tolcore.files.sizes import check_characteristics, check_values
from tolcore.model.errors import InputError, listing, quoted, suggestion
from tolcore.model.limits import MAX_UNITS
from tolcore.model.measured import Characteristic
from tolcore.model.shapes import Array

Group = list[Characteristic]


class Read(Protocol):
    """What is needed of a file that was read."""

    @property
    def characteristics(self) -> Sequence[Characteristic]: ...


def check_size(found: Sequence[Characteristic]) -> None:
    check_values(sum(len(item.values) for item in found if not item.is_identifier))
    check_characteristics(len(found))
    for item in found:
        if item.counts is not None and item.counts.sum(dtype=float) > MAX_UNITS:
            raise InputError(
                f"The counts of {quoted(item.name)} add up to more than {MAX_UNITS:,} units.",
                "Check that the column holds counts.",
            )


def _limits(item: Characteristic) -> tuple[float | None, float | None]:
    return item.lower, item.upper


def _tightest(group: Sequence[Characteristic]) -> tuple[float | None, float | None]:
    lower = max((item.lower for item in group if item.lower is not None), default=None)
    upper = min((item.upper for item in group if item.upper is not None), default=None)
    if lower is not None and upper is not None and lower >= upper:
        return None, None
    return lower, upper


def _belong_together(first: Characteristic, item: Characteristic) -> bool:
    """Whether another file's values continue these, rather than only sharing their name."""
    if (first.part, first.unit, first.nominal) != (item.part, item.unit, item.nominal):
        return False
    if first.gauge_labels != item.gauge_labels:
        return False
    if _limits(first) != _limits(item):
        # A bonus tolerance gives each part limits of its own, and these overlap.
        are_single = len(first.values) == len(item.values) == 1
        return are_single and _tightest([first, item]) != (None, None)
    if first.suspended is not None or item.suspended is not None:
        return True  # units that were stopped together have no spread
    spread = max(float(first.values.std()), float(item.values.std()))
    far_apart = abs(float(first.values.mean() - item.values.mean())) > 20 * spread
    return not (far_apart and min(len(first.values), len(item.values)) >= 5)


def _add_file(groups: list[Group], items: list[Characteristic]) -> None:
    """Add one file's characteristics of one name, each to a different group."""
    free, is_complete = list(groups), len(groups) == len(items)
    for item in items:
        fitting = [group for group in free if _belong_together(group[0], item)]
        if not is_complete:  # then their order does not tell which is which
            fitting = [g for g in fitting if _limits(g[0]) == _limits(item)] or fitting
        if fitting:
            free = [group for group in free if group is not fitting[0]]
            fitting[0].append(item)
        else:
            groups.append([item])


def _grouped(readings: Sequence[Read]) -> dict[str, list[Group]]:
    parts = defaultdict(set)
    for reading in readings:
        for item in reading.characteristics:
            parts[item.name].update([item.part] if item.part else [])
    by_name = defaultdict[str, list[Group]](list)
    for reading in readings:
        in_file = defaultdict(list)
        for item in reading.characteristics:
            if not item.part and len(parts[item.name]) == 1:  # no other part is in question
                item = replace(item, part=min(parts[item.name]))
            in_file[item.name].append(item)
        for name, items in in_file.items():
            _add_file(by_name[name], items)
    return by_name


def at_positions(item: Characteristic, positions: np.ndarray) -> Characteristic:
    """The values at these positions, in that order, and as often as they are named."""
    return item.where(positions)


def concatenated(items: Sequence[Characteristic]) -> Characteristic:
    """The values of all with the labels that they share, and the first limits among them."""

    def joined(field: str, usual: Callable[[Array], np.ndarray]) -> np.ndarray | None:
        own = [getattr(item, field) for item in items]
        if all(x is None for x in own):
            return None
        pairs = zip(own, items, strict=True)
        return np.concatenate([usual(item.values) if x is None else x for x, item in pairs])

    shared = [name for name in items[0].labels if all(name in item.labels for item in items)]
    return replace(
        next((item for item in items if item.has_limits), items[0]),
        name=items[0].name,
        values=np.concatenate([item.values for item in items]),
        lines=np.concatenate([item.lines for item in items]),
        labels={name: np.concatenate([item.labels[name] for item in items]) for name in shared},
        counts=joined("counts", lambda x: np.ones(len(x), np.int64)),
        suspended=joined("suspended", lambda x: np.zeros(len(x), bool)),
        edges=joined("edges", lambda x: np.column_stack([x, x])),
    )


def _joined(group: Group) -> Characteristic:
    if len(group) == 1:
        return group[0]
    whole = concatenated(group)
    files = np.repeat(
        np.array([item.source for item in group], dtype=object), [len(i.values) for i in group]
    )
    lower, upper = _tightest(group)
    return replace(
        whole,
        lower=lower,
        upper=upper,
        natural_lower=group[0].natural_lower if lower is None else None,
        natural_upper=group[0].natural_upper if upper is None else None,
        labels={"File": files, **whole.labels},
        source=listing(item.source for item in group),
    )


def _full_name(item: Characteristic, groups: list[Group]) -> str:
    """With its part or its file, where the name alone does not tell it from others."""
    same_part = [group[0] for group in groups if group[0].part == item.part]
    details = [item.part or "no part named"] if len(same_part) < len(groups) else []
    if len({other.source for other in same_part}) > 1:
        details.append(item.source)
    return f"{item.name} ({', '.join(details)})" if details else item.name


def combine(readings: Iterable[Read], notes: list[str] | None = None) -> list[Characteristic]:
    """All characteristics under unique names, measurements first. Files continue each other.

    Doubts that could change a number are appended to `notes`.
    """
    found, varying, seen = [], [], Counter[str]()
    for groups in _grouped(list(readings)).values():
        for group in groups:
            item = _joined(group)
            name = _full_name(item, groups)
            seen[name] += 1
            found.append(replace(item, name=name if seen[name] == 1 else f"{name} ({seen[name]})"))
            if len(set(map(_limits, group))) > 1:
                varying.append(quoted(found[-1].name))
    check_size(found)
    if varying and notes is not None:
        notes.append(
            f"The limits of {listing(varying)} differ from file to file, as with a bonus "
            "tolerance. The tightest were used."
        )
    return sorted(found, key=lambda item: item.is_identifier)


def select(found: Sequence[Characteristic], name: str | None) -> list[Characteristic]:
    """The characteristic of this name, or else all that are measurements."""
    names = [item.name for item in found]
    if name is None:
        if all(item.is_identifier for item in found):
            raise InputError(
                f"Only serial numbers or dates were found: {listing(map(quoted, names))}.",
                "If one of them holds measurements, choose it by name.",
            )
        return [item for item in found if not item.is_identifier]
    wanted = name.strip().casefold()
    matches = [item for item in found if item.name == name] or [
        item for item in found if item.name.casefold() in (wanted, split_header(wanted)[0])
    ]
    if not matches:
        remedy = f"{suggestion(name, names)}The file has {listing(map(quoted, names), 12)}."
        raise InputError(f"There is no characteristic {quoted(name)}.", remedy)
    return matches


def filtered(item: Characteristic, label: str, wanted: Sequence[str]) -> Characteristic:
    if label not in item.labels:
        known = listing(map(quoted, item.labels)) or "no column that varies"
        raise InputError(f"There is no column {quoted(label)} to filter by.", f"There is {known}.")
    kept = item.where(np.isin(item.labels[label], list(wanted)))
    if not len(kept.values):
        known = listing(map(quoted, dict.fromkeys(item.labels[label])))
        raise InputError(
            f"The filter leaves no value of {quoted(item.name)}.", f"Choose from {known}."
        )
    return kept
