import pytest

from tolcore import InputError
from tolcore.draft.converting import converted, unit_change
from tolcore.files.chain_table import read_chain
from tolcore.model.notation import parse_tolerance


@pytest.mark.parametrize(
    ("text", "nominal", "deviations"),
    [
        ("1.005/0.995", 1, (-0.005, 0.005)),
        ("49,9 – 50,2", 50, (-0.1, 0.2)),
        ("50.1-49.9 mm", 50, (-0.1, 0.1)),
        ("19.98..19.993", 20, (-0.02, -0.007)),
        ("49.9-50.2", -50, (-0.2, 0.1)),
        ("0.995/1.005 in", 25.4, (-0.127, 0.127)),
        # These are no limits.
        ("0.1-0.05", 50, (-0.05, 0.1)),
        ("0.1-0.05", 0.08, (-0.05, 0.1)),
        ("0.1-0.1", 0.1, (-0.1, 0.1)),
        ("1/4", 2, (-0.25, 0.25)),
    ],
)
def test_two_numbers_beside_the_nominal_are_its_limits(text, nominal, deviations):
    assert parse_tolerance(text, nominal, "mm") == pytest.approx(deviations)


@pytest.mark.parametrize("text", ["49.9-50.1", "50.1/49.9"])
def test_limits_that_the_nominal_has_left_are_refused(text):
    with pytest.raises(InputError, match="look like limits"):
        parse_tolerance(text, 30, "mm")


def test_limits_follow_a_change_of_unit():
    before = read_chain(b"name,nominal (in),tolerance\nA,1.002,1.005/0.995").draft
    after = before.with_requirement(0, unit="mm")
    (row,) = converted(after, unit_change(before, after)).rows
    assert (row.nominal, row.tolerance) == ("25.4508", "+0.0762/-0.1778")
