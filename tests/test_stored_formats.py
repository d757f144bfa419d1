"""What a release stored must open whole in every later one. Never regenerate these fixtures."""

import json
import shutil
from pathlib import Path

import pytest

from dashboard.storage.store import Store
from dashboard.workspace import Workspace
from tolcore import analyze, load_study
from tolcore.files.chain_table import read_any

VERSION_1 = Path(__file__).parent / "fixtures" / "version1"
STUDY_ID = "8562b1f0e1c72cb91fd013e86ed642cb"


def holds(whole, part):
    if isinstance(part, dict):
        return all(holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return all(holds(*pair) for pair in zip(whole, part, strict=True))
    return whole == part


def assert_whole(draft):
    stored = json.loads((VERSION_1 / "study.json").read_bytes())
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
