"""Whatever becomes of a session, each edit from the browser is applied once."""

import sqlite3
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard import analyses, undo
from dashboard.saving.inbox import Inbox
from dashboard.storage.store import Store
from dashboard.workspace import Workspace
from tests.benchmarks.studies import typed_chain
from tolcore.examples import example_study

# Applying any of these twice, or out of order, gives another chain.
EDITS = [
    {"kind": "cells", "cells": {"r1": {"name": "A"}, "r2": {"name": "B"}}},
    {"kind": "cells", "cells": {"n": {"name": "C", "direction": "-"}}, "appended": ["n"]},
    {"kind": "move", "ids": ["n"], "before": "r1"},
    {"kind": "duplicate", "copies": {"r1": "copy"}, "before": "r2"},
    {"kind": "delete", "ids": ["r3", "r4", "r1"]},
    {"kind": "move", "ids": ["r2"], "before": "n"},
    {"kind": "field", "part": "requirement", "name": "lower", "text": "0,5"},
]


def batch(space, edits):
    numbered = [edit | {"number": number} for number, edit in enumerate(edits, start=1)]
    stored_as = space.stored_as
    where = {"opening": stored_as.opening, "address": dict(stored_as.address)}
    return {"channel": f"channel-{stored_as.opening}", "edits": numbered, **where}


@given(st.integers(0, len(EDITS)), st.booleans(), st.booleans())
def test_a_refresh_at_any_moment(tmp_path_factory, arrived, has_new_address, old_goes_on):
    store = Store(tmp_path_factory.mktemp("data"))
    old = Inbox(Workspace(store, {"example": "blank"}))
    sent = batch(old.space, EDITS)
    old.take([sent | {"edits": sent["edits"][:arrived]}])
    new = Inbox(
        Workspace(store, old.space.stored_as.address if has_new_address else sent["address"])
    )
    if old_goes_on:
        old.take([sent])
    new.take([sent])
    old.take([sent])
    draft = store.load(new.space.stored_as.own_id).draft
    assert draft == new.space.draft
    assert ([row.name for row in draft.rows], draft.requirements[0].lower) == (
        ["B", "C", "A 2"],
        "0,5",
    )
    assert new.space.stored_as.own_id == old.space.stored_as.own_id
    assert new.space.stored_as.last_change  # which puts it among the recent studies


def test_edits_that_wait_for_a_damaged_study_hold_up_no_other(tmp_path):
    store = Store(tmp_path)
    closed = Inbox(Workspace(store, {"example": "blank"}))
    sent = batch(closed.space, EDITS[:2])
    closed.take([sent | {"edits": sent["edits"][:1]}])
    study = closed.space.stored_as.own_id
    store.append(study, 2, closed.space.draft.but(title="Lost"), "")
    with closing(sqlite3.connect(store.path)) as db, db:
        db.execute("UPDATE revisions SET document = x'00' WHERE number = 3")
    stuck = [sent | {"channel": f"{n:016}", "address": {"study": study}} for n in range(25)]
    stuck += [sent, {"channel": "unreadable"}]

    inbox = Inbox(Workspace(store, {}))
    live = batch(inbox.space, [{"kind": "cells", "cells": {"shaft": {"name": "Axle"}}}])
    inbox.take([*stuck, live])
    assert inbox.space.stored_as.saved.rows[0].name == "Axle"
    inbox.take(stuck)
    assert set(inbox.held) == {item["channel"] for item in stuck}
    assert not inbox.take(stuck)

    inbox.space.open_stored(study)
    inbox.space.open_sound_revision()
    inbox.take([sent])
    assert inbox.space.draft.rows[-1].name == "C"
    assert sent["channel"] not in inbox.held


def test_late_edits_go_to_their_own_study_and_not_to_the_open_one(tmp_path):
    inbox = Inbox(Workspace(Store(tmp_path), {"example": "blank"}))
    sent = batch(inbox.space, EDITS[:1])
    inbox.space.open_example("divider")
    inbox.take([sent])
    assert inbox.space.draft == example_study("divider")
    assert inbox.deliveries[sent["channel"]].stored_as.saved.rows[0].name == "A"


@pytest.mark.parametrize("sent", ["x", [{"edits": 1}], None])
def test_nonsense_is_passed_over(tmp_path, sent):
    assert not Inbox(Workspace(Store(tmp_path), {})).take(sent)


def test_half_a_character_can_be_saved(tmp_path):
    inbox = Inbox(Workspace(Store(tmp_path), {}))
    inbox.take([batch(inbox.space, [{"kind": "cells", "cells": {"shaft": {"name": "a\ud800"}}}])])
    assert inbox.space.stored_as.saved.rows[0].name == "a?"


def test_the_undo_history_is_bounded_by_size(tmp_path, monkeypatch):
    monkeypatch.setattr(undo, "MOST_BYTES", 500_000)
    space = Workspace(Store(tmp_path), {})
    with space.saving_once():
        for _ in range(10):
            space.edit(typed_chain(100))
        assert len(space.past) == 2
        for number in range(20):
            space.edit(space.draft.with_row(space.draft.rows[0].id, nominal=str(number)))
        assert len(space.past) > 20


def test_an_edit_recomputes_only_the_requirements_that_it_touches():
    draft = example_study("gearbox")
    before = analyses.analyse_draft(draft).requirements
    first, second = ({row.id for row in item.chain.rows} for item in before)
    after = analyses.analyse_draft(
        draft.with_row(min(first - second), tolerance="0.3")
    ).requirements
    assert [a.chain is b.chain for a, b in zip(before, after, strict=True)] == [False, True]
