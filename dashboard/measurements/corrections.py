"""What was read from a measurement file, and correcting it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from dashboard import markup, session, ui
from dashboard.measurements import kept
from dashboard.measurements.uploads import MeasurementFiles, answers_of
from dashboard.roles.grid import ask, remembered_note, role_grid
from dashboard.roles.hidden_rows import hidden_rows_choice
from dashboard.storage.role_memory import remember_answers
from tolcore.files.delimited import SEPARATORS
from tolcore.files.measurements.layouts import LAYOUTS
from tolcore.files.measurements.outcome import Reading
from tolcore.files.measurements.vocabulary import VALUE
from tolcore.files.roles import HIDDEN, Answers, Question
from tolcore.files.table import sheet_names
from tolcore.model.errors import InputError
from tolcore.output.measurements import reading_notes, reading_table


def _answer(files: MeasurementFiles, name: str, answers: Answers) -> None:
    """For this file and those with its header, apart from answers about numbered lines."""
    header = files.surveys[name].header
    alike = [x for x, survey in files.surveys.items() if header and survey.header == header]
    by_label = {key: role for key, role in answers.lines.items() if not key.isdigit()}
    measurements = kept.shown()
    for names, lines in ((alike, by_label), ([name], dict(answers.lines))):
        measurements = measurements.with_corrections(
            names, columns=dict(answers.columns), lines=lines, are_remembered=False
        )
    kept.change(measurements)
    remember_answers(session.workspace().store, files.surveys[name], answers)


def _choose_hidden(files: MeasurementFiles, names: Sequence[str], role: str) -> None:
    measurements = kept.shown()
    for name in names:
        lines = {**files.corrections[name].lines, HIDDEN: role}
        measurements = measurements.with_corrections([name], lines=lines)
    kept.change(measurements)


def _hidden_rows(files: MeasurementFiles) -> None:
    """One choice for all files that have any."""
    surveys = {name: survey for name, survey in files.surveys.items() if survey.grid.hidden}
    if not surveys:
        return
    chosen = {files.corrections[name].lines.get(HIDDEN) for name in surveys}
    hidden_rows_choice(
        sum(len(survey.grid.hidden) for survey in surveys.values()),
        chosen.pop() if len(chosen) == 1 else None,
        VALUE,
        f"hidden rows {files.version}",
        partial(_choose_hidden, files, list(surveys)),
    )


def refusal(files: MeasurementFiles, error: InputError) -> None:
    asked = [name for name in files.surveys if files.reading(name) is error]
    if isinstance(error, Question) and asked:
        ask(error, answers_of(files.corrections[asked[0]]), partial(_answer, files, asked[0]))
    else:
        ui.problem(error, "Nothing can be fitted yet")
    _hidden_rows(files)


def doubts(files: MeasurementFiles, warnings: Sequence[str]) -> None:
    if warnings:
        st.html(markup.warnings("Check how this was read", warnings))
    if remembered := [name for name in files.surveys if files.corrections[name].are_remembered]:
        remembered_note(partial(_answer, files, remembered[0], Answers()))
    _hidden_rows(files)


def _option_fields(files: MeasurementFiles, name: str, targets: Sequence[str]) -> None:
    reading, chosen = files.reading(name), files.corrections[name]

    def choice(label: str, field: str, options: Mapping[Any, str]) -> None:
        found = getattr(reading.used, field) if isinstance(reading, Reading) else None
        labels = {None: f"Detect: {options[found]}" if found in options else "Detect", **options}
        if getattr(chosen, field) is not None:
            labels[None] = "Detect"
        values = list(labels)
        st.selectbox(
            label,
            range(len(values)),
            values.index(getattr(chosen, field)) if getattr(chosen, field) in values else 0,
            format_func=lambda index: labels[values[index]],
            **kept.bound(
                f"{field} {name}",
                lambda old, index: old.with_corrections(targets, **{field: values[index]}),
                refresh=True,
            ),
        )

    if isinstance(reading, Reading):
        sheets = list(reading.sheets)
    else:
        content = files.files[name]
        sheets = session.remembered("sheets", content, lambda: sheet_names(content))
    with st.container(horizontal=True):
        if sheets:
            choice("Sheet", "sheet", {sheet: sheet for sheet in sheets})
        else:
            choice("Separator", "separator", SEPARATORS)
        choice("Header", "header_line", {0: "none"} | {n: f"line {n}" for n in range(1, 301)})
        choice("Layout", "layout", {key: layout.label for key, layout in LAYOUTS.items()})
        choice("Decimal mark", "decimal", {".": "point", ",": "comma"})


def what_was_read(files: MeasurementFiles) -> None:
    """What was read from a file and what was skipped, with the means to correct it."""
    if not (names := list(files.files)):
        st.caption("No file is at hand.")
        return
    name, targets = names[0], names
    if len(names) > 1:
        unread = [n for n in names if not isinstance(files.reading(n), Reading)]
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = st.selectbox("File", names, names.index(unread[0]) if unread else 0)
            targets = names if st.checkbox("Correct all files alike") else [name]
    _option_fields(files, name, targets)
    if survey := files.surveys.get(name):
        answers = answers_of(files.corrections[name])
        role_grid(survey, answers, "measurement roles", partial(_answer, files, name))
    if isinstance(reading := files.reading(name), Reading):
        ui.table(reading_table(reading))
        ui.notes(reading_notes(reading) or ["Nothing was skipped."])
