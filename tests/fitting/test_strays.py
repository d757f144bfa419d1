"""A smooth fit must not explain away a bad part."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tolcore import analyze, fit, load_study


def lot(seed, bad=9.945):
    return np.append(np.random.default_rng(seed).normal(10, 0.01, 124), bad).round(3)


@pytest.mark.parametrize("seed", range(6))
def test_a_lot_with_a_bad_part_does_not_pass(seed):
    bad = [9.948, 10.053][seed % 2]
    verdict = fit(lot(seed, bad), lower=9.95, upper=10.05).verdict
    exact = stats.binomtest(1, 125).proportion_ci()
    assert verdict.status == "unsure"
    assert verdict.ppm_interval == pytest.approx((1e6 * exact.low, 1e6 * exact.high), rel=1e-6)
    assert verdict.ppk_interval[0] < 1
    assert verdict.derived.lower <= bad <= verdict.derived.upper
    assert "more parts lie outside the limits than the fit expects" in verdict.doubts


def test_as_many_outside_as_the_fit_expects_are_no_doubt():
    values = stats.norm(10, 0.015).ppf((np.arange(20_000) + 0.5) / 20_000)
    verdict = fit(values, lower=9.95, upper=10.05).verdict
    assert (verdict.status, verdict.doubts) == ("pass", ())
    assert verdict.derived.lower <= values.min() < 9.95


def test_the_doubt_travels_to_the_assembly(tmp_path):
    (tmp_path / "chain.csv").write_text("name,nominal,tolerance\nPin,10,0.05\nCap,5,0.001\n")
    (tmp_path / "lot.csv").write_text("\n".join(["Pin", *map(str, lot(0, 10.055))]))
    study = load_study(tmp_path / "chain.csv", measurements=[tmp_path / "lot.csv"])
    limits = replace(study.requirements[0], lower=14.95, upper=15.05, target="5000 ppm")
    verdict = analyze(replace(study, requirements=[limits])).requirements[0].verdict
    assert verdict.status == "unsure"
    assert verdict.ppm_interval[1] == pytest.approx(43_767, rel=0.1)
    assert any("more parts lie outside" in doubt for doubt in verdict.doubts)
