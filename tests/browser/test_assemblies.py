from playwright.sync_api import expect


def test_building_the_voltage_divider(start_at):
    tab = start_at("/?example=blank")
    tab.menu("Assembly", "Use a formula")
    tab.fill("Unit", "V")
    tab.paste(0, "R1\t100\t3%\tnormal\nR2\t100\t3%\tnormal\nUref\t5\t0.025\tuniform\n")
    tab.fill("Formula", "Urf*R2/(R1+R2)")
    expect(tab.banner).to_contain_text("Did you mean “Uref”?")
    tab.fill("Formula", "Uref*R2/(R1+R2)")
    expect(tab.figures).to_contain_text("0.0191 V")
    tab.menu("Assembly", "Correlated rows")
    tab.choose("First row", "R1")
    tab.choose("Second row", "R2")
    tab.click("Add the pair")
    expect(tab.figures).to_contain_text("0.00722 V")
    tab.type_cell(0, "name", "Top")
    expect(tab.page.get_by_role("textbox", name="Formula")).to_have_value("Uref*R2/(Top+R2)")
    tab.go("Compare")
    # The correlated normal rows add up to one normal.
    expect(tab.table_row("Convolution, linearised")).to_contain_text("2.4875 to 2.5125")
    tab.click_text("All digits, and what each method assumes")
    expect(tab.figures).to_contain_text("0.00722 V")


def test_a_second_requirement_and_a_fit_class(tab):
    tab.type_cell(0, "tolerance", "h7")
    expect(tab.cell(0, "tolerance").locator("small")).to_have_text("0/-0.03")
    tab.menu("Assembly", "Add a requirement")
    tab.type_cell(0, "direction", "0")
    tab.fill("Lower limit", "0")
    expect(tab.table_row("Requirement 2")).to_contain_text("Does not fit")
    expect(tab.body).to_contain_text("The yield of all together is 0 %")
    tab.choose("Shown requirement", "1. End play")
    expect(tab.banner).to_contain_text("0.06 to 0.51 mm in the worst case")
    expect(tab.banner).to_contain_text("not met: “Requirement 2”")
