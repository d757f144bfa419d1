import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tolcore import InputError, analyze
from tolcore.api.measurements import with_finding
from tolcore.draft.adopting import with_new_row
from tolcore.draft.build import build_study
from tolcore.draft.measurements import Choice
from tolcore.draft.records import Draft, RequirementDraft
from tolcore.draft.row import Row
from tolcore.draft.stored_fit import Exclusion
from tolcore.files.study_file import dump_study, parse_study
from tolcore.measuring.selection import finding_of, fits_of, select
from tolcore.model.measured import Characteristic

SCORES = np.random.default_rng(0).normal(size=200)
VALUES = 10.02 + 0.04 * (SCORES - SCORES.mean()) / SCORES.std(ddof=1)
CHAIN = Draft(
    rows=(
        Row(id="a", name="A", nominal="10", tolerance="0.06"),
        Row(id="b", name="B", nominal="12", tolerance="0.09"),
    ),
    requirements=(RequirementDraft(lower="1.85", upper="2.15", directions={"a": "-", "b": "+"}),),
)


def adopted(family="normal", values=VALUES, unit="mm", row_id="a", adopt=False, **drawing):
    measured = Characteristic("A", values, np.arange(len(values)), unit, **drawing)
    selection = select(measured, Choice(family=family))
    selection = replace(selection, excluded=(Exclusion(line=7, value=99.5),))
    draft = CHAIN if row_id else with_new_row(CHAIN, measured, "-", 0)
    finding = finding_of(selection, fits_of(selection))
    return with_finding(draft, finding, row_id or draft.rows[-1].id, None, adopt_tolerance=adopt)


def result(draft):
    return analyze(build_study(draft)).requirements[0]


@pytest.mark.parametrize(("unit", "factor"), [("mm", 1), ("µm", 1000), ("in", 1 / 25.4)])
def test_each_method_reads_the_drawing_or_the_process(unit, factor):
    analysis = result(adopted(values=VALUES * factor, unit=unit))
    expected = {
        "worst_case": (2, 0.15),
        "rss": (2, math.hypot(0.06, 0.09)),
        "inflated_rss": (1.98, 0.15),
        "convolution": (1.98, 0.15),
        "six_sigma": (1.98, 4.5 * math.hypot(0.04, 0.0225)),
        "mean_shift": (1.98, 0.018 + math.hypot(0.12, 0.072)),
    }
    for key, (mean, half_width) in expected.items():
        assert (analysis.method(key).mean, analysis.method(key).half_width) == approx(
            (mean, half_width)
        )
    assert analysis.method("monte_carlo").sd == approx(0.05, rel=0.005)
    assert analysis.verdict.headline == "Fits only if parts are inspected"
    assert any("exceeds its drawing" in note for note in analysis.notes)


def test_a_stated_shift_moves_it_without_narrowing_it():
    shifted = result(adopted().with_row("a", mean_shift="0.5")).method("mean_shift")
    assert shifted.half_width == approx(0.03 + 0.018 + math.hypot(0.12, 0.072))


def test_the_empirical_distribution_is_the_sample():
    part = stats.norm(12 - VALUES, 0.03)
    expected = 1e6 * np.mean(part.cdf(1.85) + part.sf(2.15))
    assert result(adopted("empirical")).method("convolution").ppm == approx(expected, rel=1e-6)


@pytest.mark.parametrize("family", ["weibull", "weibull3", "lognormal", "uniform", "empirical"])
def test_convolution_and_monte_carlo_agree(family):
    analysis = result(adopted(family))
    assert analysis.method("monte_carlo").ppm == approx(analysis.method("convolution").ppm, rel=0.1)


def test_adopting_the_tolerance_and_adding_a_row():
    row = adopted(adopt=True).rows[0]
    # 3σ is 0.12, and 200 values need a little more to be sure of it.
    assert (row.nominal, row.tolerance) == ("10.02", "±0.15")
    longer = adopted(row_id=None)
    assert longer.rows[2].name == "A 2"
    assert result(longer).nominal == approx(2 - 10.02)


def test_a_new_row_keeps_a_one_sided_drawing():
    flatness = adopted(values=np.abs(SCORES) / 100, row_id=None, upper=0.1, natural_lower=0.0)
    assert (flatness.rows[2].nominal, flatness.rows[2].tolerance) == ("0", "+0.1/0")
    assert build_study(adopted(row_id=None, upper=10.5)).dimensions[2].maximum == 10.5
    assert build_study(adopted(row_id=None, lower=9.5)).dimensions[2].minimum == 9.5


def test_the_study_file_keeps_the_fit_the_values_and_the_exclusions():
    draft = adopted("weibull")
    assert parse_study(dump_study(draft)) == draft
    assert draft.rows[0].fit.values == VALUES.tobytes()


def test_volts_do_not_become_a_length():
    with pytest.raises(InputError, match="cannot be converted"):
        adopted(unit="V")
