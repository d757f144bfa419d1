import json
import re

import numpy as np
from playwright.sync_api import expect
from scipy import stats

from tests.fitting.test_derivation import RELAYS

# The relays' values, moved to the size of the example's spacer.
SPACERS = (3.2 + (RELAYS - 6) / 5).round(2)


def as_saved_in_german(values):
    rows = (f"{n};M{n % 2};{x}".replace(".", ",") for n, x in enumerate(values, start=1))
    return "\r\n".join(["Prüfbericht", "Nr;Maschine;Spacer [mm]", *rows]).encode("cp1252")


def test_from_a_file_to_the_comparison(tab):
    shape, _, scale = stats.weibull_min.fit(SPACERS, floc=0)
    tab.go("Measurements")
    tab.upload("spacers.csv", as_saved_in_german(SPACERS))
    expect(tab.banner).to_contain_text("50 values from spacers.csv")
    expect(tab.table_row("Shape")).to_contain_text(f"{shape:.4f}"[:-1])
    expect(tab.table_row("Scale (mm)")).to_contain_text(f"{scale:.3f}")
    expect(tab.body).to_contain_text("Weibull is not rejected at the 5 % level")
    tab.click_text("Tests")
    expect(tab.body).to_contain_text("Contribution")
    tab.click("Use in the chain")
    tab.go("Compare")
    mean = 0.3 + 3.2 - SPACERS.mean()
    half_width = np.sqrt(0.0126 - 0.03**2 + 9 * SPACERS.var(ddof=1))
    expect(tab.table_row("Exact convolution")).to_contain_text(f"to {mean + half_width:.2f}")
    expect(tab.table_row("Worst case")).to_contain_text("0.04 to 0.56")
    tab.go("Measurements")
    expect(tab.banner).to_contain_text("50 values from spacers.csv")


def test_only_the_user_excludes_an_outlier_and_the_study_records_it(start_at):
    tab = start_at("/measurements")
    tab.upload("spacers.csv", as_saved_in_german([*SPACERS, 32.1]))
    expect(tab.banner).to_contain_text("51 values")
    tab.pick("△ Outliers: 1", "32.1 (line 53")
    expect(tab.banner).to_contain_text("50 values from spacers.csv, with 1 excluded")
    tab.click("Use in the chain")
    tab.go("Chain")
    stored = json.loads(tab.download("Download study"))["rows"][4]["fit"]
    assert (stored["values"], stored["excluded"]) == (list(SPACERS), [{"line": 53, "value": 32.1}])


def test_an_ambiguous_file_is_asked_about(start_at):
    tab = start_at("/measurements")
    tab.upload("block.txt", b"5.1 5.2 5.0\n5.3 5.1 5.2\n5.0 5.2 5.3\n")
    expect(tab.banner).to_contain_text("Choose the layout")
    tab.choose("Layout", "All one characteristic")
    expect(tab.banner).to_contain_text("9 values")


def bores_under(first_line):
    rows = (f"{n},{x}" for n, x in enumerate(SPACERS, start=1))
    return "\n".join(["No,Spacer", first_line, *rows]).encode()


def test_a_corrected_role_changes_the_result_and_is_remembered(start_at):
    tab = start_at("/measurements")
    tab.upload("monday.csv", bores_under("Qux,5"))
    expect(tab.banner).to_contain_text("line 2 “Qux”")
    tab.page.get_by_label("Role of line 2", exact=True).select_option("value")
    expect(tab.body).to_contain_text("51 values from monday.csv")
    tab.click_text("What was read")
    tab.page.get_by_label("Role of line 2", exact=True).select_option("upper_limit")
    expect(tab.body).to_contain_text("50 values from monday.csv")
    tab.page.get_by_test_id("stMultiSelect").get_by_role("button", name="Clear all").click()
    expect(tab.banner).to_contain_text("No measurements yet")
    tab.upload("tuesday.csv", bores_under("Qux,5.5"))
    expect(tab.body).to_contain_text("50 values from tuesday.csv")
    expect(tab.body).to_contain_text("chosen for an earlier file with this header")


def five_parts():
    """As the motor's rows are drawn, but the spacer drifts."""
    sizes = {"Shaft": 80, "Front bearing": 12, "Housing": 50, "Spacer": 3.2, "Washer": 1}
    values = np.random.default_rng(4).normal(list(sizes.values()), 0.006, (40, 5))
    values[:, 3] += np.linspace(-0.012, 0.012, 40)
    lines = (";".join(f"{x:.4f}" for x in line) for line in values)
    return "\n".join([";".join(sizes), *lines]).encode()


def test_five_characteristics_survive_a_refresh_and_reach_the_report_in_one_click(start_at):
    tab = start_at("/measurements")
    tab.upload("parts.csv", five_parts())
    tab.fill("Required Ppk", "1.33")
    tab.page.reload()
    expect(tab.banner).to_contain_text("40 values from parts.csv")
    expect(tab.banner).to_contain_text("and 1.33 is required. Against 79.95 to 80.05 mm")
    tab.click("Use all 5 in the chain")
    expect(tab.body).to_contain_text("The chain has the fit of")
    tab.go("Report")
    report = tab.download("Download report").decode()
    assert re.search(r"ppm outside \(.+? with 95 % confidence\)", report)
    assert "five processes stay as measured" in report
    assert "In the 40 values of “Spacer”, the process is not stable" in report


def test_suspended_and_counted_lives_give_their_weibull_its_test_and_b10(start_at):
    rng = np.random.default_rng(5)
    lives = np.ceil(120 * rng.weibull(2.2, 400)) * 10
    stops = rng.choice([600, 900, 1300], 400)
    hours, failed = np.minimum(lives, stops), lives <= stops
    lines, counts = np.unique(np.column_stack([hours, failed]), axis=0, return_counts=True)
    rows = (f"{x:g},{'F' if f else 'S'},{n}" for (x, f), n in zip(lines, counts, strict=True))
    data = stats.CensoredData.right_censored(hours, ~failed)
    shape, _, scale = stats.weibull_min.fit(data, floc=0)

    tab = start_at("/measurements")
    tab.upload("lives.csv", "\n".join(["Life [h],State,Quantity", *rows]).encode())
    expect(tab.body).to_contain_text(f"{failed.sum()} failed and {(~failed).sum()} suspended")
    expect(tab.table_row("Shape")).to_contain_text(f"{shape:.4f}"[:-1])
    expect(tab.table_row("Scale (h)")).to_contain_text(str(int(scale)))
    expect(tab.body).to_contain_text("Weibull is not rejected at the 5 % level")
    b10 = scale * (-np.log(0.9)) ** (1 / shape)
    expect(tab.body).to_contain_text(re.compile(rf"B10.*{int(b10)}", re.DOTALL))


def test_all_come_first_and_an_assembly_is_known_by_its_requirements_name(start_at):
    values = np.random.default_rng(2).normal([0.3, 3.23], [0.0374, 0.01], (60, 2))
    tab = start_at("/measurements")
    tab.upload(
        "line.csv",
        "\n".join(["End play,Spacer", *(f"{a:.3f},{b:.3f}" for a, b in values)]).encode(),
    )
    first = tab.page.locator(".st-key-characteristics tbody tr").first
    expect(first).to_contain_text(re.compile("Spacer.*Fail"))
    expect(tab.banner).to_contain_text("Against 0.15 to 0.45 mm")
    expect(tab.body).to_contain_text("The measured assemblies agree with the prediction")
