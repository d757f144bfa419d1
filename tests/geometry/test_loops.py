"""Unknowns and 2D loops. Chase's clutch and Norton's four-bar also have closed forms."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from tests.geometry.mechanisms import CLUTCH, FOUR_BAR, analysed, extremes, typed
from tolcore import Cost, InputError, allocate, analyze
from tolcore.draft.build import build_study, sound_dimensions
from tolcore.draft.editing import RowFollower, with_correlation_by_name
from tolcore.draft.records import blank_draft
from tolcore.draft.stored_fit import StoredFit
from tolcore.draft.vectors import TypedVector, with_loop_added
from tolcore.files.chain_table import read_any
from tolcore.geometry.loops.outline import outline_of
from tolcore.model.formula.intervals import Interval
from tolcore.output.stack import analysis_json
from tolcore.review.motion import motion_of

TIGHT = CLUTCH.format(0.0127)


def slopes(found):
    return {item.name: item.sensitivity for item in found.contributions}


def rocker_angle(ground, crank, coupler, rocker, angle):
    """By the triangle of coupler, rocker and diagonal."""
    diagonal = crank * np.exp(1j * np.radians(angle)) - ground
    cosine = (rocker**2 + abs(diagonal) ** 2 - coupler**2) / (2 * rocker * abs(diagonal))
    return np.degrees(np.angle(diagonal) % (2 * np.pi) - np.arccos(cosine))


def test_the_clutch():
    found = analysed(TIGHT, "phi", 6.5, 7.5)
    assert (found.unit, found.unknowns) == ("°", approx({"b": 4.8105, "phi": 7.0184}, abs=5e-5))
    assert slopes(found) == approx({"a": -11.91047, "c": -23.73170, "e": 11.82123}, abs=1e-5)
    assert found.method("worst_case").half_width == approx(0.603, abs=5e-4)
    assert found.method("rss").half_width == approx(0.369, abs=5e-4)
    assert extremes(found) == approx((6.387, 7.597), abs=5e-4)
    assert found.extremes.is_proved
    assert found.verdict.ppm == approx(50.6, rel=0.03)


def test_the_loose_clutch_is_proved_although_it_nears_a_toggle():
    found = analysed(CLUTCH.format(0.05), "phi", 3.9, 9.1)
    assert found.method("worst_case").half_width == approx(2.373, abs=5e-4)
    assert extremes(found) == approx((3.986, 9.084), abs=5e-4)
    assert found.extremes.passes


@pytest.mark.parametrize("tolerance", [0.1, 0.075, 0.062])
def test_assemblies_that_cannot_close_fail_and_are_named(tolerance):
    # It closes while e − a − 2c is positive: 151.3 ppm fail at ±0.1, and 0.003 at ±0.062.
    expected = 1e6 * stats.norm.sf(0.295 / (tolerance / 3 * math.sqrt(6)))
    found = analysed(CLUTCH.format(tolerance), "phi", -1, 30)
    assert found.verdict.ppm == approx(expected, rel=0.06)
    assert "in which the mechanism does not close" in found.verdict.detail
    assert found.extremes.passes is (tolerance < 0.295 / 4)


def test_the_least_cost_of_the_clutch():
    study = build_study(typed(TIGHT, "phi", 6, 8))
    prices = {"a": Cost(1, exponent=0.5), "c": Cost(2, exponent=1), "e": Cost(3, exponent=0.8)}
    rows = [replace(row, cost=prices.get(row.name, row.cost)) for row in study.dimensions]
    for method, widths, cost in (
        ("rss", [0.032550, 0.027894, 0.051807], 2.5094),
        ("worst_case", [0.012792, 0.018083, 0.030635], 3.8842),
    ):
        found = allocate(replace(study, dimensions=rows), method=method)
        assert [found.half_widths[name] for name in "ace"] == approx(widths, rel=5e-3)
        assert found.cost_after == approx(cost, abs=2e-4)


def test_the_four_bar():
    found = analysed(FOUR_BAR, "output")
    assert found.unknowns == approx({"lean": 20.298, "output": 57.325}, abs=5e-4)
    names = ["ground", "crank", "coupler", "rocker", "input"]
    expected = [1.115464, -1.119694, -1.189319, 0.949495, 0.279919]
    assert [slopes(found)[name] for name in names] == approx(expected, abs=1e-6)
    assert found.method("worst_case").half_width == approx(0.437396, abs=1e-6)
    assert found.method("rss").half_width == approx(0.204625, abs=1e-6)
    assert extremes(found) == approx((56.885702, 57.760518), abs=1e-6)


def test_the_guess_picks_the_branch_and_no_angle_is_wrapped():
    crossed = FOUR_BAR.replace("lean,20", "lean,-60").replace("output,60", "output,-90")
    assert analysed(crossed, "output").nominal == approx(-98.005, abs=5e-4)
    assert analysed(FOUR_BAR.replace("output,60", "output,420"), "output").nominal == approx(
        417.325, abs=5e-4
    )


@given(st.floats(0, 360), st.floats(20, 55), st.floats(0.01, 0.5))
def test_any_crank_rocker_is_solved_and_enclosed(angle, crank, tolerance):
    middle = np.array([100, crank, 120, 80, angle])
    output = rocker_angle(*middle)
    tip = 100 + cmath.rect(80, math.radians(output)) - cmath.rect(crank, math.radians(angle))
    rows = FOUR_BAR.replace("crank,40,0.05", f"crank,{crank:.9f},{tolerance:.9f}")
    rows = rows.replace("input,40", f"input,{angle:.9f}").replace(
        "output,60", f"output,{output:.0f}"
    )
    chain = analysed(
        rows.replace("lean,20", f"lean,{math.degrees(cmath.phase(tip)):.0f}"), "output"
    ).chain
    reach = np.array([[row.half_width] for row in chain.rows])
    points = chain.midpoints[:, None] + reach * np.random.default_rng(0).uniform(-1, 1, (5, 200))
    values = chain.result(points)
    assert values == approx(rocker_angle(*points), abs=1e-7)
    box = Interval(chain.midpoints[:, None] - reach, chain.midpoints[:, None] + reach)
    found = chain.result.enclose(box)
    assert found.values.lower <= values.min() and values.max() <= found.values.upper
    for point in points.T[:5]:
        own = chain.result.slopes(point)[:, None]
        assert np.all((found.slopes.lower <= own) & (own <= found.slopes.upper))


def test_two_loops_share_an_unknown_and_units_are_converted():
    slider = """rod,5,0.002,in
tilt,-30,unknown,,loop 100 @ 0; rocker @ output; rod @ tilt; -travel @ 0
travel,250,unknown
"""
    output = math.radians(rocker_angle(100, 40, 120, 80, 40))
    expected = 100 + 80 * math.cos(output) + math.sqrt(127**2 - (80 * math.sin(output)) ** 2)
    draft = typed(FOUR_BAR.replace("100,0.1", "100,0.1,mm") + slider, "travel")
    found = analyze(build_study(draft)).requirements[0]
    assert (found.nominal, found.unit) == (approx(expected), "mm")
    assert {item.name for item in found.contributions} == {
        "ground",
        "crank",
        "coupler",
        "rocker",
        "input",
        "rod",
    }
    first, second = outline_of(list(sound_dimensions(draft).values())).loops
    assert second[1].start == approx(first[2].end)


def test_an_angle_in_radians():
    rows = FOUR_BAR.replace("output,60,unknown", "output,1,unknown,rad")
    assert analysed(rows, "output").nominal == approx(math.radians(57.3249), abs=1e-5)


def test_a_condition_grows_the_links_and_not_the_unknowns():
    rows = TIGHT.replace("0.0127,mm", "0.0127,mm,,,10").replace(
        "e,50.8,0.0127,mm,,,10", "e,50.8,0.0127,mm,,,20"
    )
    draft = typed(rows, "phi").but(conditions=("hot: 120",))
    hot = analyze(build_study(draft)).requirements[0].conditions["hot"]
    a, c, e = 27.645 * 1.001, 11.43 * 1.001, 50.8 * 1.002
    assert hot.nominal == approx(math.degrees(math.acos((a + c) / (e - c))))


TOGGLE = FOUR_BAR.replace("coupler,120", "coupler,60").replace("input,40", "input,180")


@pytest.mark.parametrize(
    ("rows", "formula", "words"),
    [
        (TIGHT.replace(",b = (e - c)*sind(phi)", ""), "phi", "too few equations: “b” has none"),
        (
            FOUR_BAR.replace("output,60,unknown", "output,60,unknown,,output = lean + 37"),
            "lean",
            "too many",
        ),
        (TOGGLE, "output", "toggle position"),
        (TIGHT.replace("e,50.8", "e,50.505"), "phi", "toggle position"),
        (TIGHT.replace("e,50.8", "e,50"), "phi", "cannot close"),
        (
            TIGHT.replace("phi,7", "phi,0").replace("b,5", "b,0"),
            "phi",
            "guess does not converge.*7.02",
        ),
        (
            "a,1,0.1\nx,1,unknown,,x + y = a\ny,1,unknown,,2*x + 2*y = 2*a",
            "x",
            "one repeats another",
        ),
        (
            FOUR_BAR.replace("input,40,0.2", "input,40,0.2,mm"),
            "output",
            "“input” is used as an angle",
        ),
        (
            FOUR_BAR.replace("coupler @ lean", "coupler lean"),
            "output",
            "Row “lean”, formula: A vector has no angle",
        ),
        (TIGHT.replace("a + c =", "a + c -"), "phi", "An = is missing"),
        (TIGHT.replace("cosd(phi)", "cos(phi)"), "phi", "cos takes an angle in rad"),
        (TIGHT.replace("b = (e - c)*sind(phi)", "a = c"), "phi", "holds no unknown"),
        (
            "a,1,0.1\n" + "".join(f"u{n},1,unknown,,u{n} = a\n" for n in range(13)),
            "u1",
            "limit is 12",
        ),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_a_message_names_the_cause(rows, formula, words):
    with pytest.raises(InputError, match=words):
        analysed(rows, formula)


def test_an_angle_is_not_reported_in_mm_or_added_by_direction():
    with pytest.raises(InputError, match="Type ° as the requirement's unit"):
        analysed(TIGHT, "phi", unit="mm")
    with pytest.raises(InputError, match="“b” is an unknown, which directions cannot add up"):
        analysed(TIGHT, "phi", uses_formula=False)


def test_the_json_holds_the_unknowns():
    document = analysis_json(analyze(build_study(typed(TIGHT, "b"))))
    assert document["requirements"][0]["unknowns"] == approx({"b": 4.8105, "phi": 7.0184}, abs=5e-5)


def test_columns_that_only_share_a_title_are_not_a_mechanism():
    text = "Step,Name,Nominal,Tolerance,Formula\n1,Bore,20,0.1,from the drawing\n2,Pin,5,0.1,a+b\n"
    assert [(row.step, row.formula) for row in read_any(text.encode(), "a.csv").draft.rows] == [
        ("", "")
    ] * 2


def test_a_loop_follows_a_renamed_row():
    draft = typed(FOUR_BAR, "output")
    renamed = RowFollower(draft).follow(draft.with_row(draft.rows[1].id, name="Crank arm"))
    assert renamed.rows[5].formula.startswith("loop [Crank arm] @ input;")


def test_listed_vectors_become_rows_and_a_loop():
    vectors = [
        TypedVector("Hub", "27.645", "0.0127", "90"),
        TypedVector("Roller", "11.43", "0.0127", "80", "?"),
        TypedVector("Flat", "5", "?", "0"),
        TypedVector("", "Roller", "", "90"),
        TypedVector("Ring", "50.8", "0.0127", "Roller angle", is_backwards=True),
        TypedVector(),
    ]
    found = analyze(build_study(with_loop_added(blank_draft(), 0, vectors, 1))).requirements[0]
    assert found.unknowns == approx({"Roller angle": 90 - 7.0184, "Flat": 4.8105}, abs=5e-5)
    assert len(found.contributions) == 3


def test_a_loop_that_cannot_close_is_drawn_at_its_guesses():
    rows = sound_dimensions(typed(FOUR_BAR.replace("coupler,120", "coupler,500"), "output"))
    outline = outline_of(list(rows.values()))
    assert (outline.is_solved, [arrow.angle for arrow in outline.loops[0]]) == (
        False,
        [40, 20, 60, 180],
    )


def test_the_sweep_stays_on_its_branch_and_finds_the_widest_band():
    study = build_study(typed(FOUR_BAR, "output"))
    motion = motion_of(study, study.requirements[0], study.dimensions[4], (0, 360))
    angles, reach = np.arange(0, 361, 5), np.array([0.1, 0.05, 0.1, 0.1, 0.2])
    points = np.array(np.broadcast_arrays(100.0, 40.0, 120.0, 80.0, angles))
    assert [x.centre for x in motion.positions] == approx(rocker_angle(*points))
    changes = (
        rocker_angle(*(points + step[:, None])) - rocker_angle(*points)
        for step in 1e-5 * np.diag(reach)
    )
    widths = 1e5 * sum(map(abs, changes))
    assert (motion.widest.value, motion.widest.half_width) == approx(
        (angles[widths.argmax()], widths.max()), rel=1e-4
    )


def test_the_sweep_ends_at_a_toggle():
    study = build_study(
        typed(
            FOUR_BAR.replace("coupler,120", "coupler,45").replace("output,60", "output,130"),
            "output",
        )
    )
    motion = motion_of(study, study.requirements[0], study.dimensions[4], (-180, 180))
    # Coupler and rocker reach 125, which the diagonal does at 120.2°.
    assert (motion.positions[0].value, motion.positions[-1].value) == (-120, 120)


@pytest.mark.parametrize("cell", ["40,90", "180,180", "40,400"])
def test_a_crank_at_any_angle_keeps_its_branch(cell):
    rows = FOUR_BAR.replace("input,40,0.2", f"input,{cell}")
    if cell.startswith("180"):
        rows = rows.replace("output,60", "output,120")
    found = analysed(rows, "output", 50, 135)
    chain = found.chain
    points = chain.midpoints[:, None].repeat(2001, axis=1)
    points[4] += np.linspace(-2, 2, 2001) * chain.rows[4].half_width
    assert chain.result(points) == approx(rocker_angle(*points), abs=1e-7)
    assert found.method("monte_carlo").undefined_share == 0


def test_the_equations_are_found_under_any_title():
    text = "Nom;Valeur;Tol;Relation\na;5;0,1;\nx;1;unknown;x = 2*a\n"
    assert read_any(text.encode(), "a.csv").draft.rows[1].formula == "x = 2*a"


def test_a_measured_and_a_correlated_row_count_as_in_the_closed_form():
    values = np.random.default_rng(1).normal(11.433, 0.004, 200)
    parameters = {"mean": float(values.mean()), "sd": float(values.std(ddof=1))}
    fit = StoredFit(family="normal", parameters=parameters, values=values.tolist())
    verdicts = []
    for formula in ("phi", "acosd((a + c)/(e - c))"):
        draft = typed(TIGHT, formula, 6.5, 7.5, unit="°")
        draft = draft.with_row(draft.rows[1].id, distribution="measured", fit=fit)
        draft = with_correlation_by_name(draft, "a", "e", "-0.5")
        verdicts.append(analyze(build_study(draft)).requirements[0].verdict)
    solved, closed = verdicts
    assert solved.ppm > 100
    assert (solved.ppm, *solved.ppm_interval) == approx(
        (closed.ppm, *closed.ppm_interval), rel=0.05
    )


def test_limits_in_mm_do_not_become_those_of_an_angle():
    vectors = [
        TypedVector("Crank", "30", "0.05", "50"),
        TypedVector("Rod", "90", "0.1", "-15", "?"),
        TypedVector("Slider", "105", "?", "180"),
    ]
    draft = blank_draft().with_requirement(0, name="Travel", lower="106", upper="107")
    with pytest.raises(InputError, match="are in mm, and “Rod angle” is in °"):
        with_loop_added(draft, 0, vectors, 0)
    found = analyze(build_study(with_loop_added(draft, 0, vectors, 1))).requirements[0]
    angle = np.radians(50)
    assert found.nominal == approx(30 * np.cos(angle) + np.sqrt(90**2 - (30 * np.sin(angle)) ** 2))
