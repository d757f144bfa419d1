import base64

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.benchmarks.studies import stored
from tests.files.test_pictures import saved
from tolcore.draft.records import Scenario
from tolcore.examples import example_study

PASTE = """async (content) => {
    const clipboardData = new DataTransfer();
    const bytes = Uint8Array.from(atob(content), (x) => x.charCodeAt(0));
    clipboardData.items.add(new File([bytes], "image.png", { type: "image/png" }));
    const event = new ClipboardEvent("paste", { clipboardData, bubbles: true });
    document.activeElement.dispatchEvent(event);
}"""


def test_a_pasted_picture_gets_its_numbers_and_is_printed(tab):
    tab.menu("More", "Picture")
    tab.page.wait_for_function("window.tolerancePasting !== undefined")
    tab.page.evaluate(PASTE, base64.b64encode(saved(Image.new("RGB", (400, 200), "grey"))).decode())
    expect(tab.page.locator(".marking")).to_contain_text("Click where 1 belongs")
    tab.settle()
    for x in (100, 300):
        tab.page.locator(".marking img").click(position={"x": x, "y": 50})
    tab.settle()
    tab.page.reload()
    expect(tab.page.locator(".mark")).to_have_text(["1", "2"])
    places = list(tab.saved_study()["picture"]["marks"].values())
    assert places == [pytest.approx(place, abs=0.01) for place in ([0.25, 0.25], [0.75, 0.25])]

    tab.go("Report")
    tab.fill("Drawing number", "D-100")
    first = tab.page.frame_locator(".st-key-preview iframe").locator(".first")
    for words in ("D-100", "1\N{NO-BREAK SPACE}Shaft", "Housing 51 %", "Approver"):
        expect(first).to_contain_text(words)
    tab.page.locator(".st-key-preview iframe").evaluate(
        "x => { x.contentWindow.print = () => { window.printed = x.contentDocument.title } }"
    )
    tab.click("Print to PDF")
    tab.page.wait_for_function("window.printed === 'Motor end play'")


def test_shims_are_tried_and_kept_scenarios_need_no_scrolling(server, visit):
    kept = (
        Scenario(name=f"Housing ±0.0{n}", rows={"housing": {"tolerance": f"0.0{n}"}})
        for n in range(1, 8)
    )
    draft = example_study("motor").but(scenarios=tuple(kept)).with_settings(samples="20000")
    tab = visit(f"{server.url}/what_if?study={stored(server, draft)}")
    expect(tab.page.locator(".st-key-kept tbody tr")).to_have_count(8)
    expect(tab.page.locator(".st-key-kept")).to_be_in_viewport(ratio=1)
    tab.click("Add a row")
    tab.type_cell(7, "tolerance", "shims 0 0.1 0.2 ±0.01")
    # The thickest gap, 0.56, gets the thickest shim, and the thinnest, 0.04, gets none.
    expect(tab.banner).to_contain_text("Worst case0.03 to 0.37")
    tab.click("Adopt")
    tab.go("Chain")
    expect(tab.banner).to_contain_text("0.03 to 0.37 mm in the worst case")
    tab.menu("More", "History")
    expect(tab.table_row("End play")).to_contain_text("worst case 0.04 to 0.56 mm")
    expect(tab.table_row("New row")).to_contain_text("worst case 0.03 to 0.37 mm")


def test_help_opens_the_pages_part_of_the_manual(tab, server):
    tab.go("Compare")
    with tab.page.context.expect_page() as opened:
        tab.page.get_by_role("link", name="Help").click()
    expect(
        opened.value.get_by_role("heading", name="Stack methods", exact=True)
    ).to_be_in_viewport()
