"""The manual's walk-through. With NEW_SCREENSHOTS=1, it takes the manual's pictures anew."""

import os

from playwright.sync_api import expect

from tests.server import ROOT


def picture(tab, name):
    if os.environ.get("NEW_SCREENSHOTS"):
        tab.page.mouse.move(900, 20)
        tab.page.wait_for_timeout(1500)
        tab.page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")


def test_the_design_review(tab):
    expect(tab.banner).to_contain_text("61 ppm outside")
    picture(tab, "chain")
    tab.go("Compare")
    expect(tab.body).to_contain_text("50.8 %")  # 0.08² of 0.0126
    picture(tab, "compare")
    tab.go("What-if")
    tab.type_cell(2, "tolerance", "±0.05")
    expect(tab.banner).to_contain_text("Outside1.4 ppm")  # z = 0.45 / √0.0087
    expect(tab.banner).to_contain_text("Worst case0.07 to 0.53")
    picture(tab, "what-if")
    tab.go("Cost")
    picture(tab, "cost")
    tab.go("Measurements")
    tab.click("Show a synthetic example")
    expect(tab.banner.locator(".doubts")).to_contain_text("Synthetic example")
    picture(tab, "measurements")
    tab.go("Cost")
    tab.click("Apply to chain")
    tab.go("Report")
    expect(tab.banner).to_contain_text("0.15 to 0.45 mm in the worst case")
    picture(tab, "report")
    assert b"Motor end play" in tab.download("Download report")
