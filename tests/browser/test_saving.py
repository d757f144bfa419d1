import itertools
import json
import re

from playwright.sync_api import expect

from dashboard.storage.store import Store
from tests.benchmarks.studies import stored, typed_chain
from tests.browser.driver import Tab
from tolcore.draft.records import CorrelationDraft

STORED = re.compile(r"\?study=[0-9a-f]{32}$")


def set_shaft(tab, tolerance, expected):
    tab.type_cell(0, "tolerance", tolerance)
    expect(tab.page.locator(".banner").filter(has_text=expected).first).to_be_visible()
    tab.settle()


def test_edits_survive_a_refresh_a_page_switch_and_a_killed_server(empty_server, visit):
    server = empty_server
    tab = visit(server.url)
    tab.go("Compare")
    tab.go("Chain")
    assert not (server.folder / "data").exists()
    set_shaft(tab, "0.1/", "Row 1")
    expect(tab.page).to_have_url(STORED)
    query = tab.page.url.partition("?")[2]
    tab.page.reload()
    expect(tab.banner).to_contain_text("0.1/")
    set_shaft(tab, "0.06", "0.03 to 0.57")
    tab.go("Compare")
    assert tab.page.url.endswith(f"/compare?{query}")
    tab.page.go_back()
    expect(tab.page).to_have_title("Chain")
    tab.settle()

    server.kill()
    with tab.page.expect_websocket(timeout=60_000):
        server.start()
    expect(tab.page.get_by_role("button", name="Undo")).to_be_disabled()
    expect(tab.page.get_by_role("button", name="Share")).to_be_enabled(timeout=60_000)
    tab.page.wait_for_timeout(1000)
    tab.settle()
    tab.type_cell(1, "tolerance", "0.03")
    expect(tab.banner).to_contain_text("0.02 to 0.58")
    assert tab.page.url.endswith(query)
    expect(visit(tab.page.url).banner).to_contain_text("0.02 to 0.58")


def test_a_shared_link_opens_elsewhere_and_leaves_the_original(tab, visit, profiles):
    set_shaft(tab, "0.06", "0.03 to 0.57")
    tab.click("Share")
    link = tab.page.get_by_test_id("stCode").inner_text().strip()
    assert STORED.search(link)
    assert link != tab.page.url
    reader = visit(link)
    expect(reader.body).to_contain_text("Frozen snapshot")
    set_shaft(reader, "0.15", "-0.06 to 0.66")
    expect(reader.body).to_contain_text("Saved as your own copy")
    assert reader.page.url not in (link, tab.page.url)
    addresses = link, tab.page.url
    profiles.release()
    for address in addresses:
        expect(visit(address).banner).to_contain_text("0.03 to 0.57")


def test_the_library_lists_only_what_its_author_adds_until_it_is_deleted(tab, visit, server):
    tab.fill("Title", "Pump A*1*B")
    set_shaft(tab, "0.06", "0.03 to 0.57")
    colleague = visit(server.url)
    colleague.click("Open")
    expect(colleague.page.get_by_placeholder("Empty so far")).to_be_visible()
    tab.click("Share")
    tab.click("Add to the team library")
    tab.page.keyboard.press("Escape")
    colleague.page.reload()
    colleague.click("Open")
    colleague.choose("From the team library", "Pump A*1*B")
    expect(colleague.banner).to_contain_text("0.03 to 0.57")
    expect(colleague.body).to_contain_text("Frozen snapshot")
    assert tab.page.url[-32:] not in colleague.page.content() + colleague.page.url

    tab.menu("More", "History")
    tab.page.get_by_text("Delete for good").click()
    tab.settle()
    tab.click("Delete the study")
    expect(tab.banner).to_contain_text("The study was deleted")
    colleague.page.reload()
    expect(colleague.banner).to_contain_text("The linked study cannot be opened")


def test_two_tabs_never_overwrite_each_other_and_a_revision_restores(tab):
    set_shaft(tab, "0.06", "0.03 to 0.57")
    second = Tab(tab.page.context, tab.page.url)
    set_shaft(second, "0.07", "0.02 to 0.58")
    tab.page.bring_to_front()
    set_shaft(tab, "0.08", "0.01 to 0.59")
    expect(tab.banner).to_contain_text("changed or deleted in another tab")
    tab.click("Open the other version")
    expect(tab.banner).to_contain_text("0.02 to 0.58")
    tab.page.go_back()
    expect(tab.banner).to_contain_text("0.01 to 0.59")
    tab.menu("More", "History")
    tab.click_text("Restore a revision")
    tab.choose("Revision", "as opened")
    expect(tab.table_row("Shaft")).to_contain_text("0.06")
    tab.click("Restore")
    expect(tab.banner).to_contain_text("0.03 to 0.57")


def test_without_a_disk_the_app_works_says_so_and_offers_the_download(empty_server, visit):
    server = empty_server
    (server.folder / "data").write_text("a file where the directory should be")
    tab = visit(server.url)
    set_shaft(tab, "0.06", "0.03 to 0.57")
    tab.go("Compare")
    expect(tab.banner).to_contain_text("Your changes cannot be saved")
    assert json.loads(tab.download("Download study"))["rows"][0]["tolerance"] == "0.06"
    (server.folder / "data").unlink()
    tab.go("Chain")
    expect(tab.page).to_have_url(STORED)
    expect(tab.banner).to_contain_text("0.03 to 0.57")


def test_edits_made_without_a_connection_are_sent_again(empty_server, visit):
    server = empty_server
    tab = visit(server.url)
    set_shaft(tab, "0.06", "0.03 to 0.57")
    tab.page.get_by_role("textbox", name="Upper limit").fill("0.7")
    server.kill()
    tab.type_cell(7, "name", "Shim\t0\t0.1\t+")
    expect(tab.page.locator(".title")).to_contain_text("Saving…")
    mark = "x => getComputedStyle(x, '::after').content.includes('Out of date')"
    tab.page.wait_for_function(mark, arg=tab.banner.element_handle())
    server.start()
    tab.page.reload()
    expect(tab.banner).to_contain_text("-0.07 to 0.67 mm in the worst case (allowed: 0.15 to 0.7")
    expect(tab.page.locator(".title")).to_contain_text("Saved")


def test_saving_does_not_wait_for_a_calculation(server, visit):
    # Ten million samples of a group of 150 correlated rows take over a minute.
    slow = typed_chain(300).with_settings(samples="10000000")
    for first, second in itertools.pairwise(row.id for row in slow.rows[:150]):
        slow = slow.with_correlation(CorrelationDraft(first=first, second=second, rho="0.3"))
    tab = visit(server.url)
    study, store = stored(server, slow), Store(server.folder / "data")
    tab.page.goto(f"{server.url}/?study={study}")
    for row in (0, 1):
        expect(tab.banner).to_contain_text("Calculating")
        tab.type_cell(row, "nominal", "11")
        expect(tab.page.locator(".title")).to_contain_text("Saved")
        assert store.load(study).draft.rows[row].nominal == "11"
    expect(tab.banner).to_contain_text("Calculating")


# Holds back the script of the component that carries edits, as a busy browser may.
LATE_COURIER = """{
    const Original = Blob;
    const gate = new Promise((open) => { window.loadCourier = open; });
    window.courierGate = gate;
    window.Blob = class extends Original {
        constructor(parts, options) {
            const isCourier = String(parts?.[0]).includes("toleranceCourier");
            super(isCourier ? ["await window.courierGate;", ...parts] : parts, options);
        }
    };
}"""


def test_an_edit_in_a_half_loaded_page_is_not_called_saved(server, visit):
    tab = visit(f"{server.url}/?study={(study := stored(server, typed_chain(3)))}")
    with tab.page.add_init_script(LATE_COURIER):
        tab.page.reload()
    tab.type_cell(0, "nominal", "11")
    assert "Saving…" in tab.page.locator(".title").inner_text()
    assert tab.page.evaluate("window.toleranceCourier") is None
    tab.page.evaluate("window.loadCourier()")
    expect(tab.page.locator(".title")).to_contain_text("Saved")
    assert Store(server.folder / "data").load(study).draft.rows[0].nominal == "11"


def test_recent_lists_what_this_browser_edited(tab, server, visit):
    set_shaft(tab, "0.06", "0.03 to 0.57")
    next_day = Tab(tab.page.context, server.url)
    next_day.click("Open")
    next_day.page.get_by_role("region", name="Recent").get_by_text("Motor end play").click()
    expect(next_day.banner).to_contain_text("0.03 to 0.57")
    colleague = visit(server.url)
    colleague.click("Open")
    expect(colleague.page.get_by_role("region", name="Recent")).to_have_count(0)


def test_a_refresh_that_outruns_the_new_address_still_finds_the_study(tab):
    example = tab.page.url
    set_shaft(tab, "0.06", "0.03 to 0.57")
    tab.page.evaluate(
        "url => { history.replaceState(null, '', url); localStorage.clear() }", example
    )
    tab.page.reload()
    expect(tab.banner).to_contain_text("0.03 to 0.57")
    tab.click("Open")
    expect(tab.page.get_by_role("region", name="Recent")).to_contain_text("±0.05 → 0.06")


def test_a_scenarios_field_and_a_condition_survive_a_refresh_while_they_are_open(server, visit):
    tab = visit(f"{server.url}/?example=cold")
    tab.page.get_by_role("textbox", name="Condition 1").fill("cold: -20")
    tab.page.reload()
    expect(tab.page.get_by_role("textbox", name="Condition 1")).to_have_value("cold: -20")
    tab.settle()
    tab.go("What-if")
    tab.type_cell(0, "tolerance", "0.02", confirm=False)
    tab.page.reload()
    expect(tab.body).to_contain_text("“Housing” tolerance ±0.05 → 0.02")
