"""What a drawing leaves open: the side of the material, the degree, and what a shim takes up."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from tests.geometry.chains import GAP, HEADER, analysed, typed, worst_case
from tolcore import Dimension, InputError, analyze
from tolcore.draft.build import build_study
from tolcore.draft.editing import RowFollower
from tolcore.files.chain_table import read_any
from tolcore.model.materials import parse_expansion
from tolcore.output.card import answer_card
from tolcore.output.geometry.callouts import explained_callouts
from tolcore.output.warnings import all_warnings

SLOT = "Slot,12,profile 0.3 {},+\nKey,11.9,0.02,-\n"
SHIMMED = (
    "Case,30,0.15,+\nPack,28.7,0.1,-\nFace,0,runout 0.08,+\nShim,0,shims 0.9 to 1.5 by 0.04 ±0,-\n"
)


def warnings(draft):
    return " ".join(all_warnings(analyze(build_study(draft))))


@pytest.mark.parametrize(
    ("cell", "ends", "is_warned_of"),
    [
        ("U 0.3", (0.08, 0.42), True),
        ("U 0.3 wall", (0.08, 0.42), False),
        ("U 0.3 pocket", (-0.22, 0.12), False),
        ("U 0.1 A B internal", (-0.02, 0.32), False),
        ("UZ -0.05 pocket", (-0.02, 0.32), False),
        ("", (-0.07, 0.27), False),
    ],
)
def test_more_material_makes_a_pocket_smaller(cell, ends, is_warned_of):
    assert worst_case(analysed(SLOT.format(cell), 0)) == approx(ends)
    assert ("“pocket” or “wall”" in warnings(typed(SLOT.format(cell), 0))) == is_warned_of


def test_a_pocket_with_a_negative_size_is_refused():
    with pytest.raises(InputError, match="no negative size"):
        Dimension("Slot", -12, 0, 0, callout="profile 0.3 U 0.3 pocket")


@pytest.mark.parametrize(
    ("text", "alpha", "spread"),
    [
        ("10/°F", 18, 0),
        ("10 µin/in/°F", 18, 0),
        ("10e-6 /degF", 18, 0),
        ("10 ppm/F ±10%", 18, 1.8),
        ("10 ±1 /°F", 18, 1.8),
        ("10 µm/(m·K)", 10, 0),
        ("10/°C", 10, 0),
    ],
)
def test_expansions_per_degree(text, alpha, spread):
    found = parse_expansion(text)
    assert (found.alpha, found.spread) == approx((alpha, spread))


@pytest.mark.parametrize(
    ("title", "cell", "per_kelvin", "is_warned_of"),
    [
        ("alpha", "13", 13, True),
        ("alpha", "13/K", 13, False),
        ("alpha", "13/°F", 23.4, False),
        ("CTE (µin/in/°F)", "13", 23.4, False),
        ("Alpha [1e-6/°F]", "13", 23.4, False),
        ("CTE (µin/in/°F)", "aluminium", 23, False),
    ],
)
def test_the_degree_in_a_cell_or_a_title(title, cell, per_kelvin, is_warned_of):
    table = f"name,nominal,tolerance,direction,{title}\nRod,100,0.1,+,{cell}\n"
    draft = read_any(table.encode(), "chain.csv").draft.but(conditions=("hot: 248 °F",))
    hot = analyze(build_study(draft)).requirements[0].conditions["hot"]
    assert hot.method("rss").mean == approx(100 * (1 + 100e-6 * per_kelvin))
    assert ("was read per K" in warnings(draft)) == is_warned_of


def marked(answer, *limits):
    draft = typed(SHIMMED, *limits)
    rows = (row.but(after_choice=answer) if row.name == "Face" else row for row in draft.rows)
    return draft.but(rows=tuple(rows))


@pytest.mark.parametrize(
    ("answer", "ends"), [("", (0.08, 0.12)), ("no", (0.08, 0.12)), ("yes", (0.04, 0.16))]
)
def test_a_shim_cannot_take_up_a_face_that_turns(answer, ends):
    draft = marked(answer, 0.06, 0.14)
    assert worst_case(analyze(build_study(draft)).requirements[0]) == approx(ends)
    assert ("cannot if the part turns" in warnings(draft)) == (not answer)


def test_the_rate_with_a_face_that_turns():
    """The shim leaves an even remainder of ±0.02, and the face adds its normal."""
    remainder = np.linspace(-0.02, 0.02, 4001)
    expected = 2e6 * norm.sf((0.04 - remainder) / (0.04 / 3)).mean()
    found = analyze(build_study(marked("yes", 0.06, 0.14))).requirements[0]
    assert found.verdict.ppm == approx(expected, rel=0.01)


def test_the_mark_is_read_from_a_file():
    table = HEADER.split(",distribution")[0] + ",After choice\n" + SHIMMED.replace("8,+", "8,+,yes")
    assert [x.after_choice for x in read_any(table.encode(), "c.csv").draft.rows][2] == "yes"


def test_the_nominal_is_that_with_the_shim():
    card = answer_card(analysed(SHIMMED, 0.06, 0.18).judgement)
    assert (card.figures[0].value, card.figures[0].note) == ("0.12", "with 1.18 chosen")


@pytest.mark.parametrize("own", ["±0.01 gauge 0.005", "±0.02"])
def test_shimmed_assemblies_fail_no_less_often_than_in_any_one_condition(own):
    rows = GAP.format(f"shims 1.05 to 1.75 by 0.07 {own}")
    found = analysed(rows, 0.03, 0.17, conditions=["hot: 60", "cold: -20"])
    rates = [item.verdict.ppm for item in found.conditions.values()]
    assert 1 < max(rates) <= found.verdict.ppm * 1.001 <= sum(rates) * 1.002


def test_a_shim_without_a_material_is_warned_of():
    rows = GAP.format("shims 1.4 ±0")
    assert "“Shim” has no material" in warnings(typed(rows, 0, 1, conditions=["hot: 60"]))
    assert "no material" not in warnings(typed(rows[:-1] + ",,steel", 0, 1, conditions=["60"]))


@pytest.mark.parametrize(("cell", "drawn"), [("U 0.1", "0.3 Ⓤ 0.1"), ("UZ -0.05", "0.3 UZ-0.05")])
def test_a_profile_is_drawn_as_it_was_typed(cell, drawn):
    (found,) = explained_callouts(build_study(typed(SLOT.format(cell))))
    assert found.frame[1] == drawn


def test_a_condition_follows_a_renamed_row():
    draft = typed(GAP.format("0.1"), conditions=["warm: 30; Spacer 90 °C"])
    follower = RowFollower(draft)
    renamed = follower.follow(draft.with_row(draft.rows[1].id, name="Sleeve"))
    assert renamed.conditions == ("warm: 30; Sleeve 90 °C",)
