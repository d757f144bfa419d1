"""Rows whose middle moves with their tolerance: one-sided ones, and ISO classes."""

import itertools
import math
import random
from contextlib import suppress

import pytest

from tolcore import Cost, Dimension, InputError, Process, Quote, Requirement, Study, allocate
from tolcore.cost.centring import best_shifts
from tolcore.cost.frontier import frontier
from tolcore.cost.target import Target
from tolcore.draft.build import build_study
from tolcore.draft.scenarios import with_nominals_moved
from tolcore.files.chain_table import read_any
from tolcore.model.notation import parse_tolerance


def grades(letter):
    found = {}
    for grade in range(1, 19):
        with suppress(InputError):
            found[grade] = parse_tolerance(f"{letter}{grade}", 20, "mm")
    return found


@pytest.mark.parametrize("seed", range(24))
def test_classes_that_move_both_ends_against_brute_force(seed):
    rng = random.Random(seed)
    hole, shaft = rng.choice("KMNP"), rng.choice(["g", "js", "k", "p"])
    today = grades(hole)[7], grades(shaft)[6]
    centre = (sum(today[0]) - sum(today[1])) / 2 + rng.uniform(-0.004, 0.004)
    room = rng.uniform(0.008, 0.025)
    lower, upper = round(centre - room, 3), round(centre + room, 3)
    prices = [
        sum(math.sqrt((b - a) / (y - x)) for (a, b), (x, y) in zip(today, pair, strict=True))
        for pair in itertools.product(grades(hole).values(), grades(shaft).values())
        if pair[0][0] - pair[1][1] >= lower - 1e-9 and pair[0][1] - pair[1][0] <= upper + 1e-9
    ]
    rows = [
        Dimension("A", 20, *today[0], iso_class=f"{hole}7", cost=Cost(1)),
        Dimension("B", 20, *today[1], iso_class=f"{shaft}6", cost=Cost(1)),
    ]
    study = Study(rows, [Requirement("Fit", {"A": 1, "B": -1}, lower=lower, upper=upper)])
    if prices:
        assert allocate(study, rounding="it").cost_after == pytest.approx(min(prices))
    else:
        with pytest.raises(InputError):
            allocate(study, rounding="it")


def test_a_rate_is_met_although_tightening_a_one_sided_row_would_harm():
    rows = [
        Dimension("B", 20, -0.2, 0, process=Process("uniform"), cost=Cost(max_tolerance=0.1)),
        Dimension("C", 9.5, -0.05, 0.05),
    ]
    study = Study(rows, [Requirement("Length", {"B": 1, "C": 1}, upper=29.5, target="1000 ppm")])
    b, c = allocate(study, rounding="preferred").study.dimensions
    # The mean of the normal's positive part, over the uniform's width.
    assert 1e6 * (c.half_width / 3) / math.sqrt(2 * math.pi) / -b.lower <= 1000


def quoted_study():
    rows = [
        Dimension("A", 20, -0.1, 0, cost=Cost(quotes=[Quote("", 0.05, 1), Quote("", 0.01, 3)])),
        Dimension("B", 10, 0, 0.036, cost=Cost(quotes=[Quote("", 0.018, 1), Quote("", 0.004, 4)])),
        Dimension("C", 9.8, -0.033, 0.033, cost=Cost(2)),
    ]
    return Study(rows, [Requirement("Gap", {"A": 1, "B": -1, "C": -1}, lower=0.15, upper=0.22)])


def test_a_shift_suits_the_tolerances_that_pass():
    # With A at 0/-0.02 and B at +0.008/0, the gap's middle is 0.186, and its limits' is 0.185.
    shifts = best_shifts(Target(quoted_study(), "worst_case", rounding="preferred"))
    assert sum(abs(shift.change) for shift in shifts) < 0.002


def test_a_proposal_that_passes_is_drawn_inside_the_target():
    found = allocate(quoted_study(), rounding="preferred")
    picture = frontier(found.target, 0, [found.scales])
    assert (picture.centre, picture.allowed) == pytest.approx((0.185, 0.035))
    assert 0 < picture.proposals[0].holds <= 0.035 + 1e-9 < picture.today.holds


def test_a_moved_class_keeps_its_deviations():
    draft = read_any(b"name,nominal,tolerance\nBore,30,H7", "chain.csv").draft
    moved = with_nominals_moved(draft, build_study(draft), {draft.rows[0].id: 0.03})
    assert moved.rows[0].tolerance == "+0.021/0"


def test_semicolons_in_quoted_cells_do_not_part_the_columns():
    text = 'name,nominal,tolerance,quotes\nA,20,0.05,"turn ±0.05 1; grind ±0.01 3"\n'
    (row,) = build_study(read_any(text.encode(), "chain.csv").draft).dimensions
    assert [quote.price for quote in row.cost.quotes] == [1, 3]


def test_a_refusal_does_not_round_the_best_result_onto_the_limit():
    rows = [
        Dimension("Room", 10.2, -0.0001, 0.0001, unit="mm", cost=Cost(fixed=True)),
        Dimension("Bearing", 10, -0.3, 0, unit="mm", cost=Cost(fixed=True)),
    ]
    gap = Requirement("Gap", {"Room": 1, "Bearing": -1}, lower=0.2, upper=0.6)
    with pytest.raises(InputError, match=r"is 0\.1999 to 0\.5001 mm, against 0\.2 to"):
        allocate(Study(rows, [gap]), method="worst_case")
