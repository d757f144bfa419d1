"""The manual's examples run, and its links lead somewhere."""

import re
import shlex

import pytest

import tolcore
from tests.server import ROOT
from tolcore.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCKS = [
    block
    for page in PAGES
    for block in re.findall(
        r"^```(\w*) ?(.*)\n((?s:.*?))^```", page.read_text("utf-8"), re.MULTILINE
    )
]


def blocks(language):
    return [text for kind, _, text in BLOCKS if kind == language]


@pytest.fixture(autouse=True)
def example_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _, name, text in BLOCKS:
        if name:
            (tmp_path / name).write_text(text, encoding="utf-8")


@pytest.mark.parametrize("code", blocks("python"), ids=lambda code: "")
def test_python_examples(code):
    assert "assert " in code
    exec(code, {})  # noqa: S102 - the project's own manual


@pytest.mark.parametrize("session", blocks("console"), ids=lambda session: session.split()[2])
def test_command_examples(session, capsys):
    command, *expected = session.splitlines()
    assert main(shlex.split(command)[2:]) == 0
    printed = capsys.readouterr().out
    assert expected
    assert all(line in printed for line in expected), printed


def prose(page):
    return re.sub(r"^```(?s:.*?)^```", "", page.read_text("utf-8"), flags=re.MULTILINE)


def anchors(page):
    """As GitHub makes them from headings: lower case, without punctuation, spaces as hyphens."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    links = re.findall(r"\]\(([^)]+)", prose(page))
    assert [link for link in links if not leads_somewhere(page, link)] == []


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in tolcore.__all__ if f"`{name}" not in manual] == ["__version__"]
