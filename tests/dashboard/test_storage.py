import sqlite3
from contextlib import closing

import numpy as np
import pytest

from dashboard import launcher
from dashboard.paths import DATA_DIR_VARIABLE
from dashboard.storage import backup
from dashboard.storage import store as store_module
from dashboard.storage.store import Store
from dashboard.workspace import Workspace
from tolcore.draft.stored_fit import StoredFit
from tolcore.examples import example_study

MOTOR = example_study("motor")


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "data ü #?")


def edit(space, text, row="shaft"):
    space.edit(space.draft.with_row(row, tolerance=text))
    return space


def reopened(space):
    return Workspace(space.store, space.stored_as.address)


def shaft(space):
    return space.draft.row("shaft").tolerance


def test_looking_at_examples_stores_nothing(store):
    space = Workspace(store, {})
    space.open_example("gearbox")
    space.visit("Compare")
    assert store.library() == []
    assert reopened(space).draft.title == example_study("gearbox").title
    assert not store.path.parent.exists()


def test_a_bad_cell_is_saved_and_every_revision_can_be_read(store):
    space = edit(edit(Workspace(store, {}), "0.07"), "+0.1/")
    study = space.stored_as.own_id
    assert len(study) == 32
    assert shaft(reopened(space)) == "+0.1/"
    assert [item.summary for item in store.revisions(study)] == [
        "“Shaft” tolerance 0.07 → +0.1/",
        "“Shaft” tolerance ±0.05 → 0.07",
        "as opened",
    ]
    assert store.load(study, 1).draft == MOTOR
    space.undo()
    assert shaft(reopened(space)) == "0.07"


def test_opening_another_study_leaves_the_first_and_undo_returns_to_it(store):
    space = edit(Workspace(store, {}), "0.07")
    first = space.stored_as.own_id
    space.open_draft(example_study("housing"), store_now=True)
    assert space.stored_as.own_id not in (first, None)
    space.undo()
    assert (space.stored_as.own_id, store.head(first), shaft(space)) == (first, 2, "0.07")


def test_two_tabs_keep_both_edits(store):
    first = edit(Workspace(store, {}), "0.07")
    second, third = reopened(first), reopened(first)
    edit(first, "0.01")
    edit(second, "0.02")
    assert (shaft(reopened(first)), shaft(reopened(second))) == ("0.01", "0.02")
    assert second.stored_as.parted_from == first.stored_as.own_id
    third.visit("Compare")
    assert (shaft(third), third.notice[0]) == ("0.01", "Changed in another tab")
    assert edit(third, "0.03").stored_as.own_id == first.stored_as.own_id


def test_a_snapshot_is_frozen_and_gives_no_power_over_its_origin(store):
    author = edit(Workspace(store, {}), "0.07")
    link = {"study": author.stored_as.share(author.draft)}
    assert author.stored_as.share(author.draft) == link["study"] != author.stored_as.own_id
    edit(author, "0.08")
    reader = Workspace(store, link)
    reader.delete()
    assert (shaft(reader), reader.stored_as.own_id) == ("0.07", None)
    edit(reader, "0.09")
    assert not reader.stored_as.parted_from
    assert len(store.revisions(reader.stored_as.own_id)) == 2
    assert [shaft(x) for x in (reopened(author), Workspace(store, link))] == ["0.08", "0.07"]
    assert store.library() == []


def test_deleting_removes_links_listing_and_text_but_not_copies(store):
    author = edit(Workspace(store, {}), "0.07")
    author.edit(author.draft.but(title="Secret gearbox"))
    study, other_tab = author.stored_as.own_id, reopened(author)
    snapshot = author.stored_as.share(author.draft)
    store.list_in_library(study, snapshot, author.draft)
    assert [(x.snapshot, x.title) for x in store.library()] == [(snapshot, "Secret gearbox")]
    author.delete()
    assert b"Secret" not in store.path.read_bytes()
    assert (store.load(study), store.load(snapshot), store.library()) == (None, None, [])
    assert not author.past
    assert "cannot be opened" in Workspace(store, {"study": study}).notice[0]
    assert shaft(reopened(edit(other_tab, "0.02"))) == "0.02"


def test_measured_values_are_stored_once_and_exactly(store):
    values = np.random.default_rng(1).normal(80, 0.01, 100_000).tobytes()
    fit = StoredFit(family="normal", parameters={"mean": 80.0, "sd": 0.01}, values=values)
    space = Workspace(store, {})
    space.edit(space.draft.with_row("shaft", fit=fit, distribution="measured"))
    for number in range(10):
        edit(space, f"0.1{number}")
    assert reopened(space).draft == space.draft
    assert store.path.stat().st_size < 1.2 * len(values)


def test_old_revisions_are_thinned_to_the_last_before_each_pause(store, monkeypatch):
    monkeypatch.setattr(store_module, "ALL_KEPT", 3)
    space = Workspace(store, {})
    for number, now in enumerate([0, 1, 2, 5000, 5001, 5002, 5003, 5004]):
        monkeypatch.setattr(store_module.time, "time", lambda now=now: now)
        edit(space, f"0.{number}")
    assert [item.number for item in store.revisions(space.stored_as.own_id)] == [9, 8, 7, 4, 1]


@pytest.mark.parametrize(
    ("pragma", "cause"), [("query_only = ON", "read-only"), ("max_page_count = 1", "disk is full")]
)
def test_work_goes_on_without_a_disk_and_is_saved_once_it_is_back(
    store, monkeypatch, pragma, cause
):
    space = edit(Workspace(store, {}), "0.07")
    connect = sqlite3.connect

    def limited(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute(f"PRAGMA {pragma}")
        return connection

    long_text = np.random.default_rng(1).bytes(20_000).hex()
    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", limited)
        space.edit(space.draft.but(description=long_text))
        assert cause in space.stored_as.trouble
        assert space.analysis.requirements[0].nominal == pytest.approx(0.3)
        assert shaft(reopened(space)) == "0.07"
    space.visit("Chain")
    assert not space.stored_as.trouble
    assert reopened(space).draft.description == long_text


@pytest.mark.parametrize("cause", ["newer version", "damaged"])
def test_a_database_that_cannot_be_understood_is_left_alone(store, cause):
    space = edit(Workspace(store, {}), "0.07")
    with closing(sqlite3.connect(store.path)) as connection:
        connection.execute("PRAGMA user_version = 99")
    if cause == "damaged":
        store.path.write_bytes(b"not a database" * 100)
    before = store.path.read_bytes()
    assert cause in edit(space, "0.08").stored_as.trouble
    assert cause in reopened(space).notice[1]
    assert store.path.read_bytes() == before


def test_a_backup_restores_and_never_replaces_a_file(store, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv(DATA_DIR_VARIABLE, "")
    space = edit(Workspace(store, {}), "0.07")
    restored = Store(tmp_path)
    command = ["--data-dir", str(store.path.parent), "--backup", str(restored.path)]
    launcher.main(command)
    assert shaft(Workspace(restored, space.stored_as.address)) == "0.07"
    with pytest.raises(SystemExit, match="2"):
        launcher.main(command)
    assert "already exists" in capsys.readouterr().err


def measured(space, count=100_000):
    values = np.random.default_rng(1).normal(80, 0.01, count).tobytes()
    fit = StoredFit(family="normal", parameters={"mean": 80.0, "sd": 0.01}, values=values)
    space.edit(space.draft.with_row("shaft", fit=fit, distribution="measured"))
    return values


def test_shares_and_copies_add_no_values_and_the_last_deletion_erases_them(store):
    author = Workspace(store, {})
    values = measured(author)
    for number in range(20):
        link = {"study": edit(author, f"0.1{number}").stored_as.share(author.draft)}
    reader = edit(Workspace(store, link), "0.3")
    assert store.path.stat().st_size < 1.3 * len(values)
    author.delete()
    assert reopened(reader).draft.row("shaft").fit.values == values
    reader.delete()
    assert values[40_000:40_064] not in store.path.read_bytes()


@pytest.mark.parametrize("damaged", ["values", "document"])
def test_a_damaged_revision_is_refused_and_the_newest_sound_one_offered(store, damaged):
    space = edit(Workspace(store, {}), "0.07")
    values = measured(space, 100)
    with closing(sqlite3.connect(store.path)) as connection, connection:
        if damaged == "values":
            connection.execute("UPDATE measured_values SET doubles = ?", (values[:-1] + b"A",))
        else:
            connection.execute(
                "UPDATE revisions SET document = substr(document, 9) WHERE number = 3"
            )
    later = reopened(space)
    assert ("damaged" in later.notice[1], later.rescue[1].number) == (True, 2)
    later.open_sound_revision()
    assert reopened(space).draft == later.draft == MOTOR.with_row("shaft", tolerance="0.07")


def test_a_backup_that_is_reading_holds_up_no_save(store):
    space = edit(Workspace(store, {}), "0.07")
    with closing(sqlite3.connect(store.path)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM revisions").fetchone()
        assert shaft(reopened(edit(space, "0.08"))) == "0.08"


def test_a_save_gets_its_turn_during_a_deletion(store, monkeypatch):
    other, doomed = edit(Workspace(store, {}), "0.07"), Workspace(store, {})
    for number in range(45):
        edit(doomed, f"0.{number}1")
    study, seen = doomed.stored_as.own_id, []

    def meanwhile(seconds):
        seen.append((store.load(study), edit(other, f"0.0{len(seen)}").stored_as.trouble))

    monkeypatch.setattr(store_module.time, "sleep", meanwhile)
    doomed.delete()
    assert seen == [(None, "")] * 4


def test_an_interrupted_backup_leaves_no_file(store, tmp_path, monkeypatch):
    edit(Workspace(store, {}), "0.07")

    def interrupt(descriptor):
        assert not (tmp_path / "copy").exists()
        raise KeyboardInterrupt

    monkeypatch.setattr(backup.os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        backup.back_up(store.path, tmp_path / "copy")
    assert not list(tmp_path.glob("copy*"))
