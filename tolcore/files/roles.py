"""What each row and column of a table is for: as proposed, as the user says, or as a question."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from tolcore.files.grid import Cell, Grid, cell_at, cell_text, header_key, split_header
from tolcore.model.errors import InputError, listing, quoted, suggestion

Kind = Literal["name", "nominal", "limit", "value", "label", "summary", "ignored"]
IGNORED = "ignored"
HIDDEN = "hidden"  # in place of a line's number: all that a workbook hides or filters out


@dataclass(frozen=True)
class Role:
    label: str
    kind: Kind  # which gives it its colour


@dataclass(frozen=True)
class Answers:
    """The roles that the user gave. They stand, whatever the titles and the numbers say."""

    # By a column's title, or by its number from 1.
    columns: Mapping[str, str] = field(default_factory=dict)
    # By a line's number, or by the text of its first cell.
    lines: Mapping[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.columns or self.lines)

    def of_columns(
        self, header: Sequence[Cell], width: int, known: Mapping[str, Role]
    ) -> dict[int, str]:
        """By index. A number always counts columns, even where the titles are numbers."""
        titles = [cell_text(cell) for cell in header]
        found = {}
        for name, role in self.columns.items():
            _check(role, known, "--role")
            indices = [int(name) - 1] if _is_count(name) else _matching(name, titles)
            if len(indices) != 1 or not 0 <= indices[0] < width:
                raise InputError(
                    f"{quoted(name)} is not one column of this table.",
                    f"{suggestion(name, titles)}Give its title, or its number from 1 to {width}.",
                    column="--role",
                )
            found[indices[0]] = role
        return found

    def of_lines(self, grid: Grid, known: Mapping[str, Role]) -> dict[int, str]:
        """By line number. A text that no line has is passed over, as another file may have it."""
        found = dict.fromkeys(self.left_out(grid), IGNORED)
        for name, role in self.lines.items():
            _check(role, known, "--line-role")
            if _is_count(name):
                found[int(name)] = role
            elif name != HIDDEN or not grid.hidden:
                labels = [line_label(row) for row in grid.rows]
                found |= {grid.lines[index]: role for index in _matching(name, labels)}
        return found

    def left_out(self, grid: Grid) -> Sequence[int]:
        """The hidden lines, if they are not to be used. Any other role reads them as if shown."""
        return grid.hidden if self.lines.get(HIDDEN) == IGNORED else ()

    def with_hidden(self, role: str) -> Answers:
        return Answers(self.columns, {**self.lines, HIDDEN: role})

    def doubts_about(self, grid: Grid) -> list[str]:
        """The sheet's own, and its hidden lines until the user has decided on them."""
        undecided = [line for line in grid.hidden if str(line) not in self.lines]
        if not undecided or HIDDEN in self.lines:
            return list(grid.doubts)
        place = "lines" if len(undecided) > 1 else "line"
        return [
            f"Hidden or filtered rows were read like the others ({place} "
            f"{listing(map(str, undecided))}). To leave them out, choose so under “Hidden rows” "
            f"(on the command line, with --line-role {HIDDEN} {IGNORED}).",
            *grid.doubts,
        ]


def line_label(row: Sequence[Cell]) -> str:
    return next(filter(None, map(cell_text, row[:6])), "")


def _is_count(name: str) -> bool:
    return name.isascii() and name.isdigit() and len(name) < 10


def _matching(name: str, texts: Sequence[str]) -> list[int]:
    if exact := [index for index, text in enumerate(texts) if text == name]:
        return exact
    key = header_key(name)
    return [i for i, text in enumerate(texts) if key and key == header_key(split_header(text)[0])]


def _check(role: str, known: Mapping[str, Role], flag: str) -> None:
    if role not in known:
        raise InputError(
            f"{quoted(role)} is not a role here.",
            f"{suggestion(role, known)}Choose from {listing(known, 40)}.",
            column=flag,
        )


@dataclass(frozen=True, eq=False)
class Survey:
    """A table with the role of everything in it, for the user to see and to correct."""

    grid: Grid
    header: Sequence[str]  # empty if there is none
    header_line: int  # 0 if there is none
    columns: Sequence[str]  # a role for each
    lines: Mapping[int, str]  # by number; a line that is not listed has the first of `line_roles`
    column_roles: Mapping[str, Role]  # what a column can be
    line_roles: Mapping[str, Role]
    # Those whose role is only a guess. Nothing is read until the user has confirmed or changed it.
    open_columns: Sequence[int] = ()  # indices
    open_lines: Sequence[int] = ()

    def answered(
        self, answers: Answers, columns: Mapping[int, str], lines: Mapping[int, str]
    ) -> Answers:
        """With these roles added. A line goes by its own label, if any, to suit other files."""
        labels = dict(zip(self.grid.lines, map(line_label, self.grid.rows), strict=True))
        counts = Counter(map(header_key, labels.values()))
        named = {}
        for line, role in lines.items():
            label = labels.get(line, "")
            is_own = any(map(str.isalpha, label)) and not any(map(str.isdigit, label))
            is_own = is_own and label != HIDDEN
            named[label if is_own and counts[header_key(label)] == 1 else str(line)] = role
        numbered = {str(index + 1): role for index, role in columns.items()}
        return Answers({**answers.columns, **numbered}, {**answers.lines, **named})

    def asked_for(self, answers: Answers) -> Answers:
        """Those of the answers that are about what is open here."""
        numbers = {str(index + 1) for index in self.open_columns}
        lines = {
            name: role
            for name, role in answers.lines.items()
            if name != HIDDEN
            and Answers(lines={name: role}).of_lines(self.grid, self.line_roles).keys()
            & set(self.open_lines)
        }
        return Answers({n: role for n, role in answers.columns.items() if n in numbers}, lines)

    def in_words(self, answers: Answers) -> list[str]:
        """Such as: column 3 “Tol” as “Upper deviation”."""
        found = []
        for name, role in answers.columns.items():
            title = cell_text(cell_at(self.header, int(name) - 1)) if _is_count(name) else ""
            column = f"column {name} {quoted(title)}" if title else f"column {name}"
            found.append((column, self.column_roles.get(role)))
        found += [
            (f"the line {quoted(name)}", self.line_roles.get(role))
            for name, role in answers.lines.items()
            if name != HIDDEN
        ]
        return [f"{what} as {quoted(role.label)}" for what, role in found if role]

    def confirmed(self, answers: Answers) -> Answers:
        """With every guess taken as the answer."""
        ordinary = next(iter(self.line_roles))
        columns = {index: self.columns[index] for index in self.open_columns}
        return self.answered(
            answers, columns, {x: self.lines.get(x, ordinary) for x in self.open_lines}
        )


class Question(InputError):
    """A row or column could change a number, and nothing says what it is.

    The remedy names the flag that settles it. A page shows the survey instead.
    """

    def __init__(self, problem: str, remedy: str, survey: Survey) -> None:
        super().__init__(problem, remedy)
        self.survey = survey
