"""Targets, and what the verdict says that it rests on."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.chains import MOTOR, formula_study, row, study
from tolcore import InputError, allocate, analyze
from tolcore.stack.criterion import parse_target

MOTOR_PPM = 2e6 * stats.norm.sf(0.15 / (math.hypot(*MOTOR) / 3))  # 61.0


def aimed(whole, target):
    return replace(whole, requirements=[replace(x, target=target) for x in whole.requirements])


def result_of(whole, target=""):
    return analyze(aimed(whole, target)).requirements[0]


@pytest.mark.parametrize(
    ("target", "status"),
    [
        ("", "statistical"),
        ("worst case", "fail"),
        ("RSS", "pass"),
        ("bender", "fail"),
        ("100 ppm", "pass"),
        ("50 ppm", "fail"),
        ("99.99 %", "pass"),
        ("99,995 %", "fail"),
        ("Cpk 1.33", "pass"),
        ("Cpk 1.67", "fail"),
        ("4σ", "pass"),
        ("4.1 sigma", "fail"),
    ],
)
def test_the_motor(target, status):
    verdict = result_of(study(MOTOR, -0.15, 0.15), target).verdict
    assert (verdict.status, verdict.ppm) == (status, pytest.approx(MOTOR_PPM, rel=1e-3))
    assert "61 ppm outside, if all seven processes are centred at ±3σ; none is" in verdict.detail


@pytest.mark.parametrize(
    ("text", "ppm"),
    [
        ("≤ 100ppm", 100),
        ("at most 3,4 DPMO", 3.4),
        ("500 ppb", 0.5),
        ("yield >= 99.9%", 1000),
        ("0.01 %", 100),
        ("cpk=1,33", 1e6 * stats.norm.sf(3.99)),
        ("Ppk ≥ 2", 1e6 * stats.norm.sf(6)),
        ("±4.5 sigma", 1e6 * stats.norm.sf(4.5)),
    ],
)
def test_spellings(text, ppm):
    assert parse_target(text).ppm == pytest.approx(ppm)


@pytest.mark.parametrize(
    "text", ["1.33", "0 ppm", "100 %", "1,000 ppm", "1.000 ppm", "Cpk 9", "≥ 5 ppm", "ok"]
)
def test_what_is_no_target_gets_a_remedy(text):
    with pytest.raises(InputError) as refusal:
        result_of(study(MOTOR, -0.15, 0.15), text)
    assert (refusal.value.column, bool(refusal.value.remedy)) == ("target", True)


def test_a_rate_or_an_index_that_touches_its_target_passes():
    assert result_of(study([0.1], -0.1, 0.1), "Cpk 1").verdict.status == "pass"


def test_an_index_holds_for_each_side_and_a_rate_for_both():
    whole = study([0.3], -0.4, 0.4)  # 31.7 ppm on each side
    assert [result_of(whole, x).verdict.status for x in ("4σ", "40 ppm")] == ["pass", "fail"]


def test_a_rate_whose_interval_holds_the_target_is_unsure():
    ring = formula_study("hypot(x, y)", {"x": row(3), "y": row(3)}, upper=4)
    low, high = result_of(ring).verdict.ppm_interval
    statuses = [
        result_of(ring, f"{x:.4f} ppm").verdict.status for x in (low / 2, low + 1, 2 * high)
    ]
    assert statuses == ["fail", "unsure", "pass"]


def test_a_pass_that_needs_inspected_parts_says_so():
    verdict = result_of(study([0.1], -0.102, 0.102)).verdict
    assert (verdict.status, verdict.headline) == ("pass", "Fits with inspected parts")
    assert verdict.ppm == pytest.approx(2e6 * stats.norm.sf(3.06))


def test_stated_shifts_count_and_the_default_does_not():
    rows = [row(0.1, mean_shift=0.5), row(0.1, mean_shift=0.5), row(0.1)]
    result = result_of(study(rows, -0.2, 0.2))
    sd = math.hypot(0.05, 0.05, 0.1) / 3
    expected = stats.norm.sf(0.1 / sd) + stats.norm.sf(0.3 / sd)
    assert (result.method("rss").passes, result.verdict.status) == (True, "fail")
    assert result.verdict.ppm == pytest.approx(1e6 * expected, rel=1e-3)
    assert "two processes drift the worst way by their stated mean shifts" in result.verdict.detail


def test_cpk_agrees_with_the_rate_of_a_result_that_is_not_normal():
    # Two uniform rows make a triangle, with 1/800 beyond each limit.
    result = result_of(study([row(0.1, "uniform")] * 2, -0.19, 0.19))
    assert result.capability[1] == pytest.approx(stats.norm.isf(1 / 800) / 3, rel=1e-3)


def test_a_method_whose_slopes_miss_the_formula_does_not_pass():
    curved = formula_study("x + 20*y^2", {"x": row(0.1), "y": row(0.3)}, upper=0.2)
    result = result_of(curved, "rss")
    assert (result.method("rss").ppm, result.verdict.status) == (None, "unsure")


def test_there_is_one_piece_of_advice():
    rows = [row(0.1, "uniform"), row(0.1, "rayleigh"), row(0.1, cpk=1.1)]
    result = result_of(study(rows, -0.5, 0.5))
    words = " ".join([*result.notes, result.verdict.advice]).casefold()
    assert (words.count("trust"), words.count("go by")) == (0, 1)


@pytest.mark.parametrize("seed", range(8))
def test_an_allocation_just_passes_the_requirements_own_target(seed):
    rng = np.random.default_rng(seed)
    target = ["100 ppm", "Cpk 1.67", "rss", "convolution"][seed % 4]
    families = ["normal", "normal", "uniform"] if seed > 3 else ["normal"] * 3
    rows = [
        row(float(rng.uniform(0.02, 0.2)), family, mean_shift=rng.choice([None, 0.3]))
        for family in families
    ]
    found = allocate(aimed(study(rows, -0.2, 0.25), target), strategy="proportional").study
    wider = replace(found, dimensions=[item.scaled(1.02) for item in found.dimensions])
    statuses = [analyze(x).requirements[0].verdict.status for x in (found, wider)]
    assert statuses == ["pass", "fail"]


def test_a_factor_that_looks_like_a_quantity_is_a_warning():
    (warning,) = analyze(study([0.1, 0.02], 0, coefficients=[2, -10])).warnings
    assert "not a quantity: it multiplies one part, as in “d1” ×10." in warning


def test_a_kink_in_the_tail_sets_the_rate_and_the_advice():
    result = result_of(lid(), "1 ppm")
    expected = 1e6 * stats.norm.sf(0.15 / math.hypot(0.001, 0.02, 0.02, 0.02))
    assert (result.verdict.status, result.method("rss").ppm) == ("fail", None)
    assert result.verdict.ppm == pytest.approx(expected, rel=0.05)


def test_a_normal_sum_is_judged_however_far_out_the_target_lies():
    whole = study([0.1], -0.26, 0.3)
    assert [result_of(whole, x).verdict.status for x in ("Cpk 2.5", "Cpk 2.7")] == ["pass", "fail"]


def test_shifts_take_the_worst_way_where_a_formula_has_no_slope():
    rows = {name: row(0.3, nominal=10, mean_shift=0.5) for name in "AB"}
    verdict = result_of(formula_study("abs(A - B)", rows, upper=0.5), "100 ppm").verdict
    expected = 1e6 * stats.norm.sf(0.2 / math.hypot(0.05, 0.05))
    assert (verdict.status, verdict.ppm) == ("fail", pytest.approx(expected, rel=0.05))


def lid(**block):
    rows = {"Lid": row(0.003, nominal=10.15), "Pin": row(0.01, nominal=10.13)}
    rows |= {
        name: row(0.06, nominal=size, **block) for name, size in zip("abc", (4, 3, 3), strict=True)
    }
    return formula_study("Lid - max(Pin, a + b + c)", rows, lower=0, samples=20_000)


def test_shifts_that_reach_a_hidden_branch_fail_without_a_target():
    drifting = lid(mean_shift=0.8)
    statuses = [result_of(drifting, x).verdict.status for x in ("", "mean shift")]
    assert statuses == ["fail", "unsure"]


def test_rows_that_matter_only_together_are_allocated():
    found = allocate(aimed(lid(), "worst case"), strategy="proportional")
    assert found.half_widths["a"] == pytest.approx(0.06 * 0.15 / 0.183, rel=1e-3)


def test_a_stated_shift_never_improves_the_rate():
    verdict = result_of(study([row(0.3, mean_shift=0.3)], upper=0.45), "1 ppm").verdict
    assert (verdict.status, verdict.ppm) == ("fail", pytest.approx(1e6 * stats.norm.sf(4.5), 1e-3))


def test_a_convolved_rate_that_touches_its_target_passes():
    whole = study([row(0.1, "uniform")] * 2, lower=-0.19)
    assert result_of(whole, "1250 ppm").verdict.status == "pass"
