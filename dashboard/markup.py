"""HTML for results. Users' text passes through here and is escaped, never through Markdown."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from tolcore.model.errors import without_flags
from tolcore.output.geometry.callouts import Explained
from tolcore.output.table import STATUS_ICONS, Table

ICONS = STATUS_ICONS | {"warning": "△", "error": "✗"}
# Many machines have no font with these symbols, so the style sheet draws them.
_SYMBOLS = {"⌖": "position", "◎": "coaxial", "⌓": "profile", "⏥": "flatness"}
_DRAWN = str.maketrans(
    {
        symbol: f'<i class="{name}" role="img" aria-label="{name}"></i>'
        for symbol, name in _SYMBOLS.items()
    }
    | {"Ⓜ": '<i class="letter">M</i>', "Ⓛ": '<i class="letter">L</i>'}
)


def banner(status: str, headline: str, detail: str) -> str:
    return (
        f'<div class="banner {status}" role="status"><strong>{ICONS[status]} {escape(headline)}'
        f"</strong>{escape(without_flags(detail))}</div>"
    )


def warnings(headline: str, items: Sequence[str], most: int = 3) -> str:
    """The first few, which must leave room for the page, and the rest behind a click."""
    listed = notes(items[:most])
    if rest := items[most:]:
        listed += f"<details><summary>{len(rest)} more</summary>{notes(rest[:200])}</details>"
    head = f"<strong>{ICONS['warning']} {escape(headline)}</strong>"
    return f'<div class="banner warning" role="status">{head}{listed}</div>'


def title(text: str, aside: str = "") -> str:
    """The text is for screen readers; the eye finds it in the field beside this."""
    return f'<h1 class="title"><span>{escape(text)}</span> <small>{escape(aside)}</small></h1>'


def label(text: str, aside: str) -> str:
    return (
        f'<div class="label"><strong>{escape(text)}</strong> <small>{escape(aside)}</small></div>'
    )


def notes(items: Iterable[str]) -> str:
    lines = (f"<li>{escape(without_flags(item))}</li>" for item in items)
    return f'<ul class="notes">{"".join(lines)}</ul>'


def figures(values: Mapping[str, str]) -> str:
    pairs = (f"<div><dt>{escape(k)}</dt><dd>{escape(v)}</dd></div>" for k, v in values.items())
    return f'<dl class="figures">{"".join(pairs)}</dl>'


def callouts(items: Iterable[Explained]) -> str:
    def line(item: Explained) -> str:
        frame = "".join(f"<span>{escape(text).translate(_DRAWN)}</span>" for text in item.frame)
        frame = f'<span class="frame">{frame}</span>' if frame else "–"
        return f"<li><strong>{escape(item.name)}</strong> {frame} {escape(item.meaning)}</li>"

    return f'<ul class="callouts">{"".join(map(line, items))}</ul>'


def _cell(text: str, span: int) -> str:
    kind = {"✓": " pass", "△": " statistical", "✗": " fail"}.get(text[:1], "")
    length = "short" if len(text) < 27 else "long"
    return f'<td class="{length}{kind}" colspan="{span}">{escape(text)}</td>'


def table(content: Table) -> str:
    head = "".join(f"<th>{escape(name)}</th>" for name in content.header)
    body = "".join(
        "<tr>"
        + "".join(_cell(text, 1) for text in row[:-1])
        + _cell(row[-1], len(content.header) - len(row) + 1)
        + "</tr>"
        for row in content.rows
    )
    return f'<div class="results"><table><thead><tr>{head}</tr></thead>{body}</table></div>'
