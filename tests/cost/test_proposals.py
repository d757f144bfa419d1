"""Proposals that can go on a drawing: their values, their ends, their verdicts."""

import itertools
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.chains import formula_study, row, study
from tests.cost.test_allocation import HALF_WIDTH, index, widths
from tolcore import Cost, Dimension, InputError, Requirement, Study, allocate, analyze
from tolcore.cli import main
from tolcore.cost.centring import best_shifts
from tolcore.cost.frontier import frontier
from tolcore.cost.target import Target
from tolcore.draft.adopting import with_tolerances
from tolcore.draft.build import build_study
from tolcore.draft.records import Draft, RequirementDraft, blank_draft
from tolcore.draft.row import Row
from tolcore.draft.scenarios import with_nominals_moved

seeds = st.integers(0, 10_000)
STEPS = np.array([1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8])
PREFERRED = np.concatenate([STEPS * 10.0**power for power in range(-5, 2)])
# IT4 to IT13 for a size over 18 up to 30 mm, in µm.
GRADES_AT_20 = np.array([6, 9, 13, 21, 33, 52, 84, 130, 210, 330])


def is_among(values, listed):
    return np.isclose(np.array(values)[:, None], listed, rtol=1e-9).any(axis=1).all()


def priced(rng, count, **options):
    today, prices = rng.uniform(0.02, 0.1, count), rng.uniform(1, 10, count)
    exponents = rng.uniform(0.4, 1.5, count)
    each = zip(today, prices, exponents, strict=True)
    rows = [row(t, nominal=20, cost=Cost(p, exponent=k), **options) for t, p, k in each]
    return rows, lambda t: (prices * (today / t) ** exponents).sum(axis=-1)


@settings(max_examples=25)
@given(seeds, st.sampled_from(list(HALF_WIDTH)), st.sampled_from(["preferred", "it"]))
def test_drawing_values_against_brute_force(seed, method, rounding):
    rng = np.random.default_rng(seed)
    rows, cost_of = priced(rng, 4, unit="mm")
    limit = rng.uniform(0.05, 0.11)
    values = PREFERRED[20:43] if rounding == "preferred" else GRADES_AT_20 / 2000
    combinations = np.stack(np.meshgrid(*[values] * 4), axis=-1).reshape(-1, 4)
    passing = combinations[HALF_WIDTH[method](combinations) <= limit]
    before = study(rows, 80 - limit, 80 + limit)
    found = allocate(before, method=method, rounding=rounding)
    passes_today = analyze(before).requirements[0].method(method).passes
    least = min(cost_of(passing).min(), found.cost_before if passes_today else np.inf)
    assert found.cost_after <= least * (1 + 1e-9)
    assert found.cost_after == approx(least) or widths(found).min() < values[0]


@settings(max_examples=15)
@given(seeds, st.sampled_from(["worst_case", "rss"]))
def test_one_sided_rows_keep_their_fixed_end_at_the_least_cost(seed, method):
    rng = np.random.default_rng(seed)
    rows, cost_of = priced(rng, 3)
    rows[0] |= {"lower": 2 * rows[0]["lower"], "upper": 0}
    below, above = rng.uniform(0.05, 0.12), rng.uniform(0.02, 0.06)
    values = PREFERRED[10:45]
    t = np.stack(np.meshgrid(values / 2, values, values), axis=-1).reshape(-1, 3)
    reach = HALF_WIDTH[method](t)
    passing = t[(t[:, 0] + reach <= below) & (reach - t[:, 0] <= above)]
    found = allocate(study(rows, 60 - below, 60 + above), method=method, rounding="preferred")
    assert found.study.dimensions[0].upper == 0
    assert found.cost_after == approx(cost_of(passing).min())


@pytest.mark.slow
@settings(max_examples=30)
@given(
    seeds,
    st.sampled_from(["worst case", "rss", "100 ppm", "Cpk 1.33", "mean shift", "99.9 %"]),
    st.sampled_from([None, "preferred", "it"]),
)
def test_every_proposal_passes_its_target_and_none_beats_the_least_cost(seed, target, rounding):
    rng = np.random.default_rng(seed)
    families = rng.choice(["normal", "normal", "uniform", "triangular"], 4)
    rows = [
        Dimension(f"d{n}", **row(t, family, nominal=20, unit="mm"))
        for n, (t, family) in enumerate(zip(rng.uniform(0.02, 0.1, 4), families, strict=True))
    ]
    rows.append(Dimension("Flatness", 0, 0, 0.02, unit="mm"))
    rows.append(Dimension("Sleeve", 20, -0.04, 0, unit="mm"))
    signs = {item.id: (-1) ** n for n, item in enumerate(rows)}
    below, above = rng.uniform(0.1, 0.3, 2)
    gap = Requirement("Gap", signs, lower=-20 - below, upper=-20 + above, unit="mm", target=target)
    found = {
        strategy: allocate(Study(rows, [gap]), strategy=strategy, rounding=rounding, index="size")
        for strategy in ("least_cost", "fewest_changes", "proportional", "equal")
    }
    for proposal in found.values():
        assert analyze(proposal.study).requirements[0].verdict.status == "pass"
        assert proposal.study.dimensions[4].minimum == 0
        keeps_odd_values = rounding and proposal.strategy == "fewest_changes"
        assert keeps_odd_values or found["least_cost"].cost_after <= proposal.cost_after * 1.000001
    if rounding == "preferred":
        assert is_among(widths(found["least_cost"]) * [1, 1, 1, 1, 2, 2], PREFERRED)


def test_a_natural_zero_stays_and_a_size_stays_positive():
    rows = [
        row(0.1, nominal=0.3, cost=Cost(1)),
        row(0.01, "rayleigh", cost=Cost(3)) | {"lower": 0, "upper": 0.02},
        row(0.005, nominal=0.01, cost=Cost(2)),
    ]
    found = allocate(study(rows, 0, None, [1, -1, -2]), method="worst_case", step=0.001)
    _, flatness, coating = found.study.dimensions
    assert (flatness.lower, flatness.upper > 0.02, coating.minimum > 0) == (0, True, True)
    assert found.requirements[0].method("worst_case").passes


def test_existing_calls_keep_the_midpoint_of_a_one_sided_row():
    sleeve = row(0.01, nominal=20) | {"lower": -0.02, "upper": 0}
    (new,) = allocate(study([sleeve], 19.985, 19.995)).study.dimensions
    assert (new.lower, new.upper) == approx((-0.015, -0.005))


@pytest.mark.parametrize("rounding", ["preferred", "it"])
def test_a_class_keeps_its_letter(rounding):
    rows = (
        Row(id="a", name="Bore", nominal="20", tolerance="H8"),
        Row(id="b", name="Shaft", nominal="20", tolerance="g7"),
    )
    play = RequirementDraft(lower="0.005", upper="0.042", directions={"a": "+", "b": "-"})
    draft = Draft(rows=rows, requirements=(play,))
    found = allocate(before := build_study(draft), method="worst_case", rounding=rounding)
    # g starts 7 µm under the size, which leaves 35 µm: IT7 and IT6 take 21 and 13.
    typed = [item.tolerance for item in with_tolerances(draft, before, found.study).rows]
    assert typed in (["H7", "g6"], ["H6", "g7"])


def test_the_index_by_size():
    rows = [row(0.03, nominal=size, unit="mm") for size in (25, 80, 500)]
    found = allocate(study(rows, 604, 606), strategy="fewest_changes", index="size")
    assert found.cost_before == approx(index(0.03 / np.array([1, 1.5058, 3.0367])).sum(), rel=1e-4)
    assert (blank_draft().costing.index, Draft().costing.index) == ("size", "flat")


@settings(max_examples=20)
@given(seeds)
def test_the_fewest_changes_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    today = rng.uniform(0.02, 0.1, 6)
    tightest, uses = today * rng.uniform(0.2, 0.8, 6), rng.choice([0.5, 1, 2], (2, 6))
    rows = [
        Dimension(f"d{n}", 0, -t, t, cost=Cost(1, min_tolerance=least))
        for n, (t, least) in enumerate(zip(today, tightest, strict=True))
    ]
    limits = uses @ (tightest + (today - tightest) * rng.uniform(0.1, 1.1))
    gaps = [
        Requirement(f"Gap {n}", {f"d{i}": a for i, a in enumerate(use)}, upper=limit)
        for n, (use, limit) in enumerate(zip(uses, limits, strict=True))
    ]
    choices = np.array(list(itertools.product([False, True], repeat=6)))
    passes = (np.where(choices, tightest, today) @ uses.T <= limits).all(axis=1)
    found = allocate(Study(rows, gaps), strategy="fewest_changes")
    assert np.count_nonzero(~np.isclose(widths(found), today)) == choices[passes].sum(axis=1).min()


@pytest.mark.slow
def test_least_cost_is_not_misled_by_a_curved_formula():
    rows = {
        "H": row(0.1, nominal=100.5, unit="mm"),
        "L": row(0.1, nominal=100, unit="mm"),
        "ang": row(0.5, unit="°"),
    }
    tilted = formula_study("H-L*cosd(ang)", rows, lower=0.2, upper=0.8, unit="mm")
    least, even = (allocate(tilted, ppm=100, strategy=x) for x in ("least_cost", "proportional"))
    assert (least.cost_before, even.cost_after) == approx((3, 2.36), abs=0.02)
    assert least.cost_after <= even.cost_after


def test_a_proposal_that_fails_its_verdict_leads_with_that(tmp_path, capsys):
    lines = (f"p{n},10,0.1,+,uniform,1" for n in range(5))
    (path := tmp_path / "chain.csv").write_text(
        "\n".join(["name,nominal,tolerance,direction,distribution,cost", *lines])
    )
    command = ["allocate", str(path), "--method", "rss", "--lower", "49.7", "--upper", "50.3"]
    assert main([*command, "--step", "0.001"]) == 0
    assert capsys.readouterr().out.startswith("Do not use this proposal")
    assert main([*command, "--step", "0.001", "--json"]) == 0
    (gap,) = json.loads(capsys.readouterr().out)["requirements"]
    # The tail of five uniform rows of ±0.134, by the Irwin–Hall formula.
    x = (5 * 0.134 - 0.3) / 0.268
    expected = 2e6 * (x**5 - 5 * (x - 1) ** 5) / 120
    assert (gap["verdict"]["status"], gap["verdict"]["ppm"]) == ("fail", approx(expected, rel=1e-3))


def test_a_step_and_drawing_values_exclude_each_other():
    with pytest.raises(InputError, match="take no step"):
        allocate(study([0.1], -1, 1), step=0.01, rounding="preferred")


@pytest.mark.parametrize("method", ["worst_case", "rss"])
def test_many_rows_reach_the_lagrange_solution(method):
    prices, power = np.random.default_rng(0).uniform(1, 10, 300), 1 + (method == "rss")
    rows = [row(0.1, cost=Cost(price, exponent=1)) for price in prices]
    best = prices ** (1 / (1 + power))
    best *= 2 / np.linalg.norm(best, power)
    found = allocate(study(rows, -2, 2), method=method)
    assert found.cost_after == approx((0.1 * prices / best).sum(), rel=1e-6)
    rounded = allocate(study(rows, -2, 2), method=method, rounding="preferred")
    assert found.cost_after < rounded.cost_after < 1.02 * found.cost_after


def test_the_trade_off_runs_through_the_worked_case():
    rows = [row(0.1, cost=Cost(10 * k, exponent=1)) for k in (1, 4, 9)]
    found = frontier(Target(study(rows, -0.24, 0.24), "worst_case"), 0, [])
    assert (found.allowed, found.today.holds, found.today.cost) == approx((0.24, 0.3, 140))
    assert [x.cost * x.holds for x in found.curve] == approx([120 * 0.3] * 12, rel=1e-3)


def two_gaps(first, second):
    rows = tuple(Row(id=x, name=x, nominal="10", tolerance="0.05") for x in "abc")
    gaps = (
        RequirementDraft(name="One", directions={"a": "+", "b": "-"}, **first),
        RequirementDraft(name="Two", directions={"a": "+", "c": "-"}, **second),
    )
    return Draft(rows=rows, requirements=gaps)


def test_nominals_move_for_all_requirements_together():
    # The first wants a 0.1 larger, and the second 0.06 smaller.
    draft = two_gaps({"lower": "-0.1", "upper": "0.3"}, {"lower": "-0.26", "upper": "0.14"})
    target = Target(before := build_study(draft), "worst_case")
    assert [(x.row.id, x.change) for x in best_shifts(target, ["a"])] == [("a", approx(0.02))]
    changes = {item.row.id: item.change for item in best_shifts(target)}
    after = analyze(build_study(with_nominals_moved(draft, before, changes)))
    assert [item.nominal for item in after.requirements] == approx([0.1, -0.06])
    assert best_shifts(Target(after.study, "worst_case")) == []


def test_a_single_limit_asks_only_for_enough_room():
    draft = two_gaps({"lower": "0"}, {"lower": "-1"})
    (shift,) = best_shifts(Target(build_study(draft), "worst_case"), ["a"])
    assert 0.1 <= shift.change < 0.11
