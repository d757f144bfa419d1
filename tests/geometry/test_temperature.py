import json

import pytest
from pytest import approx

from tests.geometry.chains import HEADER, HOUSING, analysed, typed, worst_case
from tolcore import InputError, allocate, analyze
from tolcore.cli import main
from tolcore.cost.centring import best_shifts
from tolcore.cost.target import Target
from tolcore.draft.build import build_study
from tolcore.geometry.temperature import parse_condition
from tolcore.model.materials import parse_expansion
from tolcore.stack.conditions import temperature_range

CONDITIONS = ["hot: 120", "cold: -40", "warm-up: 30; steel 90"]


@pytest.mark.parametrize(
    ("name", "ends", "sd", "ppm"),
    [
        ("20 °C", (0.07, 0.35), 0.024037, 0),
        ("cold", (-0.012814, 0.266924), 0.024012, 666.1),
        ("hot", (0.208023, 0.488460), 0.024078, 0),
        ("warm-up", (0.001085, 0.281253), 0.024050, 75.1),
    ],
)
def test_the_housing_in_each_condition(name, ends, sd, ppm):
    found = analysed(HOUSING.format(""), 0.05, conditions=CONDITIONS).conditions[name]
    assert worst_case(found) == approx(ends, abs=1e-6)
    assert found.method("rss").sd == approx(sd, abs=1e-6)
    assert found.verdict.ppm == approx(ppm, abs=0.06)


def test_the_verdict_is_that_of_the_worst_condition(tmp_path, capsys):
    (path := tmp_path / "chain.csv").write_text(HEADER + HOUSING.format(""))
    flags = [word for text in CONDITIONS for word in ("--condition", text)]
    flags += ["--lower", "0.05", "--samples", "1000", "--json"]
    assert main(["analyze", str(path), *flags, "--check", "worst_case"]) == 1
    (found,) = json.loads(capsys.readouterr().out)["requirements"]
    assert [item["name"] for item in found["conditions"]] == ["hot", "cold", "warm-up", "20 °C"]
    assert found["verdict"]["headline"] == found["conditions"][1]["verdict"]["headline"]
    assert found["verdict"]["ppm"] == approx(666.1, abs=0.06)


def test_an_uncertain_expansion():
    found = analysed(HOUSING.format(" ±10%"), 0.05, conditions=["cold: -40"])
    assert worst_case(found) == approx((-0.037639, 0.291750), abs=1e-6)
    assert sum(item.variance_share for item in found.contributions) == approx(1)


def test_the_range_in_which_the_worst_case_holds():
    # The ends are 0.07 and 0.35 at 20 °C, and move by 1.3802 and 1.3846 µm/K.
    study = build_study(typed(HOUSING.format(""), 0.05, 0.4, conditions=["a: 0"], target="wc"))
    assert temperature_range(study, study.requirements[0]) == (6, 56)


def test_a_float_takes_its_sizes_at_temperature_and_a_bonus_at_20():
    rows = "Hole,100.2,0,0,,23\nPin,100,0,0,,11.5\nPlay,0,float [Hole] [Pin],+\n"
    found = analysed(rows + "Axis,0,position 0 MMC hole [Hole],+", conditions=["hot: 120"])
    play = (100.2 * 1.0023 - 100 * 1.00115) / 2
    assert worst_case(found.conditions["hot"]) == approx((-play, play))


def test_an_allocation_passes_in_every_condition():
    study = build_study(typed(HOUSING.format(""), 0.05, conditions=CONDITIONS))
    assert worst_case(allocate(study).requirements[0].conditions["cold"])[0] == approx(0.05)


@pytest.mark.parametrize("text", ["cold: -40", "cold:−40°C", "cold: -40 °F", "cold: 233.15 K"])
def test_ways_to_type_a_temperature(text):
    assert parse_condition(text).celsius == approx(-40)


@pytest.mark.parametrize("text", ["23", "23e-6", "Aluminum", "23,0 ppm/K", "23 µm/(m·K)"])
def test_ways_to_type_an_expansion(text):
    assert parse_expansion(text).alpha == approx(23)


@pytest.mark.parametrize(
    ("rows", "condition", "words"),
    [
        ("A,5,0.1,+", "cold: -40", "Row “A”, alpha: A length needs its expansion"),
        ("A,5,0.1,+,,stel", "cold: -40", "Did you mean “steel”?"),
        ("A,5,0.1,+,,23,shaft", "warm: 30; shft 90", "Did you mean “shaft”?"),
        ("A,5,0.1,+,,23", "range: -40 to 120", "is not a temperature"),
        ("A,5,0.1,+,,23", "cold: -400", "out of range"),
    ],
)
def test_what_is_refused(rows, condition, words):
    with pytest.raises(InputError) as raised:
        analysed(rows, conditions=[condition])
    assert words in str(raised.value)


def test_a_column_of_materials_does_no_harm_without_a_condition():
    assert worst_case(analysed("A,5,0.1,+,,6061-T6")) == approx((4.9, 5.1))


def test_a_bolt_that_seizes_in_the_cold_is_no_plain_pass():
    rows = "Hole,100.05,+0.02/0,0,,23\nBolt,100,0/-0.02,0,,11.5\nPlay,0,float [Hole] [Bolt],+"
    study = build_study(typed(rows, -0.05, 0.05, conditions=["cold: -60"]))
    analysis = analyze(study)
    assert "“Bolt” may not go in" in analysis.requirements[0].verdict.headline
    assert "in about 100 % of the assemblies at “cold”" in analysis.warnings[0]
    # The least play, 0.05, shrinks by 1.151 µm/K.
    assert temperature_range(study, study.requirements[0])[0] == -23


def test_centring_does_not_shrink_the_parts_to_shrink_their_growth():
    draft = typed("A,100,0.05,+,,23\nB,99.8,0.03,-,,11.5", 0.07, 0.4, conditions=["c: -40"])
    (shift,) = best_shifts(Target(build_study(draft), "worst_case"))
    assert shift.change == approx(0.07, abs=0.002)  # the centres 0.131 and 0.2, about 0.235
