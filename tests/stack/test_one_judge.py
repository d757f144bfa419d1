"""Where two features meet. Expected values are normal tails, or counts of plain samples."""

import json
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tolcore import Correlation, Dimension, Process, Requirement, Study, allocate, analyze
from tolcore.cli import main


def verdict(rows, directions=None, *, study=(), **limits):
    signs = dict(zip((row.name for row in rows), directions or [1] * len(rows), strict=True))
    gap = Requirement("Gap", {} if "formula" in limits else signs, **limits)
    return analyze(Study(rows, [gap], **dict(study))).requirements[0]


def row(name, nominal, t, **more):
    return Dimension(name, nominal, -t, t, unit="mm", **more)


def outside(mean, sd, lower, upper):
    return 1e6 * (stats.norm.cdf(lower, mean, sd) + stats.norm.sf(upper, mean, sd))


HOT_AND_COLD = {"conditions": ["hot: 80", "cold: -40"]}
HOUSED = [row("Housing", 50.1, 0.06, alpha=23), row("Shaft", 50, 0.04, alpha=11.5)]


def test_some_fail_hot_and_others_cold():
    found = verdict(
        HOUSED, [1, -1], lower=-0.012, upper=0.212, target="1000 ppm", study=HOT_AND_COLD
    )
    move, sd = 60e-6 * (50.1 * 23 - 50 * 11.5), np.hypot(0.06, 0.04) / 3
    assert found.verdict.ppm == approx(2 * outside(0.1 + move, sd, -9, 0.212), rel=0.002)
    assert found.verdict.headline == "Fails its target, 1000 ppm, over all its conditions"
    assert {x.verdict.status for x in found.conditions.values()} == {"pass"}


def test_a_distance_fails_hot_on_one_side_and_cold_on_the_other():
    rows = [HOUSED[0], row("Shaft", 50.1, 0.04, alpha=11.5)]
    found = verdict(rows, formula="abs(Housing - Shaft)", upper=0.11, study=HOT_AND_COLD)
    one_side = outside(60e-6 * 50.1 * 11.5, np.hypot(0.06, 0.04) / 3, -9, 0.11)
    assert found.verdict.ppm == approx(2 * one_side, rel=0.05)


def test_an_allocation_meets_its_rate_in_all_conditions_together():
    gap = Requirement("Gap", {"Housing": 1, "Shaft": -1}, lower=-0.012, upper=0.212)
    (after,) = allocate(Study(HOUSED, [gap], **HOT_AND_COLD), ppm=100).requirements
    assert 98 < after.verdict.ppm <= 100.001


@pytest.mark.parametrize("seed", range(25))
def test_the_worst_drift_is_the_worst_of_all_corners(seed):
    rng = np.random.default_rng(seed)
    t, eta, cpk = np.exp(rng.normal(-2, 1, 5)), rng.uniform(0, 0.5, 5), rng.uniform(0.7, 1.7, 5)
    signs, lots = rng.choice([-1, 1], 5), rng.choice(["", "", "", "a"], 5)
    reach = rng.uniform(0.8, 1.6, 2) * np.hypot.reduce(t / cpk)
    rows = [
        row(f"d{n}", 0, t[n], mean_shift=eta[n], process=Process(cpk=cpk[n]), same_lot=lots[n])
        for n in range(5)
    ]
    corners = (np.array(x) for x in product((-1, 0, 1), repeat=5))
    worst = max(
        outside(
            signs @ (x * eta * t),
            np.hypot.reduce(t * (1 - abs(x) * eta) / 3 / cpk),
            -reach[0],
            reach[1],
        )
        for x in corners
        if len(set(x[lots == "a"])) < 2
    )
    found = verdict(rows, signs.tolist(), lower=-reach[0], upper=reach[1])
    assert found.verdict.ppm == approx(worst, rel=1e-3)


def test_a_dominant_row_does_most_harm_centred():
    rows = [row(f"d{n}", 2, t, mean_shift=0.3) for n, t in enumerate([0.2, 0.03, 0.03, 0.03, 0.03])]
    found = verdict(rows, lower=9.74, upper=10.26, target="450 ppm").verdict
    assert (found.status, found.ppm) == ("fail", approx(511.0, abs=0.05))


@pytest.mark.parametrize(("lot", "half_width"), [("", 2.293), ("yes", 2.986), ("no", 2.293)])
def test_the_parts_of_one_lot_share_a_shift(lot, half_width):
    found = verdict([row("Disc", 10, 1, quantity=4, mean_shift=0.2, same_lot=lot)])
    assert found.method("mean_shift_rss").half_width == approx(half_width, abs=5e-4)


def test_what_is_stated_and_not_counted_is_said():
    rows = [row("A", 5, 0.1, same_lot="a"), row("B", 5, 0.1, process=Process("uniform", cpk=2))]
    lot, cpk, method = verdict(rows, lower=9, target="RSS").verdict.left_out
    assert ("lot of “A”" in lot, "Cpk of “B”" in cpk, "“B”" in method) == (True, True, True)


def test_sorted_rows_drift():
    rows = [row("Bore", 20.015, 0.015, mean_shift=0.4), row("Pin", 20.005, 0.015, mean_shift=0.4)]
    found = verdict(rows, [1, -1], lower=0.001, upper=0.019, groups=(3, "Bore", "Pin"))
    bores, pins = np.random.default_rng(1).normal([[0.006], [-0.006]], 0.003, (2, 10**6))
    gaps = []
    for low in (-0.015, -0.005, 0.005):
        own = [x[(x > low) & (x <= low + 0.01)] for x in (bores, pins)]
        gaps.append(0.01 + np.subtract(*(x[: min(map(len, own))] for x in own)))
    gaps = np.concatenate(gaps)
    assert found.verdict.ppm == approx(1e6 * np.mean(abs(gaps - 0.01) > 0.009), rel=0.03)
    assert found.left_over == approx(1 - len(gaps) / 1e6, abs=0.005)


def measured(tmp_path, capsys, values, *flags, direction="+"):
    (chain := tmp_path / "chain.csv").write_text(
        f"name,nominal,tolerance,direction\nA,10,0.05,+\nB,5,0.05,{direction}"
    )
    lines = (",".join("" if np.isnan(x) else f"{x:.4f}" for x in pair) for pair in values)
    (path := tmp_path / "values.csv").write_text("\n".join(["A,B", *lines]))
    main(
        ["analyze", str(chain), "--measurements", str(path), "--samples", "1000", "--json", *flags]
    )
    return json.loads(capsys.readouterr().out)["requirements"][0]["verdict"]


def test_rows_that_correlate_do_not_pass_until_the_study_says_how_they_are_built(tmp_path, capsys):
    values = np.random.default_rng(2).multivariate_normal(
        [10, 5], 1e-4 * np.array([[1, 0.9], [0.9, 1]]), 400
    )
    values[3, 0] = np.nan  # which must not shift the later pairs
    flags = "--lower", "14.93", "--upper", "15.07", "--target", "100 ppm"
    found = measured(tmp_path, capsys, values, *flags)
    assert (found["status"], found["doubts"]) == ("unsure", ["“A” and “B” may be built as pairs"])
    statuses = [
        measured(tmp_path, capsys, values, *flags, "--correlate", "A", "B", rho)["status"]
        for rho in ("0", "0.9")
    ]
    assert statuses == ["pass", "fail"]
    values[:, 1] = np.random.default_rng(3).permutation(values[:, 1])
    assert measured(tmp_path, capsys, values, *flags)["status"] == "pass"


def test_a_measured_row_that_is_sorted_gets_its_interval(tmp_path, capsys):
    flags = "--lower", "4.975", "--upper", "5.025", "--groups", "3", "A", "B"
    rng, widths = np.random.default_rng(4), []
    for count in (40, 4000):
        found = measured(
            tmp_path, capsys, rng.normal([10, 5], 0.012, (count, 2)), *flags, direction="-"
        )
        low, high = found["ppm_interval"]
        assert low < found["ppm"] < high
        widths.append(high - low)
    assert widths[0] > 4 * widths[1]


@pytest.mark.parametrize(
    ("lower", "target", "status"),
    [
        (449.79, "", "statistical"),
        (449.79, "worst case", "unsure"),
        (449.78, "worst case", "pass"),
        (449.82, "100 ppm", "unsure"),
    ],
)
def test_nothing_passes_within_what_a_3d_chain_leaves_out(lower, target, status):
    tilt = Dimension("Tilt", 0, -0.5, 0.5, unit="°", step="ry")
    rows = [row("Base", 50, 0.1, step="z"), tilt, row("Post", 400, 0.1, step="z")]
    # The least is 49.9 + 399.9·cos 0.5° = 449.785.
    assert verdict(rows, formula="end_z", lower=lower, target=target).verdict.status == status


def test_the_share_of_bolts_that_do_not_go_in_stands_in_the_verdict():
    play = Dimension("Play", 0, 0, 0, callout="float [Hole] [Bolt]", unit="mm")
    found = verdict([row("Hole", 10.1, 0.09), row("Bolt", 10, 0.12), play], [0, 0, 1], upper=1)
    assert stats.norm.cdf(-0.1 / 0.05) == approx(0.023, abs=5e-4)
    assert found.verdict.headline.endswith("“Bolt” may not go in, in about 2.3 %")


def test_a_rate_that_is_asked_for_is_a_target():
    rows = [row(name, 10, t, mean_shift=0.3) for name, t in (("A", 0.2), ("B", 0.1))]
    pair = [Correlation("A", "B", 0.3)]
    asked, typed = (
        allocate(
            Study(
                rows,
                [Requirement("Gap", {"A": 1, "B": 1}, lower=19.8, target=x)],
                correlations=pair,
            ),
            ppm=ppm,
        )
        for x, ppm in (("", 100), ("100 ppm", None))
    )
    assert asked.half_widths == typed.half_widths
    assert asked.requirements[0].verdict.ppm == approx(100, rel=0.01)


def test_a_proposal_that_fails_its_verdict_warns():
    rows = [row(f"d{n}", 0, 0.1, process=Process("uniform")) for n in range(5)]
    gap = Requirement("Gap", {x.name: 1 for x in rows}, lower=-0.3, upper=0.3)
    (warning,) = allocate(Study(rows, [gap]), method="rss").warnings
    assert "does not pass its verdict" in warning
