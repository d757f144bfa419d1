import json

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
    expect(tab.table_row("Shape")).to_contain_text(f"{shape:.2f}")
    expect(tab.table_row("Scale (mm)")).to_contain_text(f"{scale:.3f}")
    expect(tab.body).to_contain_text("Weibull is not rejected at the 5 % level")
    tab.click_text("Tests")
    expect(tab.body).to_contain_text("Contribution")
    tab.click("Use in the chain")
    tab.go("Compare")
    mean = 0.3 + 3.2 - SPACERS.mean()
    half_width = np.sqrt(0.0126 - 0.03**2 + 9 * SPACERS.var(ddof=1))
    expect(tab.table_row("Exact convolution")).to_contain_text(f"to {mean + half_width:.4f}")
    expect(tab.table_row("Worst case")).to_contain_text("0.04 to 0.56")
    tab.go("Measurements")
    expect(tab.banner).to_contain_text("50 values from spacers.csv")


def test_only_the_user_excludes_an_outlier_and_the_study_records_it(tab):
    tab.go("Measurements")
    tab.upload("spacers.csv", as_saved_in_german([*SPACERS, 32.1]))
    expect(tab.banner).to_contain_text("51 values")
    tab.pick("△ Outliers: 1", "32.1 (line 53")
    expect(tab.banner).to_contain_text("50 values from spacers.csv, with 1 excluded")
    tab.click("Use in the chain")
    tab.go("Chain")
    stored = json.loads(tab.download("Download study"))["rows"][4]["fit"]
    assert (stored["values"], stored["excluded"]) == (list(SPACERS), [{"line": 53, "value": 32.1}])


def test_an_ambiguous_file_is_asked_about(tab):
    tab.go("Measurements")
    tab.upload("block.txt", b"5.1 5.2 5.0\n5.3 5.1 5.2\n5.0 5.2 5.3\n")
    expect(tab.banner).to_contain_text("Choose the layout")
    tab.choose("Layout", "All one characteristic")
    expect(tab.banner).to_contain_text("9 values")


def bores_under(first_line):
    rows = (f"{n},{x}" for n, x in enumerate(SPACERS, start=1))
    return "\n".join(["No,Spacer", first_line, *rows]).encode()


def test_a_corrected_role_changes_the_result_and_is_remembered(tab):
    tab.go("Measurements")
    tab.upload("monday.csv", bores_under("Qux,5"))
    expect(tab.banner).to_contain_text("line 2 “Qux”")
    tab.page.get_by_label("Role of line 2", exact=True).select_option("value")
    expect(tab.body).to_contain_text("51 values from monday.csv")
    tab.click_text("What was read")
    tab.page.get_by_label("Role of line 2", exact=True).select_option("upper_limit")
    expect(tab.body).to_contain_text("50 values from monday.csv")
    tab.click("Paste, or use an example")
    tab.click("Synthetic example")
    tab.upload("tuesday.csv", bores_under("Qux,5.5"))
    expect(tab.body).to_contain_text("50 values from tuesday.csv")
    expect(tab.body).to_contain_text("chosen for an earlier file with this header")
