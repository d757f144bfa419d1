"""The chain table, used with the keys and habits of a spreadsheet."""

import pytest
from playwright.sync_api import expect

from tests.benchmarks.studies import stored, typed_chain
from tolcore.draft.records import CorrelationDraft, Scenario
from tolcore.draft.stored_fit import StoredFit

MOTOR = ["Shaft", "Retaining ring", "Housing", "Front bearing", "Spacer", "Rear bearing", "Washer"]
TWELVE = [[f"Part {n}", str(n), f"0.0{n:02}", "+-"[n % 2]] for n in range(1, 13)]


def lines(rows):
    return "".join("\t".join(row) + "\n" for row in rows)


def typed_rows(study):
    directions = study["requirements"][0]["directions"]
    return [[r["name"], r["nominal"], r["tolerance"], directions[r["id"]]] for r in study["rows"]]


@pytest.fixture
def blank(tab):
    tab.click("New")
    expect(tab.cell(0, "name").locator("input")).to_be_focused()
    return tab


def test_twelve_rows_typed_without_a_pause_survive_a_refresh_at_once(tab):
    assert not tab.page.evaluate("window.isSecureContext")
    tab.page.get_by_role("button", name="New", exact=True).click()
    tab.type(lines(TWELVE))
    expect(tab.cell(11, "direction")).to_have_text("+")
    tab.page.reload()
    expect(tab.banner).to_contain_text("5.922 to 6.078 mm in the worst case")
    assert typed_rows(tab.saved_study()) == TWELVE


def test_rows_pasted_in_reverse_keep_all_that_is_hidden(server, visit):
    draft = typed_chain(12)
    fit = StoredFit(family="normal", parameters={"mean": 10.0, "sd": 0.01}, values=[10.0, 10.01])
    rows = [row.but(cost=str(n + 1), mean_shift=f"0.{n}") for n, row in enumerate(draft.rows)]
    rows[1], rows[2] = rows[1].but(cpk="1.5"), rows[2].but(fit=fit, distribution="measured")
    draft = draft.but(
        rows=tuple(rows),
        scenarios=(Scenario(name="Open", rows={rows[0].id: {"tolerance": "0.3"}}),),
        correlations=(CorrelationDraft(first=rows[0].id, second=rows[1].id, rho="0.5"),),
    )
    tab = visit(f"{server.url}/?study={stored(server, draft.with_settings(samples='1000'))}")
    before = tab.saved_study()
    tab.paste(0, lines(typed_rows(before)[::-1]))
    assert tab.saved_study() == before | {"rows": before["rows"][::-1]}
    labels = tab.page.locator("[aria-roledescription=axis] .role-axis-label text")
    expect(labels.filter(has_text="Part")).to_have_text([row.name for row in rows[::-1]])

    tab.select_cell(11, "name")
    tab.keys("Shift+Space", "Control+x", "Control+Home", "Control+v")
    assert tab.saved_study() == before | {"rows": before["rows"][:1] + before["rows"][:0:-1]}


def test_keys(tab):
    tab.click("Columns")
    tab.page.get_by_test_id("stButtonGroup").get_by_text("Distribution").click()
    tab.keys("Escape")
    tab.settle()
    tab.select_cell(0, "nominal")
    tab.type("81")
    tab.keys("Escape", "F2", "ArrowLeft")
    tab.type("1\n")
    tab.type("2")
    tab.keys("ArrowRight", "ArrowRight", "ArrowRight")
    tab.type("u\n")
    tab.keys("Alt+ArrowDown", "ArrowDown", "ArrowDown", "Enter")
    assert tab.column("nominal")[:3] == ["810", "2", "50"]
    assert tab.column("distribution")[:3] == ["normal", "uniform", "triangular"]
    tab.keys("Control+z", "Control+z", "Control+z", "Control+y")
    tab.type("3\n")  # where the redo was
    tab.settle()
    rows = tab.saved_study()["rows"]
    assert (rows[1]["nominal"], rows[1]["distribution"]) == ("3", "normal")
    tab.select_cell(0, "name")
    tab.keys("Escape", "Tab")
    expect(tab.page.get_by_role("grid").locator(":focus")).to_have_count(0)


def test_ranges_and_row_commands(tab):
    tab.select_cell(0, "tolerance")
    tab.keys("Shift+ArrowDown", "Shift+ArrowDown", "Control+d")
    assert tab.column("tolerance")[:4] == ["±0.05", "±0.05", "±0.05", "±0.02"]
    tab.select_cell(3, "nominal")
    tab.keys("Shift+ArrowRight", "Control+c", "ArrowDown", "Control+v")
    expect(tab.cell(4, "nominal")).to_have_text("12")
    tab.keys("Shift+ArrowRight", "Delete")
    expect(tab.cell(4, "tolerance")).to_have_text("")
    tab.keys("Shift+Space", "Control+-")
    tab.cell(0, "name").click(button="right")
    tab.page.get_by_role("menuitem", name="Duplicate row").click()
    tab.keys("Shift+F10", "Enter")
    tab.type("Shim\t1/4\t=0.1/2\t-\n")
    expect(tab.banner).to_contain_text("82.92 to 83.58")
    tab.settle()  # unlike a click, a drag is not tried again if the page moves
    numbers = tab.page.get_by_role("rowheader")
    numbers.nth(7).drag_to(numbers.nth(0), target_position={"x": 10, "y": 3}, steps=4)
    names = ["Washer", "Shaft", "Shim", "Shaft 2", *MOTOR[1:4], "Rear bearing"]
    assert [row[0] for row in typed_rows(tab.saved_study())] == tab.column("name") == names
    # 2·80 − 1 − 0.25 − 1.5 − 50 − 2·12, with 5·0.05 + 0.04 + 2·0.02
    expect(tab.banner).to_contain_text("82.92 to 83.58 mm in the worst case")


def test_the_table_stays_in_place_when_the_verdict_gets_shorter(tab):
    before = tab.page.get_by_role("grid").bounding_box()["y"]
    tab.type_cell(7, "name", "Shim\t", confirm=False)
    expect(tab.banner).to_contain_text("is not finished")
    assert tab.page.get_by_role("grid").bounding_box()["y"] == pytest.approx(before, abs=1)


def test_a_bad_cell_is_marked_and_an_unfinished_row_is_not(tab):
    tab.type_cell(7, "name", "Shim\t", confirm=False)
    expect(tab.banner).to_contain_text("Row 8 “Shim” is not finished")
    expect(tab.page.locator("[role=gridcell][aria-invalid], .banner.error")).to_have_count(0)
    tab.type_cell(2, "nominal", "5o")
    expect(tab.page.locator("[role=gridcell][aria-invalid]")).to_have_count(3)
    expect(tab.banner).to_contain_text("Row 3 “Housing”, nominal")
    tab.keys("ArrowUp")
    expect(tab.page.locator(".sheet-hint")).to_contain_text("Type one such as 12.5.")


def test_a_block_that_does_not_fit_is_asked_about(blank):
    blank.paste(0, "Bore\t20\t0.1\t0.05\nPin\t5\t0.2\t0\n")
    expect(blank.banner).to_contain_text("What do the pasted columns hold?")
    assert not any(blank.column("name"))
    blank.click("Paste like this")
    expect(blank.banner).to_contain_text("24.95 to 25.3 mm in the worst case")
    expect(blank.page.locator(".sheet-share").first).to_have_text("36 %")  # 0.075² of 0.125²


def test_a_new_unit_asks_whether_to_convert(tab):
    tab.fill("Unit", "µm")
    expect(tab.banner).to_contain_text("Convert the numbers from mm to µm?")
    tab.click("Convert")
    expect(tab.banner).to_contain_text("40 to 560 µm in the worst case (allowed: 150 to 450 µm)")


def test_a_thousand_rows_draw_only_what_is_in_sight(server, visit):
    tab = visit(f"{server.url}/?study={stored(server, typed_chain(1000))}")
    assert tab.page.get_by_role("grid").get_by_role("row").count() < 60
    tab.select_cell(0, "nominal")
    tab.keys("Control+ArrowDown")
    tab.type("11\n")
    expect(tab.cell(999, "nominal")).to_be_in_viewport()
    assert tab.saved_study()["rows"][999]["nominal"] == "11"
    tab.paste(1000, "Bore\t20\t0.1\t0.05\n")
    expect(tab.page.get_by_role("button", name="Paste like this")).to_be_in_viewport()
