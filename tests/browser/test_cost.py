from playwright.sync_api import expect


def test_least_cost_makes_the_motor_pass_and_can_be_undone(start_at):
    tab = start_at("/compare")
    expect(tab.table_row("Worst case")).to_contain_text("Fail")
    tab.go("Cost")
    expect(tab.page.locator(".card").last).to_contain_text("Cost27.81 €30 % more")
    expect(tab.page.get_by_test_id("stVegaLiteChart").first).to_contain_text("Target")
    tab.page.get_by_role("button", name="Spacer", exact=True).click()
    expect(tab.table_row("Spacer")).to_contain_text("fixed")
    tab.settle()
    tab.click("Apply to chain")
    tab.go("Chain")
    typed = dict(zip(tab.column("name"), tab.column("tolerance"), strict=True))
    bought = ["Retaining ring", "Front bearing", "Rear bearing", "Spacer"]
    assert [typed.pop(name) for name in bought] == ["±0.02", "±0.02", "±0.02", "±0.03"]
    digits = {text.lstrip("±0.") for text in typed.values()}
    assert digits <= {"1", "12", "15", "2", "25", "3", "4", "5", "6", "8"}
    tab.go("Compare")
    expect(tab.table_row("Worst case")).to_contain_text("Pass")
    tab.click("Undo")
    expect(tab.table_row("Worst case")).to_contain_text("0.04 to 0.56")


def test_a_bad_cost_cell_is_mended_in_place(start_at):
    tab = start_at("/cost")
    tab.type_cell(2, "fixed", "perhaps")
    expect(tab.banner).to_contain_text("Row 3 “Housing”, fixed")
    tab.settle()
    tab.type_cell(2, "fixed", "yes")
    expect(tab.table_row("Housing")).to_contain_text("Fixed")
