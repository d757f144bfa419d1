import time

from dashboard.storage.store import Store
from tests.benchmarks.studies import stored, typed_chain
from tests.benchmarks.team import work_together
from tests.websocket_user import User


def test_twenty_users_at_once_keep_every_edit_and_see_only_their_own_study(server):
    taken = work_together(server, range(20), edits=4, pause=0)  # which checks every answer
    assert (len(taken["edit"]), len(taken["simulation"])) == (80, 20)
    assert "Traceback" not in server.log.read_text(encoding="utf-8")


def test_edits_faster_than_they_are_saved_stay_in_one_study(server):
    study = stored(server, typed_chain())
    with User(server, study) as user:
        user.run()
        for step in range(1, 101):
            user.send(first_tolerance=str(step))
            time.sleep(0.001 * (step % 5))
        for _ in range(300):
            kept = Store(server.folder / "data").load(study).draft.rows[0].tolerance
            if kept == "100":
                break
            time.sleep(0.1)
    assert kept == "100"
