"""What a release stored must open whole in every later one. Never regenerate these fixtures."""

import json
import shutil
from pathlib import Path

import pytest

from dashboard.storage.role_memory import remembered_answers
from dashboard.storage.store import Store
from dashboard.workspace import Workspace
from tolcore import analyze, load_study
from tolcore.files.chain_table import read_any

VERSION_1 = Path(__file__).parent / "fixtures" / "version1"
VERSION_2 = VERSION_1.with_name("version2")
STUDY_ID = "8562b1f0e1c72cb91fd013e86ed642cb"


def holds(whole, part):
    if isinstance(part, dict):
        return all(holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return all(holds(*pair) for pair in zip(whole, part, strict=True))
    return whole == part


def assert_whole(draft, folder=VERSION_1, name="study.json"):
    stored = json.loads((folder / name).read_bytes())
    del stored["format"], stored["version"]
    assert holds(draft.model_dump(mode="json"), stored)


@pytest.mark.parametrize("name", ["study.json", "study.xlsx"])
def test_files_of_version_1(name):
    assert_whole(read_any((VERSION_1 / name).read_bytes(), name).draft)
    play, diagonal = analyze(load_study(VERSION_1 / name)).requirements
    assert play.method("worst_case").half_width == pytest.approx(0.26)
    assert play.method("rss").half_width == pytest.approx((0.0126 + 2 * 0.5 * 0.02**2) ** 0.5)
    assert play.method("inflated_rss").mean == pytest.approx(0.31)
    assert diagonal.nominal == pytest.approx((80**2 + 50**2) ** 0.5)


def test_the_database_of_version_1(tmp_path):
    shutil.copy(VERSION_1 / "studies.sqlite3", tmp_path)
    store = Store(tmp_path)
    space = Workspace(store, {"study": STUDY_ID})
    assert space.draft.row("housing").tolerance == "+0.1/"
    (listed,) = store.library()
    assert_whole(store.load(listed.snapshot).draft)
    space.replace(store.load(STUDY_ID, 1).draft)
    assert_whole(store.load(STUDY_ID, 3).draft)


def test_the_study_file_of_version_2():
    assert_whole(read_any((VERSION_2 / "study.json").read_bytes(), "study.json").draft, VERSION_2)
    study = load_study(VERSION_2 / "study.json")
    assert (study.requirements[0].target, len(study.warnings)) == ("Cpk 1.33", 2)


def test_version_2_with_callouts_conditions_groups_and_kept_measurements():
    draft = read_any((VERSION_2 / "drawing.json").read_bytes(), "drawing.json").draft
    assert_whole(draft, VERSION_2, "drawing.json")
    assert draft.measurements.files[0].content.startswith(b"Hole\n10.1")
    wall, fit = analyze(load_study(VERSION_2 / "drawing.json")).requirements
    assert wall.conditions["20 °C"].method("worst_case").lower == pytest.approx(2.55)
    assert (list(fit.conditions), round(fit.left_over, 4)) == (["cold", "20 °C"], 0.3512)


def test_version_2_with_a_mechanism_a_picture_a_report_and_wider_scenarios(tmp_path):
    shutil.copy(VERSION_2 / "review.sqlite3", tmp_path / "studies.sqlite3")
    store = Store(tmp_path)
    drafts = [store.load(store.library()[0].snapshot).draft]
    drafts += [
        read_any((VERSION_2 / x).read_bytes(), x).draft for x in ("review.json", "review.xlsx")
    ]
    for draft in drafts:
        assert_whole(draft, VERSION_2, "review.json")
    angle, height = analyze(load_study(VERSION_2 / "review.json")).requirements
    assert angle.nominal == pytest.approx(57.325, abs=5e-4)
    assert height.extremes.half_width == pytest.approx(0.25)


def test_the_database_of_version_2(tmp_path):
    shutil.copy(VERSION_2 / "studies.sqlite3", tmp_path)
    store = Store(tmp_path)
    (listed,) = store.library()
    for key in ("e957457a8c99098ae0f1f44ae0109cf8", listed.snapshot):
        assert_whole(store.load(key).draft, VERSION_2)
    chain = read_any(b"name,nominal,tolerance,Lever\nArm,5,0.1,2\n", "chain.csv")
    assert remembered_answers(store, chain.survey).columns == {"4": "factor"}


def test_version_3_with_lots_a_face_that_turns_counts_and_suspended_units():
    folder = VERSION_1.with_name("version3")
    draft = read_any((folder / "study.json").read_bytes(), "study.json").draft
    assert_whole(draft, folder)
    pin, _, hours = (row.fit.characteristic("") for row in draft.rows if row.fit)
    assert (pin.n, hours.suspended_count) == (65, 2)
    (gap,) = analyze(load_study(folder / "study.json")).requirements
    assert gap.method("worst_case").lower == pytest.approx(0.1 - 0.02 - 0.04)
