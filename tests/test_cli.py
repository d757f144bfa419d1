import json

import pytest

from tests.chains import HOUSING_CSV
from tests.fitting.test_derivation import RELAYS
from tolcore.cli import main

KEYS = [
    "worst_case", "rss", "bender", "inflated_rss", "mean_shift", "mean_shift_reduced",
    "mean_shift_rss", "mean_shift_tradeoff", "six_sigma", "convolution", "monte_carlo",
]  # fmt: skip


@pytest.fixture
def run(tmp_path, capsys):
    def run(command, content, *flags):
        path = tmp_path / "input.csv"
        path.write_text(content, encoding="utf-8")
        code = main([command, str(path), *flags])
        out, err = capsys.readouterr()
        return code, json.loads(out) if "--json" in flags and out else out, err

    return run


def test_analyze_json(run):
    code, out, _ = run("analyze", HOUSING_CSV, "--json", "--lower", "-0,05", "--samples", "20000")
    (gap,) = out["requirements"]
    assert (code, gap["nominal"], list(gap["methods"])) == (0, pytest.approx(0.1), KEYS)
    worst = gap["methods"]["worst_case"]
    assert (worst["lower"], worst["upper"]) == pytest.approx((0.03, 0.15))
    assert (worst["sd"], worst["ppm"], worst["passes"]) == (None, None, True)


def test_analyze_table(run):
    assert "0.03 to 0.15" in run("analyze", HOUSING_CSV)[1]


@pytest.mark.parametrize(("method", "code"), [("worst_case", 1), ("rss", 0)])
def test_check_sets_the_exit_code(run, method, code):
    assert run("analyze", HOUSING_CSV, "--lower", "0.05", "--check", method)[0] == code


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (HOUSING_CSV.replace("3.5", "3.x"), [], "Row 3 “Spacer”, nominal"),
        (HOUSING_CSV, ["--coverage", "2"], "coverage"),
        (HOUSING_CSV, ["--lower", "2", "--upper", "1"], "above the upper"),
        (HOUSING_CSV, ["--samples", "1e9"], "out of range"),
        (HOUSING_CSV, ["--check", "rss"], "no limits"),
        (HOUSING_CSV, ["--surprise"], "unrecognized"),
    ],
    ids=lambda value: "",
)
def test_bad_input_is_one_message_and_exit_2(run, content, flags, message):
    code, out, err = run("analyze", content, *flags)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_fit(run):
    content = "Relay;Voltage [V]\n" + "".join(
        f"{n};{x}\n".replace(".", ",") for n, x in enumerate(RELAYS, start=1)
    )
    code, document, _ = run("fit", content, "--upper", "6,8", "--json")
    (found,) = document["characteristics"]
    assert (code, found["name"], found["n"], found["recommended"]) == (0, "Voltage", 50, "normal")
    assert found["fits"]["weibull"]["parameters"] == pytest.approx(
        {"shape": 22.33320, "scale": 6.293074}
    )
    assert found["fits"]["normal"]["ppm"] == pytest.approx(15_340, abs=10)
    assert set(found["fits"]["weibull"]["chi_square"]) == {"statistic", "df", "p_value"}
    _, document, _ = run("fit", content, "--family", "weibull", "--column", "voltage", "--json")
    assert list(document["characteristics"][0]["fits"]) == ["weibull"]
    code, _, message = run("fit", content, "--column", "Volts")
    assert (code, "Did you mean “Voltage”" in message) == (2, True)


def test_allocate(run):
    content = "Name;Nominal;Tol;Cost (€);Cost exponent;Fixed\n"
    content += "A;1;0,1;10;1;\nB;1;0,1;40,00 €;1;no\nC;1;0,1;90;1;\nD;1;0,05;;;yes\n"
    flags = "--method", "worst_case", "--strategy", "least_cost", "--lower", "3.65", "--upper"
    code, document, _ = run("allocate", content, *flags, "4.35", "--json")
    assert [row["half_width"] for row in document["dimensions"]] == [0.05, 0.1, 0.15, 0.05]
    assert (code, document["cost_before"], document["cost_after"]) == pytest.approx((0, 140, 120))
    assert "Cost today (€)" in run("allocate", content, *flags, "4.35", "--step", "0.01")[1]
    code, _, message = run("allocate", content, *flags, "4.04")
    assert (code, "fixed or have no cost: “D”" in message) == (2, True)


DIVIDER_CSV = (
    "name,nominal,tolerance,distribution,unit\nR1,100,3%,,Ω\nR2,100,3%,,Ω\nUref,5,0.025,uniform,V"
)


def test_formula_and_correlate(run):
    flags = "--json", "--formula", "-Uref*R2/(R1+R2)", "--correlate", "r1", "R2", "0,9"
    (result,) = run("analyze", DIVIDER_CSV, *flags)[1]["requirements"]
    assert (result["nominal"], result["unit"]) == (-2.5, "")
    assert result["methods"]["inflated_rss"]["sd"] == pytest.approx(0.0091287, rel=1e-5)
    assert result["methods"]["convolution"]["sd"] == pytest.approx(0.0091287, rel=1e-5)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ((), "V cannot be added"),
        (("--formula", "9^9^9^9"), "no usable result"),
        (("--formula", ""), "formula is missing"),
        (("--formula", "R1", "--correlate", "R1", "R3", "1"), "Did you mean"),
        (("--formula", "R1", "--correlate", "R1", "R2", "-1.5"), "out of range"),
    ],
)
def test_bad_formulas_and_correlations(run, flags, message):
    code, _, error = run("analyze", DIVIDER_CSV, *flags)
    assert (code, message in error) == (2, True), error


@pytest.mark.parametrize(("upper", "code"), [("0.15", 0), ("0.14", 1)])
def test_check_goes_by_the_true_extremes_where_there_is_no_derivative(run, upper, code):
    flags = "--formula", "hypot(x,y)", "--upper", upper, "--check", "worst_case"
    assert run("analyze", "name,nominal,tolerance\nx,0,0.1\ny,0,0.1", *flags)[0] == code


def test_a_question_names_the_flag_that_settles_it(run):
    text = "No,Bore\nQux,20.1\n1,20.013\n2,19.987\n3,20.004\n4,20.021\n"
    code, _, err = run("fit", text)
    assert (code, "--line-role" in err) == (2, True)
    code, out, _ = run("fit", text, "--line-role", "Qux", "upper_limit", "--json")
    (bore,) = out["characteristics"]
    assert (code, bore["n"], bore["upper"], out["warnings"]) == (0, 4, 20.1, [])


def test_a_tolerance_as_large_as_its_size_is_a_warning(run):
    text = "name,nominal,tolerance,direction\nBore,20,+21/0,+\nShaft,19.9,±0.01,-\n"
    (warning,) = run("analyze", text, "--json", "--samples", "2000")[1]["warnings"]
    assert "“Bore” is 20 +21/0" in warning


def test_one_part_is_held_against_its_limits(run):
    text = "Feature,Nominal,+Tol,-Tol,Actual\nBore,20,0.05,0.05,20.061\nDepth,5,0.1,0.1,5.032\n"
    code, out, _ = run("fit", text, "--json")
    assert (code, [item["within_limits"] for item in out["characteristics"]]) == (0, [False, True])


def test_subgroups_by_a_named_column(run):
    rows = [f"{'abc'[n // 2]},{x}" for n, x in enumerate([5.0, 5.2, 6.0, 6.2, 7.0, 7.2])]
    flags = ["--subgroup", "Tray", "--family", "normal", "--upper", "9", "--json"]
    (found,) = run("fit", "\n".join(["Tray,Bore", *rows]), *flags)[1]["characteristics"]
    # The mean range is 0.2, and d2 of two values is 1.128.
    cpk = (9 - 6.1) / (3 * 0.2 / 1.128)
    assert found["fits"]["normal"]["capability"][0]["cpk"] == pytest.approx(cpk, rel=1e-3)


@pytest.mark.parametrize(("target", "status", "code"), [("4σ", "pass", 0), ("5σ", "fail", 1)])
def test_the_verdict_goes_by_the_target(run, target, status, code):
    flags = ["--upper", "5.45", "--target", target, "--check", "verdict", "--samples", "2000"]
    found, out, _ = run("analyze", "name,nominal,tolerance\nPlate,5,0.3\n", *flags, "--json")
    verdict = out["requirements"][0]["verdict"]
    assert (found, verdict["status"], verdict["ppm"]) == (code, status, pytest.approx(3.3977, 1e-3))


def test_allocate_goes_by_the_target(run):
    flags = ["--upper", "5.4", "--target", "Cpk 2", "--json"]
    _, out, _ = run("allocate", "name,nominal,tolerance\nPlate,5,0.3\n", *flags)
    assert out["dimensions"][0]["half_width"] == pytest.approx(0.2, rel=1e-3)
