import pytest
from hypothesis import given
from hypothesis import strategies as st

from tolcore import InputError
from tolcore.draft.build import build_study
from tolcore.draft.converting import converted, unit_change
from tolcore.draft.records import Scenario
from tolcore.examples import example_study
from tolcore.model.formatting import exact
from tolcore.model.notation import parse_tolerance
from tolcore.model.numbers import parse_quantity
from tolcore.output.names import short_names
from tolcore.stack.analysis import analyze

MOTOR = example_study("motor")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("7/16", 0.4375),
        ("1 1/4", 1.25),
        ("-1-1/4", -1.25),
        ("2½", 2.5),
        ('1 1/4"', 31.75),
        ("=25.4*2", 50.8),
        ("=25,4*(1+1)", 50.8),
        ("=1/4 in", 6.35),
    ],
)
def test_fractions_and_arithmetic(text, value):
    assert parse_quantity(text, "mm") == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("49/50", "two limits"),
        ("=1/0", "no usable"),
        ("=Shaft", "not a number"),
        ("=1,234*2", "comma"),
    ],
)
def test_doubtful_arithmetic_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_quantity(text, "mm")


@pytest.mark.parametrize(
    ("text", "deviations"),
    [
        ("1/64", (-0.015625, 0.015625)),
        ("±1/16", (-0.0625, 0.0625)),
        ("+1/16/-1/32", (-0.03125, 0.0625)),
        ("+1/8 -0", (0, 0.125)),
        ("=0.1/2", (-0.05, 0.05)),
        ("-1/2", (-1, 2)),
    ],
)
def test_fractions_in_a_tolerance(text, deviations):
    assert parse_tolerance(text, 10) == deviations


@pytest.mark.parametrize(("unit", "factor"), [("in", 1 / 25.4), ("µm", 1000)])
def test_converting_keeps_every_size(unit, factor):
    before = (
        MOTOR.with_row("shaft", tolerance="h7", quotes="fine turning 0.01 2; 0.1 1")
        .with_row("housing", tolerance="+0.1/0", min_tolerance="0.01")
        .with_row("spacer", tolerance="1%", nominal="3200 µm")
        .but(what_if=Scenario(rows={"washer": {"nominal": "2"}}))
    )
    typed = before.with_requirement(0, unit=unit)
    after = converted(typed, unit_change(before, typed))

    def sizes(study):
        (limits,), (shaft, _, housing, *_) = study.requirements, study.dimensions
        ends = [end for row in study.dimensions for end in (row.minimum, row.maximum)]
        quoted = [quote.half_width for quote in shaft.cost.quotes]
        return [*ends, *quoted, housing.cost.min_tolerance, limits.lower, limits.upper]

    expected = [factor * size for size in sizes(build_study(before))]
    assert sizes(build_study(after)) == pytest.approx(expected, abs=factor * 2e-6)
    assert float(after.what_if.rows["washer"]["nominal"]) == pytest.approx(2 * factor, rel=1e-6)


def in_unit(draft, unit):
    typed = draft.with_requirement(0, unit=unit)
    return converted(typed, unit_change(draft, typed))


@given(st.integers(1, 10**7), st.integers(1, 5000), st.permutations(["mm", "in"]))
def test_converting_there_and_back_gives_what_was_typed(nominal, tolerance, units):
    cells = {"nominal": exact(nominal / 10**4), "tolerance": f"±{exact(tolerance / 10**4)}"}
    typed = MOTOR.with_row("shaft", **cells).with_requirement(0, unit=units[0])
    there = in_unit(typed, units[1])
    assert len(there.row("shaft").nominal) <= 14
    back = in_unit(there, units[0]).row("shaft")
    assert {"nominal": back.nominal, "tolerance": back.tolerance} == cells


@pytest.mark.parametrize("size", ["3", "6", "10", "18", "30", "50", "80", "120"])
def test_a_converted_size_stays_in_the_range_of_its_class(size):
    typed = MOTOR.with_row("shaft", nominal=size, tolerance="h11")
    there = in_unit(typed, "in")
    old, new = (build_study(draft).dimensions[0].lower for draft in (typed, there))
    assert 25.4 * new == pytest.approx(old)
    assert in_unit(there, "mm").row("shaft").nominal == size


def test_a_worst_case_on_its_limits_still_passes_when_converted():
    there = in_unit(MOTOR.with_requirement(0, lower="0.04", upper="0.56"), "in")
    assert analyze(build_study(there)).requirements[0].method("worst_case").passes
    assert in_unit(there, "mm").row("housing").nominal == "50"


def test_names_that_share_a_start_show_where_they_differ():
    names = [f"Gearbox housing bearing seat, {side} side, depth" for side in ("left", "right")]
    assert short_names(names, 21) == ["Gearbox…left side, d…", "Gearbox…right side, …"]


@given(st.lists(st.text("ab ", min_size=1, max_size=30).map(("x" * 15).__add__), unique=True))
def test_different_names_never_look_the_same(names):
    assert len(set(short_names(names, 21))) == len(names)
