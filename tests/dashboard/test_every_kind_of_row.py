"""Every kind of row, through every page and every file."""

import pytest

from tests.geometry import mechanisms
from tests.geometry.chains import typed
from tests.geometry.mechanisms import CLUTCH, FLANGE, FOUR_BAR
from tolcore import analyze
from tolcore.draft.build import build_study
from tolcore.draft.scenarios import with_change
from tolcore.files.chain_table import read_any
from tolcore.files.study_file import dump_study
from tolcore.output.workbook import workbook_bytes

BASE = """Room,30,0.1,+,,aluminium,case
Block,29,0.1,-,,steel ±5%
Hole,6.2,+0.1/0,0,,23
Bolt,6,0/-0.1,0,,steel
"""
ZONES = [
    "position 0.1",
    "profile 0.1 U 0",
    "runout 0.1",
    "flatness 0.05",
    "orientation 0.1 over 9 at 3",
]
REACHES = [
    "position 0.1 MMC hole [Hole]",
    "datum pin [Bolt]",
    "float [Hole] [Bolt]",
    "float [Hole] [Bolt] -",
]
TURNED = "Foot,1,0.1,,,z\nHinge,90,0.1,,,rz\nBore,0,axis 0.05 over 20\n" + FLANGE.format("d60")


def with_rows(cells, **options):
    rows = "".join(f"New {number},0,{cell},+\n" for number, cell in enumerate(cells))
    return typed(BASE + rows, 0.2, 1.8, samples=20_000, **options)


# Each with the words by which Cost refuses it, if it does.
KINDS = {
    "zones": (with_rows(ZONES), ""),
    "reaches": (with_rows(REACHES), ""),
    "in a formula": (
        with_rows(REACHES[:1], uses_formula=True, formula="Room - Block + [New 0]"),
        "",
    ),
    "quantity": (typed(BASE + "Plate,0.1,0.01,-,,,,4", 0.2, 1.8, samples=20_000), ""),
    "conditions": (with_rows([], conditions=["cold: -40", "warm: 30; case 90"]), ""),
    "shims": (with_rows(["shims 0 0.1 0.2 ±0.01 gauge 0.01"]), "takes up the other rows"),
    "adjustment": (with_rows(["adjust -1 to 1 ±0.01", REACHES[2]]), "takes up the other rows"),
    "groups": (with_rows([], groups=("3", "Room", "Block")), "assembled in groups"),
    "loop": (mechanisms.typed(FOUR_BAR, "output", 56, 59, target="100 ppm"), ""),
    "equations": (mechanisms.typed(CLUTCH.format(0.01), "b", 2, 7), ""),
    "3D chain": (mechanisms.typed(TURNED, "end_z", 49, 53), ""),
    "radial error": (mechanisms.typed(TURNED, "hypot(end_x, end_y - 100)", "", 1), ""),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_page_and_file_takes_it_or_says_why_not(app, kind):
    draft, why_no_cost = KINDS[kind]
    draft = with_change(draft, draft.rows[0].id, tolerance="0.15")
    analysis = analyze(build_study(draft))
    for page in ("chain", "compare", "simulation", "what_if", "cost", "report"):
        assert " nan" not in app.show(
            page, draft, **{"what-if details": "Sweep", "motion panel": True}
        )
        errors = app.banners("error")
        if page == "cost" and why_no_cost:
            assert errors and all(why_no_cost in error for error in errors)
        else:
            assert not errors, (page, errors)
        if page in ("chain", "compare", "report"):
            assert analysis.requirements[0].verdict.detail in app.banners("pass")[0], page
    assert read_any(dump_study(draft), "study.json").draft == draft
    assert read_any(workbook_bytes(draft, analysis), "study.xlsx").draft == draft
