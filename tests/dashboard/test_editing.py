from dashboard.storage.store import Store
from dashboard.workspace import Workspace
from tolcore.draft.build import build_study
from tolcore.draft.editing import with_new_requirement, without_requirement
from tolcore.draft.row_editing import without_rows
from tolcore.examples import example_study


def divider(folder):
    return Workspace(Store(folder), {"example": "divider"})


def formula_after(tmp_path, *renames):
    space = divider(tmp_path)
    for step in renames:
        draft = space.draft
        for row_id, name in step.items():
            draft = draft.with_row(row_id, name=name)
        space.edit(draft)
    return space.draft.requirements[0].formula


def test_a_formula_follows_a_new_name(tmp_path):
    assert formula_after(tmp_path, {"r2": "Low side"}) == "Uref * [Low side] / (R1 + [Low side])"
    assert formula_after(tmp_path, {"r1": ""}, {"r1": "Top"}) == "Uref * R2 / (Top + R2)"
    assert formula_after(tmp_path, {"r1": "R2"}, {"r1": "pi"}) == "Uref * R2 / ([pi] + R2)"
    assert (
        formula_after(tmp_path, {"r1": "T"}, {"r2": "R1"}, {"r1": "R2"}) == "Uref * R1 / (R2 + R1)"
    )


def test_names_swapped_through_a_duplicate_keep_their_rows(tmp_path):
    assert formula_after(tmp_path, {"r1": "R2"}, {"r2": "R1"}) == "Uref * R1 / (R2 + R1)"
    assert formula_after(tmp_path, {"r1": "R2"}, {"r2": "Low"}) == "Uref * Low / (R2 + Low)"


def test_rows_pasted_in_another_order_go_by_name(tmp_path):
    assert formula_after(tmp_path, {"r1": "R2", "r2": "R1"}) == "Uref * R2 / (R1 + R2)"


def test_a_deleted_row_takes_its_correlation_along_until_undone(tmp_path):
    space = divider(tmp_path)
    space.replace(without_rows(space.draft, ["r1"]))
    assert not space.draft.correlations
    assert "“R1” is not a dimension" in str(space.analysis)
    space.undo()
    assert space.analysis.study.correlations[0].rho == 0.9


def test_deleting_a_requirement_does_not_change_the_unit_of_rows(tmp_path):
    draft = with_new_requirement(example_study("motor"), 0).with_requirement(1, unit="µm")
    assert {row.unit for row in build_study(without_requirement(draft, 0)).dimensions} == {"mm"}
