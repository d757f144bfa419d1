"""A chain under the manual's titles is read as typed, whatever its numbers happen to equal."""

import math
import random

import pytest

from tests.files.test_chain_layouts import Part, drawn, high, low, number
from tests.files.test_chain_roles import HEADER, confirming, read, worst_case
from tolcore.files.roles import Question

NAMES = ["Seat", "Ring", "Race", "Case", "Clip", "Shim", "Hub", "Lid", "Cup", "Pin"]
SIZES = {
    "nominal,tolerance": lambda p: [number(p.nominal), drawn(p).lstrip("±")],
    "nominal,lower,upper": lambda p: [number(p.nominal), number(p.lower), number(p.upper)],
    "nominal,+tol,-tol": lambda p: [number(p.nominal), number(p.upper), number(-p.lower)],
    "nominal,min,max": lambda p: [number(p.nominal), low(p), high(p)],
    "min,max": lambda p: [low(p), high(p)],
}
DIRECTIONS = {
    "direction": lambda p: [number(p.sign * p.factor)],
    "direction,factor": lambda p: [{1: "+", -1: "-", 0: "0"}[p.sign], number(p.factor)],
    "factor": lambda p: [number(p.sign * p.factor)],
}


def factors(rng, count):
    if rng.random() < 0.3:  # they add up to 1 or to 100
        whole, cuts = rng.choice([1, 100]), sorted(rng.sample(range(1, 20), count - 1))
        return [whole * (b - a) / 20 for a, b in zip([0, *cuts], [*cuts, 20], strict=True)]
    usual = rng.choice([[1], [1, 1, 0.5], [1, 2, 0.5, 25]])
    return [rng.choice(usual) for _ in range(count)]


def coincident_chain(rng):
    """Few different numbers, and rows that equal the sum or the RSS of those above them."""
    sizes = rng.choice([[0], [0, 5, 10], [5, 10, 20], [1, 2, 3, 40]])
    signs = rng.choice([[1], [1, -1], [1, -1, -1, 0]])
    count, parts = rng.randint(2, 7), []
    for name, factor in zip(rng.sample(NAMES, count), factors(rng, count), strict=True):
        nominal, width = rng.choice(sizes), rng.choice([0.03, 0.05, 0.1, 0.12, 0.13, 0.2])
        used = [part for part in parts if part.sign]
        if 1 < len(used) < 5 and rng.random() < 0.4:
            nominal = abs(sum(part.middle for part in used))
            effects = [part.effect for part in used]
            width = rng.choice([width, sum(effects), float(f"{math.hypot(*effects):.2g}")])
        nominal, width = round(nominal, 4), round(width, 4)
        lower = 0 if rng.random() < 0.1 else -width
        parts.append(Part(name, nominal, lower, width, rng.choice(signs) if parts else 1, factor))
    return parts[::-1] if rng.random() < 0.2 else parts


def ends_of(parts):
    middle, worst = sum(p.middle for p in parts), sum(p.effect for p in parts if p.sign)
    return middle - worst, middle + worst


@pytest.mark.parametrize("sizes", SIZES)
def test_coincidences_change_nothing(sizes):
    rng = random.Random(sizes)
    for _ in range(60):
        parts, directions = coincident_chain(rng), rng.choice(list(DIRECTIONS))
        rows = [",".join([p.name, *SIZES[sizes](p), *DIRECTIONS[directions](p)]) for p in parts]
        text = "|".join([f"name,{sizes},{directions}", *rows])
        assert worst_case(read(text)) == ends_of(parts), text


def test_without_directions_a_row_is_never_asked_about_nor_left_out_unsaid():
    rng = random.Random(3)
    for _ in range(100):
        parts = [p for p in coincident_chain(rng) if p.sign]
        rows = [f"{p.name},{number(p.sign * p.nominal)},{drawn(p)}" for p in parts]
        imported = read(text := "|".join(["name,nominal,tolerance", *rows]))
        for part in parts:
            is_kept = any(row.name == part.name for row in imported.draft.rows)
            is_said = any(part.name in note for note in imported.notes)
            assert is_kept or (is_said and part.nominal), text


def test_a_chain_of_deviations_alone():
    imported = read(f"{HEADER}|Seat,0,0.04,0.5|Ring,0,0.14,-1|Race,0,0.14,-1|Case,0,0.1,1")
    assert (worst_case(imported), imported.draft.warnings) == ((-0.4, 0.4), ())


@pytest.mark.parametrize(
    ("last", "ends", "warning"),
    [("Shim", (3, 5), "read as a dimension"), ("End play", (1.5, 2.5), "left out")],
)
def test_a_last_row_that_equals_the_loop_goes_by_its_name(last, ends, warning):
    imported = read(f"{HEADER}|Frame,80,0.3,+|Core,78,0.2,-|{last},2,0.5,+")
    assert worst_case(imported) == ends
    assert warning in imported.draft.warnings[0]


@pytest.mark.parametrize("title", ["Body", "Unit", "Shape", "Family", "Factor", "Source"])
def test_the_only_column_of_words_holds_the_names(title):
    imported = read(f"{title},Nominal,Tolerance|Base,6,0.1|Post,12,0.05|Lid,2,0.1")
    assert [row.name for row in imported.draft.rows] == ["Base", "Post", "Lid"]
    assert worst_case(imported) == (19.75, 20.25)


def test_a_body_beside_names_stays_a_body():
    rows = read("No,Body,Nominal,Tolerance|1,Case,6,0.1|2,Shaft,12,0.05").draft.rows
    assert [(row.name, row.body) for row in rows] == [("1", "Case"), ("2", "Shaft")]


ROWS = "Frame,80,0.25,{}|Core,-50,0.15,{}|Lid,-28,0.1,{}"


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Sensitivity (%)", (50, 30, 20)),
        ("Sensitivity", ("65.8%", "23.7%", "10.5%")),
        ("% Factor", (66, 24, 11)),
        ("Sensitivity [%]", (50, -30, -20)),
    ],
)
def test_percentages_that_add_up_to_100_are_no_factors(title, cells):
    imported = read(f"Name,Nominal,Tolerance,{title}|" + ROWS.format(*cells))
    assert worst_case(imported) == (1.5, 2.5)
    assert f"Columns not used: “{title}”." in imported.notes


@pytest.mark.parametrize(
    "text",
    [
        "Name,Nominal,Tolerance,Sensitivity|" + ROWS.format(50, 30, 20),
        "Name,Nominal,Tolerance,Coefficient|" + ROWS.format(0.658, 0.237, 0.105),
        "Name,Nominal,Tolerance,Sensitivity %|" + ROWS.format(40, 30, 20),
        "Name,Nominal,Tolerance,Sensitivity %|Frame,80,0.3,60|Core,78,0.2,-40",
        f"{HEADER},Sensitivity|Frame,80,0.3,+,60|Core,78,0.2,-,40",
        "Name,Nominal,+Tol,-Tol,Dir|Frame,80,0.3,0.3,+|Core,78,0.2,-0.2,-",
        "Name,Nominal,+Tol,-Tol,Dir|Frame,79.6,0.7,0.1,+|Core,78,0.2,-0.2,-",
        "Name,Nominal,Abw. +,Abw. -,Dir|Frame,79.6,0.7,0.1,+|Core,78,0.2,-0.2,-",
    ],
)
def test_likely_shares_and_mixed_minus_signs_are_a_question(text):
    with pytest.raises(Question) as asked:
        read(text)
    assert worst_case(read(text, *confirming(asked.value.survey))) == (1.5, 2.5)


def test_a_factor_in_percent_is_a_hundredth():
    text = "Name,Nominal,Tolerance,Factor (%)|Frame,80,0.3,100|Core,156,0.4,-50"
    assert worst_case(read(text, {"4": "direction"})) == (1.5, 2.5)
