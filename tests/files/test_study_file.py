import json

import pytest

from tolcore import InputError
from tolcore.draft.build import build_study
from tolcore.draft.row import Row
from tolcore.draft.row_editing import with_rows_moved
from tolcore.examples import STUDIES, example_study
from tolcore.files.study_file import VERSION, dump_study, parse_study

HOUSING = example_study("housing")


@pytest.mark.parametrize("key", STUDIES)
def test_examples_are_valid_and_survive_saving(key):
    draft = example_study(key)
    assert build_study(parse_study(dump_study(draft))) == build_study(draft)


def test_invalid_cells_survive_saving():
    draft = HOUSING.with_row("spacer", tolerance="±0.0x", name="=A1 <b>")
    assert parse_study(dump_study(draft)) == draft


def test_every_bad_cell_is_named_and_there_is_no_result():
    draft = HOUSING.with_row("sleeve", nominal="x", distribution="unifrom")
    draft = draft.with_row("spacer", name="housing").with_requirement(0, lower="5")
    with pytest.raises(InputError) as error:
        build_study(draft)
    assert [(problem.row, problem.column) for problem in error.value.problems] == [
        ("Row 2 “Sleeve”", "nominal"),
        ("Row 2 “Sleeve”", "distribution"),
        ("Row 3 “housing”", "name"),
        ("Requirement “Gap”", "limits"),
    ]
    assert "Did you mean “uniform”?" in error.value.problems[1].remedy


def test_empty_rows_are_ignored_and_identity_survives_renaming_and_moving():
    draft = HOUSING.but(rows=(Row(), *HOUSING.rows)).with_row("housing", name="Case")
    study = build_study(with_rows_moved(draft, ["housing"], draft.rows[4].id))
    assert [row.name for row in study.dimensions][:3] == ["Sleeve", "Spacer", "Case"]
    assert study.requirements[0].coefficients["housing"] == 1


def changed(**fields):
    return json.dumps(json.loads(dump_study(HOUSING)) | fields).encode()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (changed(version=VERSION + 1), "newer version"),
        (changed(version="1"), "no version"),
        (changed(rows=[{"name": 5}]), "rows.0.name"),
        (changed(rows=[{"id": "a"}, {"id": "a"}]), "same id"),
        (changed(requirements=[]), "damaged"),
        (changed(surprise=1), "damaged"),
        (changed(title="\ud800"), "damaged"),
        (dump_study(HOUSING)[:-40], "stops being JSON"),
        (b"[" * 200_000, "nested too deeply"),
        (b'{"a": 1}', "not a study"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_or_newer_file_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        parse_study(data)
