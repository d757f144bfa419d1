"""A scenario says so when a change does not do what it seems to."""

import pytest

from tests.review.test_what_if import MOTOR, variants
from tolcore import InputError, allocate
from tolcore.draft.build import build_study
from tolcore.draft.scenarios import adopted, with_change, with_direction, with_row_tried
from tolcore.files.chain_table import read_any
from tolcore.measuring.matching import ppk_of_target
from tolcore.model.formatting import significant
from tolcore.output.card import answer_card
from tolcore.output.cost import proposal_card
from tolcore.output.scenario import scenario_card, scenario_doubts


def card(draft):
    both = variants(draft)
    cards = (answer_card(variant.judgement) for variant in both)
    return scenario_card(*cards, list(scenario_doubts(draft, *both)))


def test_an_added_row_that_counts_in_nothing_does_not_pass_in_green():
    draft = with_row_tried(MOTOR.with_requirement(0, lower="0", upper="1"), 0)
    added = draft.what_if.added[-1].id
    draft = with_change(draft, added, name="Clip", nominal="0", tolerance="0.01")
    assert card(draft).tone == "pass"
    idle = card(with_direction(draft, 0, added, "0"))
    assert (idle.tone, idle.doubts) == ("unsure", ["No result counts “Clip”. Give it a direction."])


@pytest.mark.parametrize(
    ("text", "share", "is_doubted"),
    [
        ("0.03", 0.03, True),
        ("3 %", 0.03, False),
        ("0.03 mm", 0.375, False),
        ("30 µm", 0.375, False),
    ],
)
def test_a_mean_shift_is_a_share_unless_it_has_a_unit(text, share, is_doubted):
    draft = with_change(MOTOR, "housing", mean_shift=text)
    assert build_study(adopted(draft)).dimensions[2].mean_shift == pytest.approx(share)
    assert any("For a length, type 0.03 mm" in x for x in card(draft).doubts) == is_doubted


def test_a_mean_shift_beyond_the_tolerance_is_refused():
    with pytest.raises(InputError, match=r"from 0 to 0\.08 mm"):
        build_study(MOTOR.with_row("housing", mean_shift="0.1 mm"))


@pytest.mark.parametrize(("title", "cell"), [("(mm)", "0.04"), ("[µm]", "40"), ("%", "40")])
def test_a_files_title_gives_the_unit_of_its_mean_shifts(title, cell):
    table = f"name,nominal,tolerance,direction,Mean shift {title}\nA,10,0.1,+,{cell}\nB,9,0.1,-,\n"
    first, second = build_study(read_any(table.encode(), "chain.csv").draft).dimensions
    assert (first.mean_shift, second.mean_shift) == (pytest.approx(0.4), None)


def test_a_proposal_says_that_it_needs_a_smaller_drift():
    study = build_study(MOTOR.with_row("housing", mean_shift="0.04 mm"))
    found = allocate(study, method="worst_case")
    drift = significant(found.half_widths["Housing"] / 2, 3)
    (doubt,) = proposal_card(found, "").doubts
    assert doubt == f"Holds only if the mean shift shrinks too: “Housing” to {drift} mm."


@pytest.mark.parametrize(("target", "ppk"), [("Cpk 1.67", 1.67), ("2700 ppm", 1), ("RSS", 0)])
def test_measured_assemblies_must_show_their_requirements_target(target, ppk):
    assert ppk_of_target(target) == ppk
