import numpy as np
import pytest
from pytest import approx

from tests.geometry.chains import FIT, GAP, analysed, typed, worst_case
from tolcore import InputError
from tolcore.draft.build import build_study
from tolcore.review.shim_design import smallest_set

OWN = "±0.01 gauge 0.005"


@pytest.mark.parametrize(
    ("sizes", "ends", "sd", "ppm"),
    [
        ("1.05 to 1.75 by 0.07", (0.05, 0.15), 0.020548, 0.68),
        ("1.19 to 1.61 by 0.07", (-0.07, 0.27), 0.020560, 93.1),
        ("1.54 1.26 1.33 1.4 1.47", (-0.14, 0.34), 0.021142, 4275),
    ],
)
def test_sets_of_shims(sizes, ends, sd, ppm):
    found = analysed(GAP.format(f"shims {sizes} {OWN}"), 0.05, 0.15)
    assert worst_case(found) == approx(ends)
    assert found.method("monte_carlo").sd == approx(sd, rel=0.005)
    assert found.verdict.ppm == approx(ppm, rel=0.01)
    assert [found.shims[size] for size in (1.4, 1.47)] == approx([0.4017, 0.2422], abs=1e-4)
    assert "no choice" in found.method("rss").why


def test_one_exact_shim():
    assert analysed(GAP.format("shims 1.4 ±0"), 0.05, 0.15).verdict.ppm == approx(452e3, abs=600)


@pytest.mark.parametrize("seed", range(8))
def test_a_choice_against_a_plain_simulation(seed):
    rng, sign, is_stepless = np.random.default_rng(seed), (-1) ** seed, seed % 4 > 1
    sizes = np.sort(rng.choice(np.arange(0.8, 1.25, 0.05), 4, replace=False)).round(2)
    cell = (
        f"adjust {sizes[0]} to {sizes[-1]}" if is_stepless else f"shims {' '.join(map(str, sizes))}"
    )
    rows = f"A,{5 - sign},0.3,+,uniform\nB,5,0.06,-,uniform\n"
    rows += f"S,0,{cell} ±0.03 gauge 0.04,{sign},uniform"
    found = analysed(rows, -0.04, 0.06)

    def results(gap, error, own):
        wanted = sign * (0.01 - gap - error)
        nearest = sizes[np.abs(wanted[:, None] - sizes).argmin(axis=1)]
        return gap + sign * (np.clip(wanted, sizes[0], sizes[-1]) if is_stepless else nearest) + own

    gaps = -sign + rng.uniform(-0.3, 0.3, 200_000) - rng.uniform(-0.06, 0.06, 200_000)
    drawn = results(gaps, rng.normal(0, 0.04 / 3, 200_000), rng.uniform(-0.03, 0.03, 200_000))
    assert found.verdict.ppm / 1e6 == approx(np.mean(np.abs(drawn - 0.01) > 0.05), abs=0.004)
    grid = np.meshgrid(np.linspace(-0.36, 0.36, 1441) - sign, (-0.04, 0.04), (-0.03, 0.03))
    reached = results(*map(np.ravel, grid))
    assert worst_case(found) == approx((reached.min(), reached.max()), abs=6e-4)


def test_temperature_and_float_act_after_the_choice():
    rows = GAP.format("adjust 0 to 3 ±0") + "H,6.2,0,0,,0\nF,6,0,0,,0\nV,0,float [H] [F],+"
    found = analysed(rows, 0, 0.4, conditions=["hot: 120"])
    assert worst_case(found.conditions["20 °C"]) == approx((0.1, 0.3))
    growth = 100e-6 * (60 * 23 - 58.5 * 11.5)
    assert worst_case(found.conditions["hot"]) == approx((0.1 + growth, 0.3 + growth), abs=1e-3)


def designed(lower, upper, **options):
    study = build_study(typed(GAP.format(f"shims 1 {OWN}"), lower, upper, **options))
    return smallest_set(study, study.requirements[0])


def test_the_smallest_set():
    assert designed(0.05, 0.15) == (11, f"shims 1.05 to 1.75 by 0.07 {OWN}")
    count, cell = designed(0.05, 0.15, target="100 ppm")
    assert count == 7
    assert analysed(GAP.format(cell), 0.05, 0.15).verdict.ppm <= 100


def test_a_set_for_the_cold_aims_higher():
    _, cell = designed(0.05, 0.2, conditions=["cold: -40"])
    assert "aim 0.146" in cell
    assert analysed(GAP.format(cell), 0.05, 0.2, conditions=["cold: -40"]).verdict.status == "pass"


@pytest.mark.parametrize(
    ("limits", "words"), [((0.09, 0.11), "whole of the limits"), ((1.4, 1.5), "thinnest")]
)
def test_why_no_set_passes(limits, words):
    with pytest.raises(InputError, match=words):
        designed(*limits)


def test_selective_assembly():
    assert worst_case(analysed(FIT)) == approx((-0.02, 0.04))
    found = analysed(FIT, 0, 0.02, groups=("3", "Bore", "Pin"))
    assert worst_case(found) == approx((0, 0.02))
    assert found.method("convolution").sd == approx(0.004135, abs=1e-6)
    assert found.left_over == approx(0.3512, abs=1e-4)
    assert found.verdict.status == "pass"
    assert {item.name for item in found.contributions} == {"Bore", "Pin"}


def test_rows_of_one_direction_pair_opposite_groups_and_unequal_ones_drift():
    found = analysed("A,10,0.06,+,uniform\nB,5,0.02,+,uniform", groups=("2", "A", "B"))
    # 9.94 to 10 goes with 5 to 5.02, and 10 to 10.06 with 4.98 to 5.
    assert worst_case(found) == approx((14.94, 15.06))
    assert found.left_over == approx(0, abs=1e-9)
    variance = (0.06**2 + 0.02**2) / 12 + 0.02**2
    assert found.method("convolution").sd == approx(variance**0.5, rel=1e-3)
