"""What the pages ask about a file or a paste, and what they remember of the answers."""

import pytest

from dashboard.chain.chain_file import ChainFile
from dashboard.storage.role_memory import remember_answers, remembered_answers
from dashboard.storage.store import Store
from dashboard.workspace import Workspace
from tests.dashboard.test_measurements import with_file
from tests.dashboard.test_table_edits import paste
from tests.files.test_shown_cells import BORES, CHAIN
from tests.files.workbooks import xlsx
from tolcore.files.measurements.outcome import ReadOptions
from tolcore.files.measurements.reading import read_measurements
from tolcore.files.roles import Answers, Question

PLAIN = b"Name,Nominal,Tolerance,Direction\nHousing,50,0.2,+\nShaft,49,0.1,-\n"
UNCLEAR = b"Name,Nominal,Tolerance,Kpl\nHousing,50,0.2,1\nDisc,4,0.1,4\n"


@pytest.fixture
def visit(tmp_path):
    return lambda: Workspace(Store(tmp_path), {"example": "motor"})


def cells(space):
    directions = space.draft.requirements[0].directions
    return [(row.nominal, row.tolerance, directions[row.id]) for row in space.draft.rows]


def test_one_visitors_role_leaves_the_clear_files_of_others_alone(visit):
    ChainFile(first := visit(), PLAIN, "a.csv").answer(Answers({"3": "band"}))
    assert cells(first)[0] == ("50", "±0.1", "+")
    file = ChainFile(second := visit(), PLAIN, "b.csv")
    assert cells(second) == [("50", "0.2", "+"), ("49", "0.1", "-")]
    assert not file.recalled
    assert not second.draft.warnings


def test_only_the_question_is_settled_and_the_study_says_how(visit):
    ChainFile(visit(), UNCLEAR, "a.csv").answer(Answers({"3": "band", "4": "factor"}))
    file = ChainFile(space := visit(), UNCLEAR, "b.csv")
    assert cells(space) == [("50", "0.2", "+"), ("4", "0.1", "4")]
    assert "column 4 “Kpl” as “Factor on the direction”" in space.draft.warnings[0]
    file.answer(Answers({"4": "ignored"}))
    assert not space.draft.warnings
    file.answer(Answers())
    assert isinstance(ChainFile(visit(), UNCLEAR, "c.csv").outcome, Question)


def test_a_remembered_answer_that_does_not_suit_is_asked_again(visit):
    survey = ChainFile(space := visit(), UNCLEAR, "a.csv").survey
    remember_answers(space.store, survey, Answers({"4": "no_such_role"}))
    file = ChainFile(visit(), UNCLEAR, "b.csv")
    assert isinstance(file.outcome, Question)
    assert not file.answers


def test_the_choice_about_hidden_rows_is_for_one_file(visit):
    file = ChainFile(space := visit(), xlsx(CHAIN, hidden=[3]), "a.xlsx")
    file.choose_hidden("ignored")
    assert ([row.name for row in space.draft.rows], space.draft.warnings) == (
        ["Housing", "Shaft"],
        (),
    )
    file.answer(file.answers)
    assert not remembered_answers(space.store, file.survey)


def upload(app, content):
    return app.show("measurements", with_file(content), new_files=["a.csv"])


@pytest.mark.slow
def test_measurements_take_remembered_answers_only_to_a_question(app):
    lines = "".join(f"{n},{4 + (n * 7 % 11) / 100}\n" for n in range(1, 21))
    plain = f"No,Spacer\n{lines}".encode()
    survey = read_measurements(plain, "a.csv", ReadOptions()).survey
    remember_answers(app.space.store, survey, Answers({"2": "ignored"}, {"Qux": "upper_limit"}))
    assert "earlier file" not in upload(app, plain)
    assert not app.space.draft.measurements.files[0].corrections.columns
    assert "the line “Qux” as “Upper limit”" in upload(app, f"No,Spacer\nQux,5\n{lines}".encode())
    assert not app.space.draft.measurements.files[0].corrections.columns


@pytest.mark.slow
def test_hidden_measurements_can_be_left_out(app):
    assert "(line 4)" in upload(app, xlsx(BORES, hidden=[4]))
    assert "(line 4)" not in app.set("radio", "Hidden rows: 1", "ignored")
    (bore,) = app.test.session_state["measurement files"].characteristics()
    assert bore.values.tolist() == [20.01, 20.03, 19.99, 20.02, 19.95]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("answer", "directions"),
    [
        ("Take the signs as directions", ["-", "+", "-0.5"]),
        ("Keep the old directions", ["+", "-", "-0.5"]),
    ],
)
def test_signed_nominals_over_old_directions_are_a_question(app, answer, directions):
    ChainFile(app.space, PLAIN + b"Pin,6,0/-0.1,-0.5\n", "a.csv")
    before = app.space.draft
    paste(app.space, "-51\n48\n−7", before.rows[0].id, "nominal")
    assert "Are the signs" in app.show("chain")
    assert app.space.draft is before
    app.click(answer)
    sizes = [("51", "0.2"), ("48", "0.1"), ("7", "0/-0.1")]
    assert cells(app.space) == [(*size, x) for size, x in zip(sizes, directions, strict=True)]


@pytest.mark.parametrize(
    ("text", "is_asked"),
    [
        ("Housing\t50\t0.1\nShaft\t-49\t0.1", True),
        ("Name\tNominal\tTolerance\nLid\t50\t0.1\nPin\t-49\t0.1", True),
        ("Housing\t50\t0.1\t+\nShaft\t-49\t0.1\t+", False),
        ("Housing\t-50\t0.1", False),
        ("Housing\t50\t0.1\nShaft\t48\t0.1", False),
    ],
)
def test_signs_are_asked_about_only_where_a_direction_would_turn_them(visit, text, is_asked):
    ChainFile(space := visit(), PLAIN, "a.csv")
    paste(space, text, space.draft.rows[0].id)
    assert bool(space.paste_question) == is_asked
