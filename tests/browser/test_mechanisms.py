from playwright.sync_api import expect

from tests.browser.test_real_drawings import add


def test_the_four_bar_is_entered_as_vectors_and_drawn(start_at):
    tab = start_at("/?example=blank")
    tab.menu("Add a row", "2D loop")
    tab.page.get_by_role("textbox", name="Name of vector 1").click()
    tab.type("Crank\t40\t0.05\t40\t0.2\t\tCoupler\t120\t0.1\t20\t?\t\tRocker\t80\t0.1\t60\t?\t \t")
    drawing = tab.page.get_by_test_id("stVegaLiteChart")
    expect(drawing).to_contain_text("gap")
    tab.type("Ground\t100\t0.1\t180\t")
    expect(drawing).to_contain_text("80 at 57.325°")
    tab.click("Add the loop")
    expect(tab.page.locator(".banner.error")).to_contain_text("Choose one of the unknowns")
    tab.choose("Which unknown is the result?", "Rocker angle")
    tab.click("Add the loop")
    expect(drawing).to_be_in_viewport(ratio=0.9)
    expect(tab.banner).to_contain_text("Rocker angle is 56.8857 to 57.7605° in the worst case")
    expect(drawing).to_contain_text("80 at 57.325°")
    tab.type_cell(2, "nominal", "500")
    expect(tab.banner).to_contain_text("cannot close")
    expect(drawing).to_contain_text("gap")


def test_the_tilted_plane_is_built_through_the_forms(start_at):
    tab = start_at("/?example=blank")
    add(tab, "3D face", {"Zone": "0.1", "Face, x by y": "40x20"})
    add(tab, "3D step", {"Nominal": "50", "Tolerance": "0"}, {"Step": "Moves along z"})
    add(tab, "3D step", {"Nominal": "100", "Tolerance": "0"})
    expect(tab.banner).to_contain_text("49.75 to 50.25 mm in the worst case")
    expect(tab.figures).to_contain_text("±0.25 mm")
    expect(tab.page.get_by_test_id("stPlotlyChart")).to_be_visible()
