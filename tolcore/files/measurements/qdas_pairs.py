"""Q-DAS descriptions (.dfd) joined to their values (.dfx)."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from contextlib import suppress

from tolcore.files.measurements.qdas_lines import SEAM
from tolcore.files.text import decode
from tolcore.model.errors import InputError

_COUNTER = re.compile(r"(.*?)(0[0-9]{2,})")
_ADDED_NUMBER = re.compile(r"(?:[\W_]|(?<![0-9]))[\W_0-9]+")


def _stem(name: str, suffix: str) -> str | None:
    return name[: -len(suffix)].casefold() if name.casefold().endswith(suffix) else None


def _counts_on(values: str, description: str) -> bool:
    """Machines number their files, and write a new description only when it changes."""
    later, earlier = _COUNTER.fullmatch(values), _COUNTER.fullmatch(description)
    if not later or not earlier or len(values) != len(description):
        return False
    return later[1] == earlier[1] and later[2] > earlier[2]


def _description_of(stem: str, descriptions: Collection[str]) -> str | None:
    if stem in descriptions:
        return stem
    numbered = [
        other
        for other in descriptions
        if stem.startswith(other) and _ADDED_NUMBER.fullmatch(stem, len(other))
    ]
    return max(numbered or [d for d in descriptions if _counts_on(stem, d)], default=None)


def _joined(description: bytes, values: bytes, other_name: str) -> bytes:
    # Each is decoded alone, since their encodings may differ.
    return f"{decode(description)[0]}\n{SEAM}{other_name}\n{decode(values)[0]}".encode()


def paired_files(files: Sequence[tuple[str, bytes]]) -> list[tuple[str, bytes]]:
    """Each .dfx under its own name, with its .dfd put in front. Other files pass through.

    So does a half without its other half, which then gets its message when it is read.
    """
    descriptions: dict[str, tuple[str, bytes]] = {}
    for name, data in files:
        if (stem := _stem(name, ".dfd")) is not None:
            descriptions.setdefault(stem, (name, data))
    found, used = [], set()
    for name, data in files:
        stem = _stem(name, ".dfx")
        if stem is not None and (partner := _description_of(stem, descriptions)) is not None:
            other_name, description = descriptions[partner]
            with suppress(InputError):
                data = _joined(description, data, "" if partner == stem else other_name)
                used.add(descriptions[partner])
        found.append((name, data))
    return [file for file in found if file not in used]
