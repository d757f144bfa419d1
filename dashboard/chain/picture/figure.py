"""The picture with its rows' numbers, for the page and for the report."""

from __future__ import annotations

import base64
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from html import escape

from tolcore.draft.picture import media_type
from tolcore.draft.records import Draft
from tolcore.files.pictures import size_of
from tolcore.model.errors import InputError
from tolcore.output.names import short_names


@dataclass(frozen=True)
class Numbered:
    id: str
    number: int  # as in the table
    name: str
    place: tuple[float, float] | None


@lru_cache(maxsize=8)
def source_of(content: bytes) -> str:
    """Blank if it cannot be shown, as a study file may hold anything."""
    with suppress(InputError):
        size_of(content)
        return f"data:{media_type(content)};base64,{base64.b64encode(content).decode()}"
    return ""


def numbered_rows(draft: Draft) -> list[Numbered]:
    names = short_names([row.name.strip() for row in draft.rows], 60)
    return [
        Numbered(row.id, number, names[number - 1], draft.picture.marks.get(row.id))
        for number, row in enumerate(draft.rows, start=1)
        if row.holds_part
    ]


def figure_html(draft: Draft) -> str:
    """Blank without a picture."""
    if not (source := source_of(draft.picture.content)):
        return ""
    marks, legend = [], []
    for row in numbered_rows(draft):
        if row.place:
            place = f"left: {100 * row.place[0]:.2f}%; top: {100 * row.place[1]:.2f}%"
            marks.append(f'<span class="mark" style="{place}">{row.number}</span>')
            legend.append(f"{row.number}\N{NO-BREAK SPACE}{escape(row.name)}")
    return (
        f'<figure><div class="marked"><img src="{source}" alt="The section">{"".join(marks)}</div>'
        f"<figcaption>{' · '.join(legend)}</figcaption></figure>"
    )
