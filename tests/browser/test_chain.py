"""The editor's traps: each of these once lost or misread input in a plain Streamlit app."""

import json

from playwright.sync_api import expect

from tests.chains import HOUSING_CSV

HOUSING_CELLS = HOUSING_CSV.replace(",", "\t").split("\n", 1)[1]


def saved_rows(tab):
    return json.loads(tab.download("Download study"))["rows"]


def test_pasting_the_housing_over_plain_http(tab):
    assert not tab.page.evaluate("window.isSecureContext")
    tab.click("New")
    tab.paste(0, HOUSING_CELLS)
    expect(tab.banner).to_contain_text("0.03 to 0.15 mm in the worst case")
    tab.go("Compare")
    expect(tab.table_row("Worst case")).to_contain_text("0.030 to 0.150")
    expect(tab.table_row("RSS")).to_contain_text("0.062 to 0.118")
    expect(tab.page.locator(".results tbody tr")).to_have_count(6)
    tab.click_text("All eleven methods")
    expect(tab.page.locator(".results tbody tr")).to_have_count(11)


def test_six_quick_edits_survive_a_page_switch(tab):
    typed = ["0,01", "±0.02", "+0.03/−0.03", "0.04", "+/-0,05", "0.5%"]
    for row, text in enumerate(typed):
        tab.type_cell(row, "tolerance", text)
    tab.go("Compare")
    expect(tab.table_row("Worst case")).to_contain_text("0.05 to 0.55")
    tab.go("Chain")
    assert [row["tolerance"] for row in saved_rows(tab)][:6] == typed


def test_a_cell_left_open_is_in_the_download_and_on_the_next_page(tab):
    tab.type_cell(0, "tolerance", "0.15", confirm=False)
    assert saved_rows(tab)[0]["tolerance"] == "0.15"
    tab.type_cell(2, "tolerance", "0.18", confirm=False)
    tab.go("Compare")
    expect(tab.table_row("Worst case")).to_contain_text("−0.16 to 0.76")


def test_a_limit_left_open_is_on_the_next_page(tab):
    tab.page.get_by_role("textbox", name="Upper limit").fill("0,35")
    tab.go("Compare")
    expect(tab.banner).to_contain_text("allowed: 0.15 to 0.35 mm")


def test_a_bad_cell_is_named_and_kept_and_can_be_undone(tab):
    tab.type_cell(2, "nominal", "5o")
    expect(tab.banner).to_contain_text("Row 3 “Housing”, nominal")
    tab.go("Compare")
    expect(tab.page.locator(".results")).to_have_count(0)
    tab.go("Chain")
    assert saved_rows(tab)[2]["nominal"] == "5o"
    tab.click("Undo")
    expect(tab.banner).to_contain_text("0.04 to 0.56")
    tab.click("Redo")
    expect(tab.banner).to_contain_text("5o")


def toggle_all_columns(tab):
    tab.click("Columns")
    tab.click_text("All columns")
    tab.keys("Escape")


def test_all_columns_keeps_edits(tab):
    tab.type_cell(0, "tolerance", "0.15")
    toggle_all_columns(tab)
    tab.type_cell(0, "cpk", "2")
    toggle_all_columns(tab)
    expect(tab.body).to_contain_text("Hidden, but in use: Cpk")
    assert (saved_rows(tab)[0]["tolerance"], saved_rows(tab)[0]["cpk"]) == ("0.15", "2")


def test_reordering_deleting_and_choosing_a_distribution(tab):
    tab.select_cell(0, "name")
    tab.keys("Alt+Shift+ArrowDown", "Alt+Shift+ArrowDown")
    tab.cell(6, "name").click(button="right")
    tab.page.get_by_role("menuitem", name="Delete row").click()
    tab.menu("Assembly", "Distributions")
    tab.choose("Row", "Row 3")
    tab.choose("Distribution", "beta")
    rows = saved_rows(tab)
    assert [row["name"] for row in rows][:3] == ["Retaining ring", "Housing", "Shaft"]
    assert (len(rows), rows[2]["distribution"], rows[2]["shape"]) == (6, "beta", "3; 3")


def test_opening_files(tab):
    motor = tab.download("Download study")
    tab.click("Open")
    tab.upload("housing.csv", HOUSING_CSV.replace(",", ";").replace(".", ",").encode("cp1252"))
    expect(tab.body).to_contain_text("0.03 to 0.15")
    tab.click("Open")
    tab.upload("broken.json", motor[:200])
    expect(tab.banner).to_contain_text("damaged")
    expect(tab.body).to_contain_text("0.03 to 0.15")
    tab.click("Open")
    tab.upload("motor.json", motor)
    expect(tab.banner).to_contain_text("0.04 to 0.56")


def test_pasting_a_table_with_its_header(tab):
    tab.click("Open")
    tab.page.get_by_role("textbox", name="Or paste a table").fill(HOUSING_CSV)
    tab.click("Read the pasted table")
    expect(tab.banner).to_contain_text("0.03 to 0.15")


def test_a_deep_link_into_the_simulation(server, visit):
    tab = visit(f"{server.url}/simulation")
    expect(tab.figures).to_contain_text("Simulated1,000,000")
    tab.click("Settings")
    tab.fill("Samples", "2000")
    tab.page.keyboard.press("Escape")
    expect(tab.body).to_contain_text("too few")
    values = [float(line) for line in tab.download("Download the samples").split()[1:]]
    assert len(values) == 2000
    assert abs(sum(values) / 2000 - 0.3) < 0.004


def test_the_total_and_the_title_are_where_they_stand(tab):
    expect(tab.page.locator(".sheet-total")).to_have_text("=End play0.30±0.26")
    assert tab.page.locator("[data-column=distribution]").count() == 0
    tab.paste(0, "Shaft\t80\t0.15\t+\tuniform\n")
    expect(tab.cell(0, "distribution")).to_have_text("uniform")
    expect(tab.page.locator(".sheet-total")).to_have_text("=End play0.30±0.36")
    tab.fill("Title", "Pump")
    assert tab.saved_study()["title"] == "Pump"


def test_a_double_click_acts_once(start_at):
    tab = start_at("/what_if")
    tab.page.get_by_role("button", name="Add a row").dblclick(delay=150)
    tab.settle()
    tab.go("Chain")
    assert len(tab.saved_study()["what_if"]["added"]) == 1
