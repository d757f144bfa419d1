"""The characteristics of several files as one list, and choices from it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from tolcore.files.grid import split_header
from tolcore.files.sizes import check_characteristics, check_values
from tolcore.model.errors import InputError, listing, quoted, suggestion
from tolcore.model.measured import Characteristic


class Read(Protocol):
    """What is needed of a file that was read."""

    @property
    def characteristics(self) -> Sequence[Characteristic]: ...


def check_size(found: Sequence[Characteristic]) -> None:
    check_values(sum(len(item.values) for item in found if not item.is_identifier))
    check_characteristics(len(found))


def _belong_together(group: list[Characteristic], item: Characteristic) -> bool:
    """Whether another file's values continue these, rather than only sharing their name."""
    first = group[0]
    if any(
        getattr(first, key) != getattr(item, key) for key in ("unit", "nominal", "lower", "upper")
    ):
        return False
    spread = max(float(first.values.std()), float(item.values.std()))
    far_apart = abs(float(first.values.mean() - item.values.mean())) > 20 * spread
    return not (far_apart and min(len(first.values), len(item.values)) >= 5)


def _joined(group: list[Characteristic]) -> Characteristic:
    if len(group) == 1:
        return group[0]
    shared = [name for name in group[0].labels if all(name in item.labels for item in group)]
    labels = {name: np.concatenate([item.labels[name] for item in group]) for name in shared}
    files = np.repeat(
        np.array([item.source for item in group], dtype=object), [len(i.values) for i in group]
    )
    return replace(
        group[0],
        values=np.concatenate([item.values for item in group]),
        lines=np.concatenate([item.lines for item in group]),
        labels={"File": files, **labels},
        source=listing(item.source for item in group),
    )


def combine(readings: Iterable[Read]) -> list[Characteristic]:
    """All characteristics under unique names, measurements first. Files continue each other."""
    by_name: dict[str, list[list[Characteristic]]] = {}
    for reading in readings:
        earlier = {name: list(groups) for name, groups in by_name.items()}
        for item in reading.characteristics:
            open_groups = earlier.get(item.name, [])
            group = next((g for g in open_groups if _belong_together(g, item)), None)
            if group is None:
                by_name.setdefault(item.name, []).append([item])
            else:
                open_groups.remove(group)
                group.append(item)
    found, seen = [], Counter[str]()
    for name, groups in by_name.items():
        for item in map(_joined, groups):
            sources = {group[0].source for group in groups}
            label = f"{name} ({item.source})" if len(sources) > 1 else name
            seen[label] += 1
            found.append(
                replace(item, name=label if seen[label] == 1 else f"{label} ({seen[label]})")
            )
    check_size(found)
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
