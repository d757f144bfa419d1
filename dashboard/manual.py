"""The manual as one page of HTML, from the same files as in the repository."""

from __future__ import annotations

import base64
import posixpath
import re
from collections.abc import Iterator
from functools import cache
from html import escape

from markdown_it import MarkdownIt
from markdown_it.token import Token

from dashboard.paths import ROOT

_DOCS = ROOT / "docs"
_LEADING = ("walkthrough", "table", "drawings", "mechanisms", "review", "methods")
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
# For each page of the app, its file and the heading in it.
PARTS = {
    "Chain": "table.md",
    "Compare": "methods/stack-methods.md",
    "Simulation": "methods/simulation.md",
    "Measurements": "measurement-files.md",
    "Cost": "methods/cost.md",
    "What-if": "methods/what-if.md",
    "Report": "review.md#the-report",
}


def anchor(link: str) -> str:
    """For a link from the top of the manual, such as `methods/cost.md#quotes`."""
    path, _, heading = link.partition("#")
    return "--".join(filter(None, ["doc", path.removesuffix(".md").replace("/", "-"), heading]))


def _files() -> list[str]:
    def rank(name: str) -> tuple[int, str]:
        first = name.removesuffix(".md").partition("/")[0]
        return (*_LEADING, first).index(first), name.removesuffix(".md")

    return sorted((x.relative_to(_DOCS).as_posix() for x in _DOCS.rglob("*.md")), key=rank)


def _relinked(token: Token, name: str) -> None:
    def resolved(link: object) -> str:
        return posixpath.normpath(posixpath.join(posixpath.dirname(name), str(link)))

    if token.type == "link_open":
        link = str(token.attrs["href"])
        token.attrs["href"] = "#" + anchor(name + link if link.startswith("#") else resolved(link))
    elif token.type == "image":
        content = (_DOCS / resolved(token.attrs["src"])).read_bytes()
        token.attrs["src"] = f"data:image/png;base64,{base64.b64encode(content).decode()}"


def _chapters() -> Iterator[tuple[str, str, str]]:
    """Each file's name, title and HTML."""
    for name in _files():
        tokens = _MARKDOWN.parse((_DOCS / name).read_text(encoding="utf-8"))
        for token, following in zip(tokens, [*tokens[1:], tokens[0]], strict=True):
            if token.type == "heading_open":
                slug = re.sub(r"[^\w -]", "", following.content.lower()).replace(" ", "-")
                token.attrs["id"] = anchor(name if token.tag == "h1" else f"{name}#{slug}")
            for child in token.children or ():
                _relinked(child, name)
        yield name, tokens[1].content, _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})


@cache
def manual_html() -> str:
    chapters = list(_chapters())
    links = "".join(
        f'<a class="level-{name.count("/")}" href="#{anchor(name)}">{escape(title)}</a>'
        for name, title, _ in chapters
    )
    text = "".join(html for _, _, html in chapters)
    return f'<div class="manual"><nav>{links}</nav><article>{text}</article></div>'
