"""GD&T callouts, floats and quantities."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from tests.geometry.chains import FLOATS, MMC_WALL, SUPPORTS, WALL, analysed, typed, worst_case
from tolcore import Correlation, Dimension, InputError, Requirement, Study, allocate, analyze
from tolcore.draft.adopting import with_tolerances
from tolcore.draft.build import build_study
from tolcore.draft.converting import converted, unit_change
from tolcore.draft.editing import RowFollower
from tolcore.examples import example_study
from tolcore.files.chain_table import read_any


@pytest.mark.parametrize(
    ("callout", "limits"),
    [
        ("position 0.3", (-0.15, 0.15)),
        ("⌖|Ø0,3|A|B|C", (-0.15, 0.15)),
        ("Coaxial 50 µm", (-0.025, 0.025)),
        ("total runout .04 A-B", (-0.02, 0.02)),
        ("⌓ 0.3 Ⓤ 0.1", (-0.2, 0.1)),
        ("profile 0.3 U 0", (-0.3, 0)),
        ("profile 0.3 UZ-0.05", (-0.2, 0.1)),
        ("orientation 0.05 over 40 at 100", (-0.125, 0.125)),
        ("flatness 0.02", (0, 0.02)),
    ],
)
def test_plain_callouts(callout, limits):
    row = Dimension("Row", 0, 0, 0, callout=callout, unit="mm")
    assert (row.lower, row.upper) == approx(limits)
    assert row.process.family == ("half_normal" if "flat" in callout else "normal")


@pytest.mark.parametrize(
    ("modifier", "ends", "sd", "ppm"),
    [
        ("", (2.65, 3.25), 0.062361, 30.5),
        ("MMC hole [Hole]", (2.55, 3.25), 0.076577, 921.3),
        ("Ⓛ hole [hole]", (2.65, 3.35), 0.076577, 401.0),
        ("LMC pin [Hole]", (2.55, 3.25), 0.076577, 921.3),
        ("Ⓜ pin [Hole]", (2.65, 3.35), 0.076577, 401.0),
    ],
)
def test_the_wall(modifier, ends, sd, ppm):
    wall = analysed(WALL.format(modifier), 2.7)
    assert worst_case(wall) == approx(ends)
    assert wall.method("monte_carlo").sd == approx(sd, rel=0.005)
    assert wall.verdict.ppm == approx(ppm, abs=0.1)
    assert [item.name for item in wall.contributions] == ["Hole axis", "Edge", "Hole"]
    assert wall.contributions[1].variance_share == approx((0.1 / 3 / sd) ** 2, rel=1e-3)


def test_the_sleeve_with_a_datum_shift():
    sleeve = analysed(
        "Outside,30,0/-0.1,0.5\nBore,20,+0.1/0,-0.5\n"
        "Axis,0,position 0.2 MMC hole [Bore],+\nShift,,datum pin [Outside],+"
    )
    assert worst_case(sleeve) == approx((4.70, 5.10))
    assert sleeve.method("monte_carlo").sd == approx(0.044270, rel=0.005)


def test_a_virtual_condition_that_just_touches_passes():
    rows = "Hole,10,+0.2/0,0.5\nPin,9.8,0/-0.1,-0.5\nA,0,position 0.1 MMC hole [Hole],+\n"
    gap = analysed(rows + "B,0,position 0.1 MMC pin [Pin],-", 0)
    assert worst_case(gap) == approx((0, 0.5))
    assert gap.verdict.status == "pass"


@pytest.mark.parametrize(
    ("floats", "ends", "mean", "sd", "ppm"),
    [
        ("", (48.5, 51.5), 50, 0.213361, 0),
        (FLOATS.format(""), (47, 53), 50, 0.554163, 1833),
        (FLOATS.format("-"), (47, 50), 48.75, 0.221348, 129_673),
    ],
)
def test_the_bolted_supports(floats, ends, mean, sd, ppm):
    found = analysed(SUPPORTS + floats, 48.5, 51.5)
    simulated = found.method("monte_carlo")
    assert worst_case(found) == approx(ends)
    assert (simulated.mean, simulated.sd) == approx((mean, sd), rel=0.005)
    assert found.verdict.ppm == approx(ppm, rel=5e-4, abs=0.001)


def test_a_root_sum_that_misleads_says_so():
    found = analysed(SUPPORTS + FLOATS.format(""), 48.5, 51.5)
    assert found.method("rss").ppm == approx(36, abs=0.5)
    assert any(note.startswith("RSS misleads here: it gives 36") for note in found.notes)


@pytest.mark.parametrize(
    ("family", "variance"), [("", 25 / 3), ("elliptical", 25 / 4), ("u_shaped", 12.5)]
)
def test_how_a_float_lies(family, variance):
    found = analysed(f"Hole,20,0,0\nBolt,10,0,0\nPlay,0,float [Hole] [Bolt],+,{family}")
    assert found.method("monte_carlo").sd ** 2 == approx(variance, rel=0.01)


def test_two_holes_on_two_pins():
    analysis = analyze(build_study(example_study("two_holes")))
    assert worst_case(analysis.requirements[0])[0] == approx(-0.23)
    assert analysis.together.ppm == approx(1745, rel=0.01)


def test_a_hole_held_on_its_datums():
    rows = "H,6.2,0.03\nP,5.99,0.01\n" + "".join(f"{x},0,position 0.2\n" for x in "abcd")
    formula = "(H - P)/2 - hypot(a - b, c - d)"
    one = analysed(rows.replace("\n", ",+\n"), 0, uses_formula=True, formula=formula).verdict.ppm
    assert 1 - (1 - one / 1e6) ** 2 == approx(0.1642, rel=0.02)


@pytest.mark.parametrize("seed", range(15))
def test_the_worst_case_is_that_of_all_corners(seed):
    rng = np.random.default_rng(seed)
    a = rng.choice([-1, -0.5, 0.5, 1], 5)
    bolt, gauge, push = (
        rng.choice([9.7, 10, 10.1]),
        rng.choice([9.9, 10, 10.1]),
        rng.choice(["", "+", "-"]),
    )
    found = analysed(
        f"H,10,+0.2/0,{a[0]}\nF,{bolt},0/-0.06,{a[1]}\nP,4,position 0.1 LMC hole [H],{a[2]}\n"
        f"D,0,datum hole [H] {gauge},{a[3]}\nV,0,float [H] [F] {push},{a[4]}"
    )
    ways = {"": (-1, 1), "+": (1,), "-": (-1,)}[push]
    grid = np.linspace(10, 10.2, 21), np.linspace(bolt - 0.06, bolt, 7), (-1, 1), (-1, 1), ways
    values = [
        a @ [h, f, 4 + p * (0.1 + 10.2 - h) / 2, d * max(0, h - gauge) / 2, v * max(0, h - f) / 2]
        for h, f, p, d, v in itertools.product(*grid)
    ]
    assert worst_case(found) == approx((min(values), max(values)), abs=1e-5)


def test_a_quantity_is_separate_parts_and_a_factor_is_one():
    separate, alike = (analysed(f"Room,50.5,0,+\nPlate,5,0.1,{x}", 0) for x in ("-,,,,10", "-10"))
    assert worst_case(separate) == approx(worst_case(alike))
    assert separate.method("rss").half_width == approx(0.1 * math.sqrt(10))
    assert [item.variance_share for item in separate.contributions] == approx([1, 0])
    assert any("Quantity" in note for note in alike.notes)


@pytest.mark.parametrize(
    ("callout", "words"),
    [
        ("position 0.3 MMC [Hole]", "whether the feature is a hole or a pin"),
        ("position 0.3 M", "position 0.3 MMC hole [Hole]"),
        ("position 0.3 MMC hole Hole", "[brackets]"),
        ("position 0.3 hole [Hole]", "neither MMC nor LMC"),
        ("position 0.3 MMC hole [Hoel]", "Did you mean “Hole”?"),
        ("position 0.3 MMC hole [Edge]", "is not a size"),
        ("position 0.3 A B Ⓜ", "datum B needs a row of its own"),
        ("postion 0.3", "type it as: position 0.3"),
        ("profile 0.2 U 0.3", "between 0 and the width"),
        ("orientation 0.1", "over 40 at 100"),
        ("datum hole [Hole] 0.1", "whole diameter"),
        ("shims 1 to 2 by 0.3 ±0", "End on 1.9 or on 2.2"),
        ("shims 1 2", "own tolerance is missing"),
    ],
)
def test_a_wrong_callout_names_its_row_and_the_right_form(callout, words):
    with pytest.raises(InputError) as raised:
        analysed(WALL.replace("position 0.3 {}", callout))
    assert "“Hole axis”, tolerance" in str(raised.value)
    assert words in str(raised.value)


def test_a_reach_cannot_be_correlated():
    rows = [
        Dimension("Hole", 10, 0, 0.2),
        Dimension("Axis", 8, 0, 0, callout="position 0 MMC hole [Hole]"),
    ]
    with pytest.raises(InputError, match="cannot be correlated"):
        analyze(
            Study(
                rows,
                [Requirement("Wall", {"Axis": 1})],
                correlations=[Correlation("Hole", "Axis", 0.5)],
            )
        )


def test_a_callout_follows_a_rename_and_a_new_unit():
    draft = typed(MMC_WALL, 2.7)
    draft = RowFollower(draft).follow(draft.with_row(draft.rows[1].id, name="Bore [A]"))
    assert draft.rows[2].tolerance == "position 0.3 MMC hole [Bore [A]]]"
    inches = draft.with_requirement(0, unit="in")
    (wall,) = analyze(build_study(converted(inches, unit_change(draft, inches)))).requirements
    assert worst_case(wall) == approx((2.55 / 25.4, 3.25 / 25.4), abs=1e-6)


def test_a_german_file_with_symbols():
    text = "Bezeichnung;Nennmaß;Toleranz;Richtung\nKante;0;⌓ 0,2;+\nLoch;10;+0,2/0;-0,5\n"
    draft = read_any(f"{text}Achse;8;⌖ Ø0,3 Ⓜ hole [Loch];+".encode("utf-16"), "wand.csv").draft
    assert worst_case(analyze(build_study(draft)).requirements[0]) == approx((2.55, 3.25))


def test_an_allocation_holds_a_size_and_its_callout_and_rewrites_a_zone():
    draft = typed(MMC_WALL, 2.6)
    found = allocate(before := build_study(draft), rounding="preferred")
    cells = [row.tolerance for row in with_tolerances(draft, before, found.study).rows]
    assert cells == ["profile 0.1", "+0.2/0", "position 0.3 MMC hole [Hole]"]


def test_an_allocation_counts_every_part_of_a_quantity():
    found = allocate(build_study(typed("Room,50.5,0.1,+\nPlate,5,0.1,-,,,,10", 0.3)), method="rss")
    room, plate = found.half_widths.values()
    assert math.hypot(room, math.sqrt(10) * plate) == approx(0.2)
    assert found.cost_before == approx(11)  # the index of ±0.1 is 1


def test_a_play_that_is_closed_at_mid_size():
    rows = "H,10,0.1,0\nB,10,0.05,0\nF,0,float [H] [B],+\nX,5,0.1,+\nP,0,datum pin [H],0\n"
    found = analysed(rows, 4.7, 5.3)
    assert worst_case(found) == approx((4.825, 5.175))
    assert found.contributions[0].worst_case_share == approx(0.1 / 0.175)
    assert any("“B” is larger than “H” in about 50 %" in note for note in found.notes)
    assert any("as a hole, and another as a pin" in x for x in analysed(rows[:-2] + "+").notes)


@pytest.mark.parametrize("seed", range(12))
def test_rates_against_a_plain_simulation(seed):
    """Odd seeds have so little normal variation that the chain is itself simulated."""
    rng, count = np.random.default_rng(seed), 400_000
    own, bolt, push = 0.002 if seed % 2 else 0.15, rng.choice([9.8, 10.1]), rng.choice(["", "-"])
    rows = f"H,10,+0.2/0,0.5\nF,{bolt},0/-0.1,0,uniform\nX,0,{own},+\nY,0,flatness 0.05,-\n"
    rows += f"P,0,position 0.1 MMC hole [H],+,triangular\nV,0,float [H] [F] {push},+"
    hole, bolts = rng.normal(10.1, 0.1 / 3, count), rng.uniform(bolt - 0.1, bolt, count)
    values = hole / 2 + rng.normal(0, own / 3, count) - np.abs(rng.normal(0, 0.05 / 3, count))
    values += rng.triangular(-1, 0, 1, count) * (0.1 + np.clip(hole - 10, 0, 0.2)) / 2
    values += (-1 if push else rng.uniform(-1, 1, count)) * np.maximum(hole - bolts, 0) / 2
    found = analysed(rows, *np.quantile(values, [0.005, 0.995]).round(6))
    assert found.verdict.ppm == approx(10_000, rel=0.06)
    assert (found.verdict.ppm_interval is None) == (seed % 2 == 0)


def test_a_rare_rate_against_an_integral_over_the_size():
    def failing(score):
        hole = 10.1 + score * 0.1 / 3
        reach = (0.3 + np.clip(hole - 10, 0, 0.2)) / 2
        return stats.norm.pdf(score) * stats.norm.cdf(
            2.45, 8 - hole / 2, math.hypot(0.1, reach) / 3
        )

    expected = 1e6 * integrate.quad(failing, -9, 9, points=[-3, 3], epsabs=0)[0]
    assert expected < 0.01
    assert analysed(MMC_WALL, 2.45).verdict.ppm == approx(expected, rel=0.005)
