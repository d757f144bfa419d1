from playwright.sync_api import expect


def add(tab, kind, texts, choices=()):
    tab.menu("Assembly" if kind in ("Temperature", "Selective assembly") else "Add a row", kind)
    form = tab.page.get_by_test_id("stForm")
    for label, text in texts.items():
        form.get_by_role("textbox", name=label, exact=True).fill(text)
    for label, option in dict(choices).items():
        tab.choose(label, option)
    tab.click("Add it")


def test_the_wall_is_built_through_the_forms(start_at):
    tab = start_at("/?example=blank")
    add(tab, "Profile", {"Name": "Edge", "Zone": "0.2"})
    size = {"Name": "Hole", "Nominal": "10", "Tolerance": "+0.2/0"}
    add(tab, "Size", size, {"Direction": "Subtracts its radius"})
    axis = {"Name": "Hole axis", "Basic dimension": "8", "Zone": "0.3"}
    add(tab, "Position", axis, {"Modifier": "MMC", "Feature": "Hole or slot"})
    expect(tab.page.locator(".banner.error")).to_contain_text("Choose a row under “Its size")
    tab.choose("Its size, for MMC or LMC", "Hole")
    tab.click("Add it")
    expect(tab.banner).to_contain_text("2.55 to 3.25 mm in the worst case")
    expect(tab.page.locator(".callouts")).to_contain_text("A bonus of up to 0.2 mm")
    tab.type_cell(1, "name", "Bore")
    expect(tab.cell(2, "tolerance")).to_contain_text("position 0.3 MMC hole [Bore]")


def test_a_cold_condition_changes_the_verdict(start_at):
    tab = start_at("/?example=cold")
    tab.click("Remove")
    expect(tab.banner).to_contain_text("Passes its target, 100 ppm")
    add(tab, "Temperature", {"Name": "winter", "Temperature in °C": "-40"})
    expect(tab.banner).to_contain_text("Fails its target, 100 ppm, at “winter” (−40 °C)")
    expect(tab.table_row("winter")).to_contain_text("666 ppm")
    expect(tab.body).to_contain_text("passes its target from −31 °C")


def test_a_set_of_shims_is_designed(tab):
    tab.open_example("Shimmed bearing")
    expect(tab.banner).to_contain_text("4,275 ppm")
    tab.click("Design the smallest set")
    expect(tab.banner).to_contain_text("0.05 to 0.15 mm in the worst case")
    expect(tab.cell(3, "tolerance")).to_contain_text("shims 1.05 to 1.75 by 0.07")


def test_a_form_refuses_what_would_break_the_study(start_at):
    tab = start_at("/?example=cold")
    refusal = tab.page.locator(".banner.error")
    add(tab, "Temperature", {"Name": "Cold", "Temperature in °C": "-10"})
    expect(refusal).to_contain_text("There is a condition “Cold” already")
    add(tab, "Shims", {"Sizes": "1 2", "Its own ±": "0.01"})
    expect(refusal).to_contain_text("nothing to aim at")
    add(tab, "Float", {}, {"Hole": "Spacer", "Bolt": "Housing"})
    expect(refusal).to_contain_text("It was not added")
    expect(tab.banner).to_contain_text("Misses 100 ppm")
