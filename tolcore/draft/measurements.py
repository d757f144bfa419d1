"""The measurement files that a study keeps, and what the user chose about their values."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Collection, Sequence
from typing import Annotated, Literal

from pydantic import Field, PlainSerializer, PlainValidator

from tolcore.draft.base import Record
from tolcore.draft.stored_fit import Exclusion
from tolcore.model.limits import MAX_KEPT_FILE_BYTES, MAX_MEASUREMENT_FILES

# The keys of `LAYOUTS` in `tolcore.files.measurements.layouts`. Studies store them: rename none.
Layout = Literal["wide", "long", "transposed", "block"]


def _decoded(content: object) -> bytes:
    if isinstance(content, bytes):
        return content
    if not isinstance(content, str):
        raise ValueError("a file's content must be Base64 text")
    return base64.b64decode(content, validate=True)


def _encoded(content: bytes) -> str:
    return base64.b64encode(content).decode()


Content = Annotated[bytes, PlainValidator(_decoded), PlainSerializer(_encoded, when_used="json")]


def fingerprint(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Corrections(Record):
    """How a file is to be read. None leaves a choice to the reader."""

    sheet: str | None = None
    separator: Literal[",", ";", "\t", "|", " ", "none"] | None = None
    header_line: int | None = Field(default=None, ge=0)
    layout: Layout | None = None
    decimal: Literal[".", ","] | None = None
    # The roles that the user gave.
    columns: dict[str, str] = Field(default_factory=dict)
    lines: dict[str, str] = Field(default_factory=dict)
    are_remembered: bool = False  # from an earlier file with the same header


class StoredFile(Record):
    name: str
    content: Content = Field(default=b"", repr=False)
    # The fingerprint of a file for whose content there was no room.
    left_out: str = ""
    corrections: Corrections = Corrections()


class Choice(Record):
    """About one characteristic. None goes by the file, or by the chain."""

    lower: str | None = None
    upper: str | None = None
    natural_zero: bool | None = None
    filter_by: str | None = None
    kept: tuple[str, ...] = ()
    excluded: tuple[Exclusion, ...] = ()
    mixture_by: str | None = None
    family: str | None = None
    gauge_sd: str = ""  # to take out of the fit
    row: str | None = None  # an id; `+` or `-` for a new row; blank for none


class Measurements(Record):
    files: tuple[StoredFile, ...] = Field(default=(), max_length=MAX_MEASUREMENT_FILES)
    choices: dict[str, Choice] = Field(default_factory=dict)  # by the characteristic's name
    required_ppk: str = "1"
    share: str = "10"  # in percent, whose value is asked for

    def choice(self, name: str) -> Choice:
        return self.choices.get(name, Choice())

    def with_choice(self, name: str, **fields: object) -> Measurements:
        return self.but(choices=self.choices | {name: self.choice(name).but(**fields)})

    def without_files(self, names: Collection[str]) -> Measurements:
        """The choices go with the last file, or they would apply to an unrelated one."""
        files = tuple(file for file in self.files if file.name not in names)
        return self.but(files=files, choices=self.choices if files else {})

    def with_corrections(self, names: Collection[str], **fields: object) -> Measurements:
        files = (
            file.but(corrections=file.corrections.but(**fields)) if file.name in names else file
            for file in self.files
        )
        return self.but(files=tuple(files))

    def with_files(self, uploads: Sequence[tuple[str, bytes]]) -> Measurements:
        """A file takes the place of an earlier one of its name; unchanged, it keeps corrections."""
        files, names = {file.name: file for file in self.files}, set()
        room = MAX_KEPT_FILE_BYTES - sum(len(file.content) for file in self.files)
        for number, (name, content) in enumerate(uploads, start=1):
            name = f"{name} ({number})" if name in names else name
            names.add(name)
            earlier, mark = files.get(name, StoredFile(name=name)), fingerprint(content)
            is_same = earlier.content == content or earlier.left_out == mark
            file = StoredFile(
                name=name, corrections=earlier.corrections if is_same else Corrections()
            )
            room += len(earlier.content)
            files[name] = (
                file.but(content=content) if len(content) <= room else file.but(left_out=mark)
            )
            room -= len(files[name].content)
        return self.but(files=tuple(files.values()))
