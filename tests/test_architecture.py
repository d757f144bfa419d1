"""Imports run one way."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
MAY_IMPORT = {
    "model": set(),
    "geometry": {"model"},
    "stack": {"model", "geometry", "fitting"},
    "fitting": {"model"},
    "draft": {"model", "geometry", "stack"},
    "cost": {"model", "stack"},
    "files": {"model", "stack", "draft"},
    "examples": {"model", "draft", "files"},
    "measuring": {"model", "stack", "fitting", "draft", "files"},
    "review": {"model", "geometry", "stack", "cost", "draft"},
    "output": {
        "model",
        "geometry",
        "stack",
        "fitting",
        "cost",
        "draft",
        "files",
        "measuring",
        "review",
        "version",
    },
    "api": {"model", "stack", "fitting", "cost", "draft", "files", "measuring", "output"},
}


def imports(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_core_packages_stand_on_those_below(package):
    used = {name[1] for name in imports(f"tolcore/{package}") if name[0] == "tolcore"}
    assert used <= MAY_IMPORT[package] | {package}


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("tolcore", {"streamlit", "plotly", "altair", "dashboard", "pages"}),
        ("dashboard", {"pages", "scipy"}),
        ("pages", {"numpy", "scipy"}),
    ],
)
def test_layers(folder, forbidden):
    assert not {name[0] for name in imports(folder)} & forbidden
