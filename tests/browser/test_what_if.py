import json

from playwright.sync_api import expect


def first_row(tab):
    return tab.page.locator(".st-key-row-0")


def test_a_scenario_leaves_the_baseline_until_it_is_adopted(start_at):
    tab = start_at("/what_if")
    expect(first_row(tab)).to_contain_text("Housing")
    tolerance = first_row(tab).get_by_role("textbox", name="Tolerance")
    tolerance.fill("±0,11")
    tolerance.press("Enter")
    expect(tab.table_row("Worst case")).to_contain_text("margin -0.14 mm")
    for expected in ("±0.12", "±0.15"):
        first_row(tab).get_by_role("slider").press("ArrowRight")
        expect(tolerance).to_have_value(expected)
        tab.settle()
    tab.fill("Name for this scenario", "Open housing")
    tab.click("Keep it")
    expect(tab.table_row("Open housing")).to_contain_text("Fail")
    expect(tab.page.get_by_role("tabpanel").first).to_contain_text("±0.08 → ±0.15")
    tab.go("Chain")
    expect(tab.banner).to_contain_text("0.04 to 0.56")
    tab.go("What-if")
    tab.click_text("Sweep")
    expect(tab.body).to_contain_text("± tolerance of Housing (mm)")
    tab.click("Adopt")
    tab.go("Chain")
    expect(tab.banner).to_contain_text("-0.03 to 0.63")
    assert json.loads(tab.download("Download study"))["scenarios"][0]["name"] == "Open housing"


def test_a_bad_value_is_mended_in_place_on_any_row(start_at):
    tab = start_at("/what_if")
    tab.choose("Another row", "Spacer")
    nominal = tab.page.locator(".st-key-row-3").get_by_role("textbox", name="Nominal")
    nominal.fill("3.2.5")
    nominal.press("Enter")
    expect(tab.banner).to_contain_text("Row 5 “Spacer”, nominal")
    nominal.fill("3,25")
    nominal.press("Enter")
    expect(tab.table_row("Worst case")).to_contain_text("margin -0.16 mm")
