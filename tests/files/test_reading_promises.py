"""What holds for any table of measurements, tried on seeded random ones."""

import random
from collections import Counter
from contextlib import suppress

import pytest

from tests.files.layouts import word
from tests.files.test_gauge_studies import LAYOUTS, text
from tests.files.test_life_data import TABLES, table, units
from tests.files.test_measurements import read, reading
from tolcore import InputError
from tolcore.files.roles import Answers, Question

TITLES = "Hours,Cycles,Count,Weight,Status,Failed,Censored,Part,Operator,Sample,Mean,Value,Feature"
KINDS = {
    "sizes": lambda rng, n: [round(rng.gauss(20, 0.05), 3) for _ in range(n)],
    "lives": lambda rng, n: [round(rng.weibullvariate(900, 2)) + 1 for _ in range(n)],
    "sorted lives": lambda rng, n: sorted(KINDS["lives"](rng, n)),
    "sorted hardness": lambda rng, n: sorted(rng.randint(55, 62) for _ in range(n)),
    "counter": lambda rng, n: list(range(1, n + 1)),
    "counts": lambda rng, n: [rng.randint(1, 9) for _ in range(n)],
    "flags": lambda rng, n: [rng.randint(0, 1) for _ in range(n)],
    "constant": lambda rng, n: [rng.choice([5, 20, 0.1])] * n,
    "words": lambda rng, n: [rng.choice(["Ann", "Bo", "Cy"]) for _ in range(n)],
}


def random_columns(rng):
    count, length = rng.randint(2, 5), rng.randint(5, 30)
    titles = [rng.choice([title, word(rng)]) for title in rng.sample(TITLES.split(","), count)]
    return {title: KINDS[rng.choice(list(KINDS))](rng, length) for title in titles}


def test_no_column_of_numbers_is_dropped_without_a_note():
    tried = 0
    for seed in range(400):
        columns = random_columns(random.Random(seed))
        with suppress(InputError):  # a question or a refusal drops nothing
            found = reading(text(",".join(columns), zip(*columns.values(), strict=True)))
            items = [item for item in found.characteristics if not item.is_identifier]
            used = Counter(x for item in items for x in item.values.tolist())
            used |= Counter(x for item in items for x in (item.nominal, item.lower, item.upper))
            said = " ".join([*found.notes, *(item.name for item in items)])
            for (title, cells), role in zip(columns.items(), found.survey.columns, strict=True):
                is_used = role == "name" or 2 * sum(x in used for x in cells) > len(cells)
                assert is_used or title in said or isinstance(cells[0], str), (seed, title)
            tried += 1
    assert tried > 300


def random_lives(rng):
    """A table, the role of each column, and each line's life, count and whether it is suspended."""
    length = rng.randint(6, 30)
    lives = KINDS[rng.choice(["lives", "sorted lives"])](rng, length)
    counts = rng.choice([[1] * length, KINDS["counts"](rng, length)])
    suspended = rng.sample([False, True] + [rng.random() < 0.3 for _ in lives[2:]], length)
    role, title, codes = rng.choice(
        [
            ("failed", "Event", "10"),
            ("failed", "State", "FS"),
            ("failed", "Status", "21"),
            ("suspended", "Censored", "01"),
            ("suspended", "Runout", ["no", "yes"]),
        ]
    )
    columns = [("value", "Hours", lives), (role, title, [codes[x] for x in suspended])]
    columns += [("count", "Quantity", counts)] * (max(counts) > 1)
    columns += [("label", "No", range(1, length + 1))] * (rng.random() < 0.4)
    roles, titles, cells = zip(*rng.sample(columns, len(columns)), strict=True)
    header = ",".join(rng.choice([title, title, word(rng)]) for title in titles)
    expected = list(zip(lives, counts, suspended, strict=True))
    return text(header, zip(*cells, strict=True)), roles, expected


def some_of(roles, rng, share):
    return Answers({str(n): role for n, role in enumerate(roles, 1) if rng.random() < share})


def is_right(content, expected, answers):
    with suppress(Question):
        return [units(item) for item in read(content, answers=answers)] == [expected]
    return False


def test_the_right_roles_never_make_life_data_worse():
    for seed in range(200):
        rng = random.Random(seed)
        content, roles, expected = random_lives(rng)
        assert is_right(content, expected, some_of(roles, rng, 1)), seed
        if is_right(content, expected, Answers()):
            assert is_right(content, expected, some_of(roles, rng, 0.5)), seed


@pytest.mark.parametrize("content", [*map(table, TABLES), *LAYOUTS.values()], ids=lambda x: x[:30])
def test_confirming_roles_changes_no_tally_or_gauge_study(content):
    def outcome(answers):
        return [(units(x), x.gauge_labels) for x in read(content, answers=answers)]

    rng, roles = random.Random(1), reading(content).survey.columns
    for share in (0.3, 0.5, 0.5, 0.7, 1):
        answers = some_of(roles, rng, share)
        assert outcome(answers) == outcome(Answers()), answers
