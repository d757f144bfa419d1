"""3D chains, against the worked values, full rotations and linear programmes."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize
from scipy.spatial.transform import Rotation

from tests.geometry.mechanisms import FLANGE, analysed, extremes, typed
from tolcore import InputError, allocate, analyze
from tolcore.draft.build import build_study
from tolcore.examples import example_study
from tolcore.files.chain_table import read_any
from tolcore.model.callouts.parser import parse_callout
from tolcore.model.callouts.tokens import with_units
from tolcore.output.failures import failures_table


@pytest.mark.parametrize(
    ("face", "formula", "reach", "sd"),
    [
        ("40x20", "end_z", 0.25, 0.043301),
        ("40x20", "end_x", 0.125, 0.020833),
        ("40x20", "end_y", 0.25, 0.041667),
        ("40 × 20 parallel 0.04", "end_z", 0.13, 0.028087),
        ("40x20 parallel 0.04", "end_x", 0.05, 0.011785),
        ("40x20 parallel 0.04", "2*end_y/2 - 7", 0.10, 0.023570),
        ("d40", "end_z", 0.25, math.sqrt(26 / 2) / 60),
        ("Ø400", "end_z", 0.05, math.sqrt(1.25 / 2) / 60),
    ],
)
def test_the_tilted_plane(face, formula, reach, sd):
    found = analysed(FLANGE.format(face), formula)
    assert found.method("worst_case").half_width == found.extremes.half_width == approx(reach)
    assert found.method("rss").sd == approx(sd, abs=1e-6)
    assert found.method("monte_carlo").sd == approx(sd, rel=0.03)


def test_an_axis_seen_beyond_its_end():
    found = analysed("Bore,0,axis 0.1 over 20\nPin,50,0,,,z", "end_x")
    assert found.method("worst_case").half_width == approx(0.2)
    assert found.method("rss").sd == approx(0.048591, abs=1e-6)


def test_the_share_of_tilt():
    face = analysed(FLANGE.format("40x20"), "end_z").contributions[0]
    assert (face.name, face.variance_share, face.tilt_share) == ("Face", 1, approx(12.5 / 13.5))


def test_a_radial_error_keeps_to_the_zone():
    rows = FLANGE.format("40x20").replace("Arm,100,0", "Arm,100,0.2")
    # The face tilts about one axis or the other: 0.2 + 0.125 along x, or 0.2 by 0.25.
    for formula in ("hypot(end_x - 100, end_y)", "sqrt((end_x - 100)^2 + end_y*end_y)"):
        found = analysed(rows, formula, "", 0.33)
        assert extremes(found) == approx((0, 0.325))
        assert found.extremes.passes
        assert not analysed(rows, formula, "", 0.3251).extremes.passes  # tilt shortens the arm
    assert extremes(analysed(rows, "1 - 2*hypot(end_x - 100, end_y)")) == approx((0.35, 1))
    assert extremes(analysed(rows, "hypot(end_x, end_y)")) == approx((99.675, 100.325))


def test_a_round_zone_gives_a_rayleigh_rate():
    found = analysed("Bore,0,axis 0.1 over 20\nPin,50,0,,,z", "hypot(end_x, end_y)", "", 0.2)
    assert found.extremes.upper == approx(0.2)
    assert found.verdict.ppm == approx(1e6 * math.exp(-((0.2 / 0.048591) ** 2) / 2), rel=0.05)


def test_any_other_formula_is_searched_within_the_zones_and_bounded():
    found = analysed(FLANGE.format("40x20"), "atan2d(end_z, end_x)", 26.4, 26.8)
    tilt = math.degrees(0.05 / 20)
    assert extremes(found) == approx((26.565051 - tilt, 26.565051 + tilt), abs=1e-5)
    assert found.extremes.passes
    ball = analysed(FLANGE.format("40x20"), "hypot(end_x - 100, end_y, end_z - 50)", "", 0.3)
    assert ball.extremes.upper == approx(math.hypot(0.125, 0.25))
    assert not ball.extremes.is_proved and not ball.extremes.passes


def end_point(steps, values, place):
    """With full rotations. `place` is the face's shift, and its turns about x and y."""
    origin, axes = np.zeros(3), Rotation.identity()
    for step, value in zip(steps, values, strict=True):
        if step == "face":
            origin = origin + axes.apply([0, 0, place[0]])
            axes = axes * Rotation.from_rotvec([place[1], place[2], 0])
        elif step.startswith("r"):
            axes = axes * Rotation.from_euler(step[1], value, degrees=True)
        else:
            origin = origin + axes.apply(value * np.eye(3)["xyz".index(step)])
    return origin


STEP = st.tuples(st.sampled_from(["x", "y", "z", "rx", "ry", "rz"]), st.integers(-90, 90))


@given(
    st.lists(STEP, max_size=3),
    st.lists(STEP, min_size=1, max_size=4),
    st.integers(0, 2),
    st.sampled_from([0.03, 0.1]),
)
def test_any_chain_agrees_with_full_rotations_and_a_linear_programme(before, after, axis, parallel):
    steps, values = zip(*before, ("face", 0), *after, strict=True)
    rows = "".join(
        f"Face,0,plane 0.1 on 30x12 parallel {parallel}\n"
        if step == "face"
        else f"S{n},{value},±0.01,,,{step}\n"
        for n, (step, value) in enumerate(zip(steps, values, strict=True))
    )

    def slope(changes, place):
        ends = (
            end_point(steps, values + way * changes, way * place)[axis] for way in (1e-5, -1e-5)
        )
        return (next(ends) - next(ends)) / 2e-5

    of_rows = sum(0.01 * abs(slope(row, np.zeros(3))) for row in np.eye(len(steps)))
    slopes = [slope(np.zeros(len(steps)), place) for place in np.eye(3)]
    signs = np.array(list(itertools.product([1, -1], repeat=3)))
    corners, limits = (
        np.vstack([signs * [1, 6, 15], signs * [0, 6, 15]]),
        [0.05] * 8 + [parallel / 2] * 8,
    )
    of_face = -optimize.linprog(slopes, corners, limits, bounds=(None, None)).fun
    worst = analysed(rows, f"end_{'xyz'[axis]}").method("worst_case")
    assert worst.mean == approx(end_point(steps, values, np.zeros(3))[axis], abs=1e-9)
    assert worst.half_width == approx(of_rows + of_face, abs=1e-6)


def test_large_turns_are_not_passed_calmly():
    analysis = analyze(build_study(typed("Hinge,0,5,,,rz\nArm,100,0.1,,,x", "end_x", 99.8, 100.2)))
    assert "off by 0.38 mm" in analysis.warnings[0]  # 100·(1 − cos 5°)
    assert analysis.requirements[0].verdict.tone == "unsure"
    assert not analyze(build_study(typed(FLANGE.format("40x20"), "end_z"))).warnings


def test_steps_that_no_requirement_uses_are_pointed_out():
    draft = typed("A,10,0.1,,,x\nB,5,0.1,,,y", "A + B")
    assert "Step has no effect" in analyze(build_study(draft)).warnings[0]


@pytest.mark.parametrize(
    ("face", "method", "expected"),
    [
        ("40x20", "worst_case", "plane 0.08 on 40x20"),
        ("40x20 parallel 0.04", "worst_case", "plane 0.24 on 40x20 parallel 0.04"),
    ],
)
def test_a_zone_is_allocated(face, method, expected):
    study = build_study(typed(FLANGE.format(face), "end_z", 49.8, 50.2))
    new = allocate(study, method=method).study.dimensions[0].parsed
    assert (new.width, " ".join(new.details)) == (
        approx(parse_callout(expected, "mm").width, rel=1e-3),
        f"on {face}",
    )


def test_a_face_keeps_its_size_when_its_unit_is_spelled_out():
    face = parse_callout(with_units("plane 0.01 on 2x1", "in"), "mm")
    assert (face.width, *face.sides) == approx((0.254, 50.8, 25.4))


@pytest.mark.parametrize(
    ("rows", "formula", "words"),
    [
        (FLANGE.format("40"), "end_z", "second side is missing"),
        (FLANGE.format("40x20"), "Face + Post", "no single value"),
        (FLANGE.format("40x20").replace("Face,0", "Face,5"), "end_z", "nominal has no direction"),
        (FLANGE.format("40x20") + "B,1,0.1,,,q", "end_z", "“q” is not a step"),
        ("A,1,0.1,mm,,rx", "end_z", "A turn is an angle"),
        ("A,1,0.1", "end_z", "Give the chain's rows a Step"),
        ("".join(f"A{n},1,0.1,,,x\n" for n in range(61)), "end_x", "the limit is 60"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_a_message_names_the_cause(rows, formula, words):
    with pytest.raises(InputError, match=words):
        analysed(rows, formula)


def test_what_a_3d_chain_leaves_out_is_a_warning():
    draft = typed(FLANGE.format("40x20") + "Hole,0,position 0.4", "end_x")
    assert "No result counts “Hole”" in analyze(build_study(draft)).warnings[-1]
    text = "name,nominal,tolerance,direction,Étape\nF,0,plane 0.1 on 4x2,+,\nQ,20,0.1,-,z\n"
    draft = read_any(text.encode(), "a.csv").draft
    assert draft.rows[1].step == "z"
    assert "ignores the direction of “Q”" in draft.warnings[0]


def test_a_face_that_is_outside_its_zone_counts_once_among_the_failing_parts():
    chain = analyze(build_study(example_study("flange"))).requirements[0].chain
    places = [line[-1] for line in failures_table(chain).rows]
    assert places == ["Outside its zone", "Outside its zone", "No other part outside"] * 2
