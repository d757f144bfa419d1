from playwright.sync_api import expect

PAGES = ["Compare", "Simulation", "What-if", "Cost", "Report", "Chain"]


def test_every_page_goes_by_the_target(tab):
    for target, status, word in (("100 ppm", "pass", "Passes"), ("Cpk 1.67", "fail", "Fails")):
        tab.fill("Target", target)
        for page in PAGES:
            tab.go(page)
            expect(tab.page.locator(f".banner.{status}").first).to_contain_text(
                f"{word} its target, {target}"
            )
            if page == "Cost":
                expect(tab.body).to_contain_text(f"Today's tolerances {status} the target")
            if page == "Compare":
                expect(tab.table_row("RSS")).to_contain_text("Yes")
                expect(tab.page.locator("td.pass, td.fail")).to_have_count(0)
