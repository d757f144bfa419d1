"""The grid of roles, and the question above it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import Path

import streamlit as st

from dashboard import ui
from tolcore.files.grid import cell_at, cell_text
from tolcore.files.roles import Answers, Question, Role, Survey

_MOST_COLUMNS, _MOST_LINES = 80, 60
_GRID = st.components.v2.component(
    "roles",
    css=Path(__file__).with_name("grid.css").read_text(encoding="utf-8"),
    js=Path(__file__).with_name("grid.js").read_text(encoding="utf-8"),
    isolate_styles=False,
)


def _shown_columns(survey: Survey) -> list[int]:
    count = len(survey.columns)
    half = _MOST_COLUMNS // 2
    return sorted(
        {*range(min(count, half)), *range(max(0, count - half), count), *survey.open_columns}
    )


def _shown_positions(survey: Survey) -> list[int]:
    """Of a long table both ends, and the lines in between that have a role of their own."""
    lines = survey.grid.lines
    if len(lines) <= _MOST_LINES:
        return list(range(len(lines)))
    special = {*survey.open_lines, *list(survey.lines)[:_MOST_LINES]}
    start = lines.index(survey.header_line) if survey.header_line in lines[:500] else 0
    ends = {*range(start, min(start + 25, len(lines))), *range(len(lines) - 12, len(lines))}
    return sorted(ends | {lines.index(line) for line in special if line in lines})


def _lines(survey: Survey, columns: list[int]) -> list[dict[str, object]]:
    found: list[dict[str, object]] = []
    ordinary, expected = next(iter(survey.line_roles)), 0
    for position in _shown_positions(survey):
        if position > expected:
            found.append({"skipped": f"{position - expected:,}"})
        line, row, expected = survey.grid.lines[position], survey.grid.rows[position], position + 1
        role = survey.lines.get(line, ordinary)
        found.append(
            {
                "number": line,
                "role": role,
                "isOrdinary": role == ordinary,
                "isHeader": line == survey.header_line,
                "isOpen": line in survey.open_lines,
                "cells": [cell_text(cell_at(row, index))[:28] for index in columns],
            }
        )
    return found


def _described(roles: Mapping[str, Role]) -> dict[str, dict[str, str]]:
    return {key: asdict(role) for key, role in roles.items()}


def role_grid(survey: Survey, answers: Answers, key: str, take: Callable[[Answers], None]) -> None:
    """`take` gets the answers with each change that the user makes."""

    def on_change() -> None:
        change = st.session_state[key]["role"]
        if change["axis"] == "column":
            take(survey.answered(answers, {int(change["number"]) - 1: change["role"]}, {}))
        else:
            take(survey.answered(answers, {}, {int(change["number"]): change["role"]}))

    columns = _shown_columns(survey)
    data = {
        "columns": [
            {"number": i + 1, "role": survey.columns[i], "isOpen": i in survey.open_columns}
            for i in columns
        ],
        "lines": _lines(survey, columns),
        "columnRoles": _described(survey.column_roles),
        "lineRoles": _described(survey.line_roles),
    }
    _GRID(key=key, data=data, on_role_change=on_change)


def ask(question: Question, answers: Answers, take: Callable[[Answers], None]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        advice = "Correct the roles marked with ? below, or confirm them."
        ui.banner("warning", "A question about this file", f"{question.problem} {advice}")
        confirmed = question.survey.confirmed(answers)
        st.button("These roles are right", type="primary", on_click=take, args=(confirmed,))


def remembered_note(forget: Callable[[], None]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        ui.notes(["Read with the roles that were chosen for an earlier file with this header."])
        st.button("Forget those roles", on_click=forget, type="tertiary")
