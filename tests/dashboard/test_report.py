import re
from urllib.parse import unquote

import numpy as np
import pytest

from dashboard.analyses import analyse_draft
from dashboard.manual import PARTS, anchor, manual_html
from dashboard.paths import PAGES
from dashboard.report.content import details
from dashboard.report.first_page import first_page
from dashboard.report.svg import RENDERER, RenderingFailed
from tolcore import allocate
from tolcore.draft.adopting import with_tolerances
from tolcore.draft.build import build_study
from tolcore.draft.records import ReportDraft
from tolcore.draft.stored_fit import StoredFit
from tolcore.examples import example_study
from tolcore.model.outcome import ignore

MOTOR = example_study("motor").with_settings(samples="20000")


def sections(draft):
    return {x.title: x.parts for x in details(draft, analyse_draft(draft), ignore)}


def test_the_sections_and_methods_are_the_users():
    assert sections(MOTOR)["Methods compared"][1].count("<tr>") == 1 + 6
    report = ReportDraft(left_out=("cost", "chain", "a later one"), methods=("six_sigma", "gone"))
    chosen = sections(MOTOR.but(report=report))
    assert {"Cost", "Chain"} & chosen.keys() == set()
    assert re.findall(r"<tr><td[^>]*>([^<]+)", chosen["Methods compared"][1]) == ["Six sigma"]


def test_cost_shows_only_while_there_is_a_proposal():
    study = build_study(MOTOR)
    proposed = allocate(study, method="worst_case", rounding="preferred", index="size").study
    assert "Cost" in sections(MOTOR)
    assert "Cost" not in sections(with_tolerances(MOTOR, study, proposed))


def test_a_measured_part_has_its_limits_its_ppk_and_two_charts():
    values = np.random.default_rng(0).normal(3.2, 0.005, 100)
    mean, sd = float(values.mean()), float(values.std(ddof=1))
    fit = StoredFit(family="normal", parameters={"mean": mean, "sd": sd}, values=values.tolist())
    banner, _, *charts = sections(MOTOR.with_row("spacer", distribution="measured", fit=fit))[
        "Measured"
    ]
    assert float(re.search(r"Ppk is ([\d.]+)", banner)[1]) == pytest.approx(
        (3.23 - mean) / (3 * sd), abs=0.05
    )
    assert "3.17 to 3.23 mm" in banner
    assert ["Control limit" in str(chart) for chart in charts] == [False, True]


def test_the_first_page_has_every_warning():
    draft = example_study("clutch").but(warnings=tuple(f"Doubt {n}." for n in range(9)))
    (warnings,) = first_page(draft, analyse_draft(draft))[-1].parts
    assert all(words in warnings for words in (*draft.warnings, "The true extremes"))


def test_every_link_of_the_served_manual_leads_to_a_heading_in_it():
    html = manual_html()
    ids = re.findall(r' id="([^"]+)"', html)
    links = {unquote(link) for link in re.findall(r' href="([^"]+)"', html)}
    links |= {f"#{anchor(PARTS[title])}" for title in PAGES.values()}
    assert len(links) > 30
    assert links - {f"#{key}" for key in ids} == set()
    assert all(source.startswith("data:") for source in re.findall(r' src="([^"]+)"', html))


def test_the_renderer_recovers_from_a_chart_that_it_cannot_draw():
    with pytest.raises(RenderingFailed):
        RENDERER.render("[5]")
    assert RENDERER.render('[{"mark": "point"}]')[0].startswith("<svg")
