import pytest

from tests.geometry.chains import typed
from tolcore import InputError, analyze
from tolcore.draft.build import bad_cells, build_study


def error_of(draft):
    with pytest.raises(InputError) as error:
        analyze(build_study(draft))
    return error.value


@pytest.mark.parametrize(
    ("second", "place", "column"),
    [
        ("Pin,x,0.1,-,,1", "Row 2 “Pin”", "nominal"),
        ("Bore,9,0.1,-,,1", "Row 2 “Bore”", "name"),
        ("Pin,9,float [Bore] [Bolt],-,,1", "Row “Pin”", "tolerance"),
        ("Pin,9,0.1,-", "Row “Pin”", "alpha"),
    ],
)
def test_an_error_knows_its_cell(second, place, column):
    draft = typed("Bore,10,0.1,+,,1\nPin,9,0.1,-\n", conditions=["hot: 80"])
    cells = zip(("name", "nominal", "tolerance", "", "", "alpha"), second.split(","), strict=False)
    draft = draft.with_row(draft.rows[1].id, **{name: text for name, text in cells if name})
    error = error_of(draft)
    assert (error.row, error.row_id, error.column) == (place, draft.rows[1].id, column)
    assert [(x.row_id, x.column) for x in bad_cells(draft, 0, error)] == [(error.row_id, column)]


def test_long_names_that_read_alike_in_a_message_are_told_apart():
    name = "Distance from the bearing shoulder to the face, "
    draft = typed(f'"{name}left",10,0.1,+\n"{name}right",9,0.1,-,,1\n', conditions=["hot: 80"])
    assert [cell.row_id for cell in bad_cells(draft, 0, error_of(draft))] == [draft.rows[0].id]


def test_a_bad_direction_is_marked_only_in_its_own_requirement():
    draft = typed("Bore,10,0.1,+\n")
    first, row_id = draft.requirements[0], draft.rows[0].id
    draft = draft.but(requirements=(first, first.but(id="other", directions={row_id: "up?"})))
    error = error_of(draft)
    assert "Row 1 “Bore”, direction in “" in str(error)
    assert not list(bad_cells(draft, 0, error))
    assert [(x.row_id, x.column) for x in bad_cells(draft, 1, error)] == [(row_id, "direction")]
