"""The picture that explains a stack, and where each row's number stands on it."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field, field_validator

from tolcore.draft.base import Record
from tolcore.draft.measurements import Content
from tolcore.model.limits import MAX_KEPT_PICTURE_BYTES

_MEDIA_TYPES = {b"\x89PNG\r\n\x1a\n": "image/png", b"\xff\xd8\xff": "image/jpeg"}
Share = Annotated[float, Field(ge=0, le=1)]


def media_type(content: bytes) -> str:
    """Blank for what is neither PNG nor JPEG."""
    return next((kind for start, kind in _MEDIA_TYPES.items() if content.startswith(start)), "")


class Picture(Record):
    content: Content = Field(default=b"", repr=False)
    # By row id: from the left and from the top, as shares of the picture.
    marks: dict[str, tuple[Share, Share]] = Field(default_factory=dict)

    @field_validator("content")
    @classmethod
    def _is_a_picture(cls, content: bytes) -> bytes:
        if content and (not media_type(content) or len(content) > MAX_KEPT_PICTURE_BYTES):
            raise ValueError("the picture is no PNG or JPEG, or is too large")
        return content

    def with_mark(self, row_id: str, place: tuple[float, float] | None) -> Picture:
        marks = {key: old for key, old in self.marks.items() if key != row_id}
        return self.but(marks=marks | {row_id: place} if place else marks)
