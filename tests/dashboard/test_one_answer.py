"""One judge: every page, the report and the command line give one status and one rate."""

import json

import pytest

from dashboard.report.document import report_html
from dashboard.report.first_page import first_page
from tests.dashboard.conftest import as_text
from tolcore.cli import main
from tolcore.examples import STUDIES, example_study
from tolcore.files.study_file import dump_study

ICONS = {"pass": "✓", "statistical": "△", "unsure": "△", "fail": "✗"}


def status_and_rate(card):
    rate = card.partition(" Outside ")[2].partition(" ppm")[0]
    return card[0], 0 if rate.startswith("<") else float(rate.replace(",", ""))


@pytest.mark.slow
@pytest.mark.parametrize("name", STUDIES)
def test_all_agree(app, name, tmp_path, capsys):
    draft = example_study(name).with_settings(samples="20000")
    (path := tmp_path / "study.json").write_bytes(dump_study(draft))
    main(["analyze", str(path), "--json"])
    verdict = json.loads(capsys.readouterr().out)["requirements"][0]["verdict"]
    cards = []
    for page in ("chain", "compare", "simulation", "cost", "what_if", "report"):
        app.show(page, draft)
        cards.append(app.banners(*ICONS)[0])
    report = report_html(draft, first_page(draft, app.space.analysis), [], "")
    cards.append(as_text(report[report.index('<div class="banner') :]))
    ((icon, ppm),) = set(map(status_and_rate, cards))
    assert icon == ICONS[verdict["status"]]
    assert ppm == pytest.approx(verdict["ppm"], rel=0.01, abs=0.001)
    assert all(verdict["headline"] in card for card in cards)
