import math

import numpy as np
import pytest
from scipy import stats

from dashboard.what_if.scenarios import analyse_scenario, compared_scenarios
from tolcore import InputError, analyze
from tolcore.draft.build import build_study
from tolcore.draft.records import CorrelationDraft, Scenario
from tolcore.draft.scenarios import (
    adopted,
    applied,
    with_change,
    with_condition_tried,
    with_direction,
    with_row_left_out,
    with_row_tried,
    with_scenario_kept,
)
from tolcore.draft.stored_fit import StoredFit
from tolcore.examples import example_study
from tolcore.files.study_file import dump_study, parse_study
from tolcore.output.review import scenario_changes
from tolcore.review.comparison import compare, densities
from tolcore.review.sweep import sweep
from tolcore.stack.simulated.sampling import draw

EXAMPLE = example_study("motor")
MOTOR = EXAMPLE.but(rows=tuple(row.but(cost="", fixed="") for row in EXAMPLE.rows))
OTHERS = 0.0126 - 0.08**2  # the motor's sum of squares without the housing


def motor_ppm(housing, offset=0.0):
    result = stats.norm(offset, math.sqrt(OTHERS + housing**2) / 3)
    return 1e6 * (result.cdf(-0.15) + result.sf(0.15))


def variants(draft):
    baseline = analyze(build_study(draft))
    return compare([baseline, analyse_scenario(draft, baseline, draft.what_if)], 0)


def test_opening_the_housing():
    draft = with_change(MOTOR, "housing", tolerance="±0.1")
    before, after = variants(draft)
    assert (before.rate.ppm, after.rate.ppm) == pytest.approx((61.00, motor_ppm(0.1)), rel=1e-4)
    assert before.cost - after.cost == pytest.approx(1.4 ** math.log2(0.1 / 0.08) - 1)
    points, (_, density) = densities([before, after])
    expected = stats.norm(0.3, math.sqrt(OTHERS + 0.01) / 3).pdf(points)
    assert density == pytest.approx(expected, abs=0.02)
    assert draft.rows == MOTOR.rows
    assert adopted(draft).row("housing").tolerance == "±0.1"
    assert with_change(draft, "housing", tolerance="±0.08") == MOTOR


def test_adopting_keeps_the_price_with_its_tolerance():
    draft = with_change(MOTOR.with_row("housing", cost="8"), "housing", tolerance="0.02")
    assert variants(draft)[1].cost == pytest.approx(16)
    assert variants(adopted(draft))[0].cost == pytest.approx(16)


def test_simulated_differences_have_no_noise():
    position = example_study("position").with_settings(samples="20000")
    wider = with_change(with_change(position, "x", tolerance="0.1001"), "y", tolerance="0.1001")
    before, after = variants(wider)
    assert after.rate.sd / before.rate.sd == pytest.approx(1.001, abs=1e-12)


def test_the_same_numbers_are_used_when_a_distribution_changes():
    position = example_study("position").with_settings(samples="20000")
    both = variants(with_change(position, "x", distribution="uniform"))
    before, after = (draw(variant.chain, 20_000) for variant in both)
    assert stats.pearsonr(before, after).statistic > 0.9


def test_the_same_numbers_are_used_when_a_correlation_falls_away():
    divider = (
        example_study("divider")
        .with_row("r1", tolerance="1e-9")
        .with_row("r2", distribution="binomial(3, 0.5)")
    )
    divider = divider.with_requirement(
        0, uses_formula=False, unit="Ω", directions={"r1": "+", "r2": "+"}
    )
    before, after = variants(with_change(divider, "r1", tolerance="0"))
    assert (before.method, after.method) == ("monte_carlo", "monte_carlo")
    assert after.rate.sd == pytest.approx(before.rate.sd, rel=1e-8)


def test_a_measured_process_moves_with_the_nominal_and_keeps_its_spread():
    fit = StoredFit(family="normal", parameters={"mean": 50.01, "sd": 0.02}, values=b"", unit="mm")
    draft = MOTOR.with_row("housing", distribution="measured", fit=fit)
    before, after = variants(with_change(draft, "housing", nominal="49.99", tolerance="0.2"))
    assert (before.rate.mean, after.rate.mean) == pytest.approx((0.29, 0.3))
    assert after.rate.sd == pytest.approx(before.rate.sd)


@pytest.mark.parametrize("cell", ["tolerance", "nominal"])
def test_sweep(cell):
    values, results = zip(*sweep(MOTOR, 0, "housing", cell).points, strict=True)
    values = np.array(values)
    expected = [motor_ppm(x) if cell == "tolerance" else motor_ppm(0.08, x - 50) for x in values]
    assert len(values) == 25
    assert [result.ppm for result in results] == pytest.approx(expected, rel=1e-3)


def test_named_scenarios_are_kept_with_the_study_and_compared():
    draft = with_change(MOTOR, MOTOR.requirements[0].id, lower="0", upper="0.6")
    with pytest.raises(InputError, match="needs a short name"):
        with_scenario_kept(draft)
    draft = with_scenario_kept(draft.but(what_if=draft.what_if.but(name="Wide")))
    draft = parse_study(dump_study(draft))
    broken = Scenario(name="Broken", rows={"shaft": {"tolerance": "?"}, "gone": {"nominal": "1"}})
    baseline = analyze(build_study(draft))
    table = compared_scenarios(draft, baseline, 0, [broken, *draft.scenarios]).in_full
    assert [row[0] for row in table.rows] == ["Baseline", "Broken", "Wide"]
    assert "Row 1 “Shaft”, tolerance" in table.rows[1][2]
    assert table.rows[2][2:4] == ["✓ Fits", "✓ Pass, margin 0.04 mm"]


def standing(draft):
    (found,) = analyze(build_study(applied(draft, build_study(draft), draft.what_if))).requirements
    return found.extremes.lower, found.extremes.upper


def test_a_scenario_adds_removes_and_turns_rows_and_leaves_the_study():
    motor = example_study("motor").with_correlation(
        CorrelationDraft(first="shaft", second="washer", rho="0.5")
    )
    draft = with_row_tried(with_row_left_out(motor, "washer"), 0)
    draft = with_change(draft, draft.what_if.added[0].id, nominal="1.05", tolerance="0.01")
    assert standing(draft) == pytest.approx((0.25 - 0.23, 0.25 + 0.23))
    assert standing(with_direction(draft, 0, "spacer", "0")) == pytest.approx((3.25, 3.65))
    assert draft.but(what_if=Scenario()) == motor
    assert parse_study(dump_study(draft)) == draft
    back = with_row_left_out(
        with_row_left_out(draft, draft.what_if.added[0].id), "washer", is_left_out=False
    )
    assert back.what_if.is_empty


def test_a_kept_row_stays_as_it_was_after_its_successor_is_adopted():
    draft = with_row_tried(example_study("motor"), 0)
    added = draft.what_if.added[0].id
    thin = with_change(draft, added, nominal="0.05").what_if
    after = adopted(with_change(draft, added, nominal="0.1"))
    assert len(after.rows) == 8
    assert standing(after) == pytest.approx((-0.06, 0.46))
    assert standing(after.but(what_if=thin)) == pytest.approx((-0.01, 0.51))


def test_a_scenario_changes_a_condition():
    cold = example_study("cold")
    warm = with_condition_tried(cold, 0, "warm: 120")
    assert applied(warm, build_study(cold), warm.what_if).conditions[0] == "warm: 120"
    assert with_condition_tried(warm, 0, cold.conditions[0]).what_if.is_empty
    assert "warm: 120" in scenario_changes(warm, warm.what_if)


def test_a_scenario_follows_the_conditions_that_it_does_not_change():
    cold = example_study("cold")
    tried = with_condition_tried(cold, 2, "warm-up: 30; shaft 120")
    assert scenario_changes(tried, tried.what_if).endswith("shaft 90 → warm-up: 30; shaft 120")
    later = tried.but(conditions=("cold: -60", *cold.conditions[1:]))
    assert adopted(later).conditions == ("cold: -60", "hot: 120", "warm-up: 30; shaft 120")


def test_a_scenario_whose_row_is_gone_is_marked():
    motor = example_study("motor")
    kept = with_change(motor, "washer", tolerance="0.01").what_if.but(name="Tight")
    draft = motor.but(rows=motor.rows[:-1])
    table = compared_scenarios(draft, analyze(build_study(draft)), 0, [kept]).at_a_glance
    assert table.rows[1][0].startswith("△ Tight, without its change")


def test_a_formula_follows_an_added_rows_name():
    draft = with_row_tried(example_study("four_bar"), 0)
    draft = with_change(draft, "q1", formula="Output + New row")
    draft = with_change(draft, draft.what_if.added[0].id, name="Play")
    assert draft.what_if.limits["q1"]["formula"] == "Output + Play"


def test_limits_move_with_a_new_nominal():
    draft = MOTOR.with_row("housing", nominal="50", tolerance="49.9-50.2")
    tried = adopted(with_change(draft, "housing", nominal="50.05"))
    (row,) = (x for x in build_study(tried).dimensions if x.id == "housing")
    assert (row.minimum, row.maximum) == pytest.approx((49.95, 50.25))
