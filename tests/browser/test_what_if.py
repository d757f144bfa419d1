from playwright.sync_api import expect


def test_a_scenario_leaves_the_baseline_until_it_is_adopted(start_at):
    tab = start_at("/what_if")
    expect(tab.page.locator(".st-key-chosen-row")).to_contain_text("Housing")
    tab.type_cell(2, "tolerance", "±0,11")
    expect(tab.banner).to_contain_text("0.01 to 0.59 mmwas 0.04 to 0.56")
    tab.select_cell(2, "tolerance")
    tab.settle()
    for expected in ("±0.12", "±0.15"):
        tab.page.get_by_role("slider").press("ArrowRight")
        expect(tab.cell(2, "tolerance").locator("span")).to_have_text(expected)
        tab.settle()
    tab.fill("Name for this scenario", "Open housing")
    tab.click("Keep it")
    expect(tab.banner).to_contain_text("Baseline")
    expect(tab.table_row("Open housing")).to_contain_text("Fail")
    expect(tab.page.get_by_role("tabpanel").first).to_contain_text("±0.08 → ±0.15")
    tab.click("Load")
    tab.go("Chain")
    expect(tab.banner).to_contain_text("0.04 to 0.56")
    tab.go("What-if")
    tab.click_text("Sweep")
    expect(tab.body).to_contain_text("± tolerance of Housing (mm)")
    tab.click("Adopt")
    tab.go("Chain")
    expect(tab.banner).to_contain_text("−0.03 to 0.63")
    assert tab.saved_study()["scenarios"][0]["name"] == "Open housing"


def test_a_bad_value_is_mended_in_place_and_cannot_be_kept(start_at):
    tab = start_at("/what_if")
    tab.type_cell(4, "nominal", "3.2.5")
    expect(tab.banner).to_contain_text("Row 5 “Spacer”, nominal")
    tab.fill("Name for this scenario", "Broken")
    tab.click("Keep it")
    expect(tab.body).to_contain_text("The scenario was not kept")
    tab.type_cell(4, "nominal", "3,25")
    expect(tab.banner).to_contain_text("−0.01 to 0.51")


def test_the_first_click_on_adopt_takes_a_cell_that_is_still_open(start_at):
    tab = start_at("/what_if")
    tab.type_cell(0, "tolerance", "0.15", confirm=False)
    tab.click("Adopt")
    tab.go("Chain")
    expect(tab.banner).to_contain_text("−0.06 to 0.66")


def test_every_requirement_that_a_change_touches_is_shown(start_at):
    tab = start_at("/what_if?example=gearbox")
    tab.type_cell(2, "tolerance", "0.14")
    expect(tab.page.locator(".st-key-touched")).to_contain_text("Touches 1 of 2")
    expect(tab.table_row("End play")).to_contain_text("Worst case −0.05 to 0.57")
