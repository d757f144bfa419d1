from playwright.sync_api import expect


def test_least_cost_makes_the_motor_pass_and_can_be_undone(tab):
    tab.go("Compare")
    expect(tab.table_row("Worst case")).to_contain_text("Fail")
    tab.go("Cost")
    expect(tab.body).to_contain_text("rule-of-thumb index")
    tab.click("Apply to chain")
    tab.go("Compare")
    expect(tab.table_row("Worst case")).to_contain_text("0.15 to 0.45")
    expect(tab.table_row("Worst case")).to_contain_text("Pass")
    tab.click("Undo")
    expect(tab.table_row("Worst case")).to_contain_text("0.04 to 0.56")


def test_a_bad_cost_cell_is_mended_in_place(tab):
    tab.go("Cost")
    tab.type_cell(2, "fixed", "perhaps")
    expect(tab.banner).to_contain_text("Row 3 “Housing”, fixed")
    tab.settle()
    tab.type_cell(2, "fixed", "yes")
    expect(tab.table_row("Housing")).to_contain_text("fixed")
