from scipy import stats

from dashboard.analyses import analyse_draft
from tolcore.draft.editing import with_row_added
from tolcore.draft.row import Row
from tolcore.draft.row_editing import with_cells, without_rows
from tolcore.examples import example_study
from tolcore.output.digits import rate_text
from tolcore.output.requirements import requirements_table
from tolcore.output.since import changes_table, verdicts_table

MOTOR = example_study("motor")


def test_each_change_is_listed_with_its_own_effect():
    now = MOTOR.with_row("housing", tolerance="0.05", name="Case").with_requirement(0, upper="0.6")
    now = with_cells(without_rows(now, {"washer"}), 0, {"spacer": {"direction": "0"}})
    now = with_row_added(now, 0, Row(name="Shim", nominal="0", tolerance="0.1"), "-").but(title="B")
    rows = {name: rest for name, *rest in changes_table(MOTOR, now, analyse_draft).rows}
    assert rows["Case"][0] == "name Housing → Case; tolerance ±0.08 → 0.05"
    assert (
        f"{2e6 * stats.norm.sf(0.45 / 0.0087**0.5):.2g} ppm, worst case 0.07 to 0.53"
        in rows["Case"][1]
    )
    assert "worst case 1.08 to 1.52" in rows["Washer"][1]
    assert "worst case -0.06 to 0.66" in rows["Shim"][1]
    assert rows["Spacer"][0] == "direction - → 0"
    assert "30.5 ppm" in rows["End play"][1]
    assert rows["Also"][0] == "title Motor end play → B"


def test_a_study_without_a_result_says_so():
    ((_, then, now),) = verdicts_table(
        MOTOR, MOTOR.with_row("shaft", nominal="8o"), analyse_draft
    ).rows
    assert (then, now) == ("△ Statistical pass, 61 ppm, worst case 0.04 to 0.56 mm", "No result")


def test_one_table_has_the_verdicts_and_their_drivers():
    (row,) = requirements_table(analyse_draft(MOTOR.with_requirement(0, target="100 ppm"))).rows
    assert row[2:4] == ["100 ppm", "61 ppm"]
    assert row[-1] == "Housing 51 %, Shaft 20 %, Washer 13 %"  # 64, 25 and 16 of 126


def test_a_vague_rate_is_not_rounded_across_its_target():
    texts = [rate_text(1303, (400, 4000), target=target) for target in (5000, 1000, 1200, 1301)]
    assert texts == ["1,000 ppm", "1,300 ppm", "1,300 ppm", "1,303 ppm"]
