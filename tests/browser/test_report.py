import re

import pytest
from playwright.sync_api import expect

from dashboard.paths import PAGES
from tests.browser.driver import Tab, requests_of
from tests.files.test_exported_workbook import AWKWARD
from tolcore.files.chain_table import read_any
from tolcore.files.study_file import dump_study


def cells(table):
    return [row.locator("td").all_inner_texts() for row in table.locator("tr").all()]


def opened_offline(tab, html, path):
    path.write_bytes(html)
    page = tab.page.context.new_page()
    with requests_of(page) as requests:
        page.goto(path.as_uri())
    assert requests == [path.as_uri()]
    return page


def test_the_report_has_the_numbers_of_the_pages(tab, tmp_path):
    tab.type_cell(2, "tolerance", "0.1")
    tab.go("Compare")
    tab.click_text("All digits, and what each method assumes")
    verdict = tab.banner.locator(".figures").text_content()
    methods = cells(tab.page.locator(".results").last)
    tab.go("Cost")
    costs = cells(tab.page.locator(".results").first)
    tab.go("Report")
    tab.page.get_by_role("textbox", name="Author").fill("Quality team")
    html = tab.download("Download report")
    report = opened_offline(tab, html, tmp_path / "report.html")

    assert "0.02 to 0.58" in verdict
    assert report.locator(".card .figures").first.text_content() == verdict
    assert len(methods) == 7
    assert cells(report.locator("section:has(h2:text-is('Methods compared'))")) == methods
    assert cells(report.locator("section:has(h2:text-is('Cost'))")) == costs
    expect(report.locator("header")).to_contain_text(re.compile(r"Quality team · \d{4}-"))
    expect(report.locator("body")).to_contain_text("1,000,000 samples from seed 1")
    assert report.locator("svg").count() == 3
    assert tab.page.url[-32:].encode() not in html


@pytest.fixture
def watched(server, profiles):
    """A tab, and all addresses that it asks for."""
    page = profiles.blank_page()
    with requests_of(page) as requests:
        yield Tab(page.context, server.url, page=page), requests


def test_names_stay_text_and_no_page_asks_another_host(watched, server, tmp_path):
    tab, requests = watched
    name = "![i](http://elsewhere.test/i.png) <b>x</b> A*1*B"
    draft = AWKWARD.but(title=name, author=name, description=name).with_requirement(0, name=name)
    tab.click("Open")
    tab.upload("study.json", dump_study(draft))
    for title in PAGES.values():
        tab.go(title)
        expect(tab.page.locator(".title")).to_contain_text(name)
        for detail in tab.page.get_by_role("tab").all():
            detail.click()
            tab.settle()
            assert tab.body.locator("b:text-is('x'), em, img, [href*=elsewhere]").count() == 0
        assert tab.body.locator("b:text-is('x'), em, img, [href*=elsewhere]").count() == 0
    report = opened_offline(tab, tab.download("Download report"), tmp_path / "report.html")
    assert report.locator("b, img, script, a").count() == 0
    for text in ("=A1", "<b>x</b>", "A*1*B"):
        expect(report.get_by_role("cell", name=text, exact=True).first).to_be_visible()
        expect(report.locator("svg").first).to_contain_text(text)
    assert read_any(tab.download("Download workbook"), "study.xlsx").draft == draft
    assert requests[0] == f"{server.url}/"
    own = (server.url, "data:", "blob:")
    assert [url for url in requests if not url.startswith(own)] == []
