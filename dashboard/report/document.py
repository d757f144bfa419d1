"""The report's sections, put together as one file."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment

from dashboard import markup
from dashboard.paths import asset_text
from dashboard.report.section import Section
from dashboard.report.svg import RenderingFailed, rendered
from tolcore.draft.records import Draft

_TEMPLATE = Path(__file__).with_name("report.html")
_WIDTH = 680  # of an A4 page's text, in CSS pixels


def _pictures(sections: Sequence[Section]) -> list[str]:
    charts = [part for section in sections for part in section.parts if not isinstance(part, str)]
    size = {"width": _WIDTH, "autosize": {"type": "fit", "contains": "padding"}}
    try:
        return rendered(json.dumps([size | chart for chart in charts]))
    except RenderingFailed:
        return [markup.notes(["The server could not draw this chart."])] * len(charts)


def report_html(
    draft: Draft, first_page: Sequence[Section], details: Sequence[Section], date: str
) -> str:
    pictures = iter(_pictures([*first_page, *details]))

    def drawn(sections: Sequence[Section]) -> list[tuple[Section, list[str]]]:
        return [
            (section, [part if isinstance(part, str) else next(pictures) for part in section.parts])
            for section in sections
        ]

    template = Environment(autoescape=True).from_string(_TEMPLATE.read_text(encoding="utf-8"))
    return template.render(
        draft=draft,
        date=date,
        first_page=drawn(first_page),
        details=drawn(details),
        styles=asset_text("shared.css"),
    )
