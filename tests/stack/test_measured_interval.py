"""The doubt about measured rows' fits, in the assembly's rate and verdict."""

import json

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.fitting.test_verdict import evenly
from tolcore import analyze, load_study
from tolcore.cli import main
from tolcore.draft.build import build_study
from tolcore.draft.records import CorrelationDraft, Draft, RequirementDraft
from tolcore.draft.row import Row
from tolcore.draft.stored_fit import StoredFit
from tolcore.measuring.matching import namesakes

# Three parts of σ = 0.01 break these limits at 100 ppm.
REACH = 0.01 * 3**0.5 * stats.norm.isf(50e-6)


def measured_row(name, values, family="normal", **parameters):
    parameters = parameters or {"mean": values.mean(), "sd": values.std(ddof=1)}
    fit = StoredFit(family=family, parameters=parameters, values=values.tobytes())
    return Row(id=name, name=name, nominal="10", tolerance="0.05", distribution="measured", fit=fit)


def chain(samples, **requirement):
    rows = tuple(map(measured_row, "abc", samples))
    limits = {"lower": f"{10 - REACH:.9f}", "upper": f"{10 + REACH:.9f}"}
    gap = RequirementDraft(directions={"a": "+", "b": "-", "c": "+"}, **limits | requirement)
    return Draft(rows=rows, requirements=(gap,))


def verdict(draft):
    return analyze(build_study(draft)).requirements[0].verdict


def parts(*sizes):
    return [evenly(stats.norm(10, 0.01), n, seed) + 1e-9 * seed for seed, n in enumerate(sizes)]


def test_the_interval_covers_the_true_rate():
    samples = np.random.default_rng(0).normal(10, 0.01, (50, 3, 30))
    intervals = [verdict(chain(three)).ppm_interval for three in samples]
    assert sum(low <= 100 <= high for low, high in intervals) >= 45
    assert np.median([high for _, high in intervals]) < 5000


def test_many_values_give_the_interval_of_the_delta_method():
    n, z = 20_000, stats.norm.isf(50e-6)
    spread = 1.96 / np.sqrt(2 * 3 * n)  # of the sum's σ, as a share
    expected = 2e6 * stats.norm.sf([z / (1 - spread), z / (1 + spread)])
    assert verdict(chain(parts(n, n, n))).ppm_interval == approx(expected, rel=0.04)


@pytest.mark.parametrize("other", ["formula", "correlated"])
def test_other_chains_get_the_interval_of_their_plain_sum(other):
    plain = chain(parts(40, 40, 40))
    if other == "formula":
        draft = plain.with_requirement(0, uses_formula=True, formula="a - b + c + 1e-9*a*b")
    else:
        draft = plain.with_correlation(CorrelationDraft(first="a", second="b", rho="0.001"))
    assert verdict(draft).ppm_interval == approx(verdict(plain).ppm_interval, rel=0.2)


def test_a_target_within_the_interval_is_unsure_and_names_the_part_to_measure():
    found = verdict(chain(parts(2000, 30, 2000), target="150 ppm"))
    assert found.status == "unsure"
    assert "measure more of “b”, which has 30 values" in found.detail
    assert verdict(chain(parts(2000, 2000, 2000), target="200 ppm")).status == "pass"


def test_uniform_fits_promise_the_assembly_no_0_ppm():
    values = [evenly(stats.uniform(9.985, 0.03), 30, seed) + 1e-9 * seed for seed in range(3)]
    ends = {"centre": 10, "half_width": 0.0155}
    rows = tuple(
        measured_row(name, x, "uniform", **ends) for name, x in zip("abc", values, strict=True)
    )
    found = verdict(chain(values, lower="9.95", upper="10.05").but(rows=rows))
    assert found.ppm > 0
    assert found.ppm_interval[1] > 10


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (parts(60)[0] + np.linspace(-0.02, 0.02, 60), "not stable"),
        (parts(12)[0], "few"),
        (parts(80)[0] + np.tile([-0.03, 0.03], 40), "rejected"),
    ],
)
def test_doubts_travel_with_the_row(values, words):
    analysis = analyze(build_study(chain([values, *parts(100, 100)], lower="9", upper="11")))
    found = analysis.requirements[0].verdict
    assert (found.status, found.tone) == ("pass", "unsure")
    assert found.headline == "Fits; the measurements are in doubt"
    assert words in found.detail
    assert any(words in warning and "“a”" in warning for warning in analysis.warnings)


def test_names_match_whatever_their_case_and_signs_but_never_by_a_guess():
    names = ["Shaft length", "Bore 1.2", "Bore 12", "Pin", "PIN"]
    draft = Draft(rows=tuple(Row(id=name, name=name) for name in names))
    found = namesakes(draft, ["SHAFT_LENGTH", "bore-1-2", "pin", "Shaft"])
    assert found == {"SHAFT_LENGTH": "Shaft length", "bore-1-2": "Bore 1.2"}


@pytest.fixture
def files(tmp_path):
    rows = "name,nominal,tolerance,direction\nA,10,0.05,+\nB,10,0.06,-"
    (tmp_path / "chain.csv").write_text(rows)

    def write(header, *columns):
        lines = (",".join(f"{x:.5f}" for x in line) for line in zip(*columns, strict=True))
        (tmp_path / "parts.csv").write_text("\n".join([header, *lines]))
        return [str(tmp_path / "chain.csv"), "--measurements", str(tmp_path / "parts.csv")]

    return write


def test_the_command_line_fits_each_characteristic_to_its_row(files, capsys):
    first, second = parts(50, 50)
    arguments = files("a [µm],Other", 1000 * (first + 0.01), second)
    assert main(["analyze", *arguments, "--upper", "0.08", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    (gap,) = printed["requirements"]
    expected = 1e6 * stats.norm(0.01, np.hypot(first.std(ddof=1), 0.02)).sf(0.08)
    assert gap["verdict"]["ppm"] == approx(expected, rel=1e-3)
    assert gap["verdict"]["ppm_interval"][1] > 1.3 * expected
    assert gap["methods"]["worst_case"]["upper"] == approx(0.11)
    assert "“Other”" in printed["warnings"][0]
    study = load_study(arguments[0], measurements=arguments[2:])
    assert study.dimensions[0].deviation.mean == approx(0.01)


@pytest.mark.parametrize(
    ("header", "offset", "words"), [("A", -10, "deviations"), ("C", 0, "No row has the name")]
)
def test_values_that_belong_to_no_row_are_refused(files, capsys, header, offset, words):
    assert main(["analyze", *files(header, parts(50)[0] + offset)]) == 2
    assert words in capsys.readouterr().err
