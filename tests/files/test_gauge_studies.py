"""A gauge study is one characteristic, in whichever way it is laid out."""

import random
import statistics
from itertools import product

import pytest

from tests.files.test_measurements import read, reading
from tolcore.files.roles import Answers, Question

PARTS, OPERATORS, TRIALS = "123456", "ABC", "123"
rng = random.Random(5)
SIZES = {part: rng.gauss(12, 0.04) for part in PARTS}
READINGS = {
    (p, o, t): round(rng.gauss(SIZES[p], 0.005), 3) for p, o, t in product(PARTS, OPERATORS, TRIALS)
}


def text(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def trials(p, o):
    return [READINGS[p, o, t] for t in TRIALS]


def parts_down(header):
    return text(header, ([p, *(x for o in OPERATORS for x in trials(p, o))] for p in PARTS))


def side_by_side(header, name=lambda p, o: o):
    return text(header, ([name(p, o), p, *trials(p, o)] for o in OPERATORS for p in PARTS))


def form(header, labels):
    rows = []
    for o in OPERATORS:
        lines = [(t, [READINGS[p, o, t] for p in PARTS]) for t in TRIALS]
        lines.append(("Average", [round(statistics.mean(trials(p, o)), 4) for p in PARTS]))
        rows += [[*labels(o, t), *x, round(statistics.mean(x), 4)] for t, x in lines]
    return text(header, rows)


LAYOUTS = {
    "trials side by side": side_by_side("Appraiser,Part,Trial 1,Trial 2,Trial 3"),
    "German": side_by_side("Prüfer,Teil-Nr.,Messung 1,Messung 2,Messung 3"),
    "operator once": side_by_side("Operator,Part,1,2,3", lambda p, o: o * (p == "1")),
    "long": text("Part,Operator,Measurement", ([p, o, x] for (p, o, _), x in READINGS.items())),
    "long with trials": text("Part,Operator,Trial,Bore", ([*k, x] for k, x in READINGS.items())),
    "random order": text(
        "StdOrder,RunOrder,Parts,Operators,Measurement",
        (
            [standard, run, p, o, READINGS[p, o, t]]
            for run, (standard, (p, o, t)) in enumerate(
                rng.sample([*enumerate(READINGS, 1)], 54), 1
            )
        ),
    ),
    "reference values": text(
        "Part,Reference,Operator,Measured",
        ([p, round(SIZES[p], 3), o, x] for (p, o, _), x in READINGS.items()),
    ),
    "operators across": parts_down("Part,A1,A2,A3,B1,B2,B3,C1,C2,C3"),
    "titles in words": parts_down(
        "Part," + ",".join(f"{o} trial {t}" for o in "ABC" for t in "123")
    ),
    "two lines of titles": parts_down(",A,,,B,,,C,,\nPart,1,2,3,1,2,3,1,2,3"),
    "trials down": text(
        "Part,Trial,A,B,C",
        ([p, t, *(READINGS[p, o, t] for o in OPERATORS)] for p in PARTS for t in TRIALS),
    ),
    "form": form("Appraiser,Trial,1,2,3,4,5,6,Average", lambda o, t: [o * (t == "1"), t]),
    "form with one label": form(
        "Appraiser/Trial,1,2,3,4,5,6,Mean", lambda o, t: [f"{o} {t}" if t == "1" else t]
    ),
}
EXPECTED = sorted((p, o, x) for (p, o, _), x in READINGS.items())


def readings(item):
    parts, operators = (item.labels[name] for name in item.gauge_labels)
    return sorted(zip(parts, operators, item.values.tolist(), strict=True))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_usual_layouts(layout):
    (item,) = read(LAYOUTS[layout])
    assert readings(item) == EXPECTED
    assert not reading(LAYOUTS[layout]).warnings


def test_a_table_for_each_operator():
    header = "Part,Trial 1,Trial 2,Trial 3"
    tables = (text(f"Operator {o}\n{header}", ([p, *trials(p, o)] for p in PARTS)) for o in "ABC")
    (item,) = read("\n\n".join(tables))
    assert readings(item) == [(p, f"Operator {o}", x) for p, o, x in EXPECTED]


@pytest.mark.parametrize("titles", ["Mittaaja,Osa,Koe 1,Koe 2,Koe 3", "who,sample,x1,x2,x3"])
def test_unknown_titles_are_a_question(titles):
    content = side_by_side(titles)
    with pytest.raises(Question, match="--role 1 operator --role 2 part"):
        read(content)
    (item,) = read(content, answers=Answers({"1": "operator", "2": "part"}))
    assert readings(item) == EXPECTED


def test_one_operator():
    (item,) = read(text("Part,Trial 1,Trial 2,Trial 3", ([p, *trials(p, "A")] for p in PARTS)))
    assert (len(item.values), item.gauge_labels) == (18, ("Part", ""))


@pytest.mark.parametrize(
    "content",
    [
        text("Part,Operator,Bore,Depth", ([p, o, x, x - 7] for (p, o, _), x in READINGS.items())),
        text(
            "Feature,Part,Operator,Value",
            (
                [name, p, o, round(x - less, 3)]
                for name, less in (("Bore", 0), ("Depth", 7))
                for (p, o, _), x in READINGS.items()
            ),
        ),
        text(
            "Feature,Operator,Part,Trial 1,Trial 2,Trial 3",
            (
                [name, o, p, *(round(x - less, 3) for x in trials(p, o))]
                for name, less in (("Bore", 0), ("Depth", 7))
                for o, p in product(OPERATORS, PARTS)
            ),
        ),
    ],
    ids=["columns", "long", "trials side by side"],
)
def test_several_characteristics(content):
    bore, depth = read(content)
    assert (bore.name, readings(bore)) == ("Bore", EXPECTED)
    assert (depth.name, len(depth.values), depth.gauge_labels) == ("Depth", 54, bore.gauge_labels)


def test_production_with_operators_and_serial_numbers_is_none():
    rows = ([n, o, x] for n, ((_, o, _), x) in enumerate(READINGS.items(), start=101))
    (item,) = read(text("Part,Operator,Bore", rows))
    assert (len(item.values), item.gauge_labels) == (54, None)


def test_subgroups_of_a_trial_run_are_none():
    rows = ([x, n // 6, n < 30] for n, x in enumerate(READINGS.values()))
    (item,) = read(text("diameter,sample,trial", rows))
    assert (item.subgroup, item.gauge_labels) == ("sample", None)


def test_an_operator_is_one_person_in_any_spelling():
    rows = ([p, o.lower() + "." if t == "2" else o, x] for (p, o, t), x in READINGS.items())
    assert "by 3 operators" in " ".join(reading(text("Part,Operator,Measurement", rows)).notes)
