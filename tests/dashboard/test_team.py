from tests.benchmarks.team import work_together
from tests.browser.driver import Server


def test_twenty_users_at_once_keep_every_edit_and_see_only_their_own_study(tmp_path):
    with Server(tmp_path) as server:
        taken = work_together(server, range(20), edits=4, pause=0)  # which checks every answer
    assert (len(taken["edit"]), len(taken["simulation"])) == (80, 20)
    assert "Traceback" not in server.log.read_text(encoding="utf-8")
