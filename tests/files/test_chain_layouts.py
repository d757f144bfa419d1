"""Known chains in random layouts give the right worst case or a question, never another number."""

import math
import random
from dataclasses import dataclass

import pytest

from tests.files.test_chain_roles import read, worst_case
from tolcore.files.roles import Question


@dataclass
class Part:
    name: str
    nominal: float
    lower: float
    upper: float
    sign: int = 1
    factor: float = 1

    @property
    def effect(self):
        return self.factor * (self.upper - self.lower) / 2

    @property
    def middle(self):
        return self.sign * self.factor * (self.nominal + (self.lower + self.upper) / 2)


def word(rng):
    return "".join(rng.choice("qxzjw") + rng.choice("aeiouäø") for _ in range(3)).title()


def number(value):
    return f"{round(value, 6) + 0.0:.12g}"


def chain(rng, *, is_symmetric, has_factors):
    parts = []
    for index in range(rng.randint(2, 7)):
        upper, lower = (rng.choice([0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3]) for _ in range(2))
        lower = upper if is_symmetric else rng.choice([0, lower, lower])
        nominal = rng.choice([rng.randint(3, 120), rng.randint(30, 900) / 10])
        sign = [1, -1][index] if index < 2 else rng.choice([1, -1])
        factor = rng.choice([1, 1, 0.5, 2, 3]) if has_factors else 1
        parts.append(Part(word(rng) + str(index), nominal, -lower, upper, sign, factor))
    return parts


def drawn(part):
    if part.lower == -part.upper:
        return f"±{number(part.upper)}"
    return f"+{number(part.upper)}/{number(part.lower)}"


def low(part):
    return number(part.nominal + part.lower)


def high(part):
    return number(part.nominal + part.upper)


# A column is the title from the manual, a mark that an unfamiliar title keeps, and its cell.
NOMINAL = ("Nominal", "", lambda p: number(p.nominal))
PLAIN = ("Tolerance", "", lambda p: number(p.upper))
UPPER = ("Upper", "", lambda p: number(p.upper))
SIZES = {
    "plain": [NOMINAL, PLAIN],
    "micrometres": [NOMINAL, ("Tol", " (µm)", lambda p: number(1000 * p.upper))],
    "signed": [("Nominal", "", lambda p: number(p.sign * p.nominal)), PLAIN],
    "sides": [
        ("Dim", " +", lambda p: number(p.nominal) if p.sign > 0 else ""),
        ("Dim", " -", lambda p: number(p.nominal) if p.sign < 0 else ""),
        PLAIN,
    ],
    "drawn": [NOMINAL, ("Tolerance", "", drawn)],
    "one cell": [("Size", "", lambda p: f"{number(p.nominal)} {drawn(p)}")],
    "limits in a cell": [NOMINAL, ("Tolerance", "", lambda p: f"{low(p)}-{high(p)}")],
    "deviations": [NOMINAL, UPPER, ("Lower", "", lambda p: number(p.lower))],
    "magnitudes": [NOMINAL, ("Tol", " +", UPPER[2]), ("Tol", " -", lambda p: number(-p.lower))],
    "max and min": [NOMINAL, ("Max", "", UPPER[2]), ("Min", "", lambda p: number(p.lower))],
    "limits": [NOMINAL, ("Min", "", low), ("Max", "", high)],
    "only limits": [("Min", "", low), ("Max", "", high)],
}
SYMMETRIC = {"plain", "micrometres", "signed", "sides"}


def extras(rng, parts):
    squares = sum(part.effect**2 for part in parts)
    articles = {part.name: str(rng.randint(10_000, 99_999)) for part in parts}
    cells = [
        lambda p: number(p.effect**2),
        lambda p: f"{100 * p.effect**2 / squares:.1f}",
        lambda p: f"{100 * p.effect**2 / squares:.0f}%",
        lambda p: number(p.sign * p.factor * p.nominal),
        lambda p: articles[p.name],
        lambda p: "steel",
    ]
    return [(word(rng), cell) for cell in rng.sample(cells, rng.randint(0, 2))]


def results(rng, parts, sizes, count):
    """Lines below the chain, which have only a name and sizes."""
    middle = sum(part.middle for part in parts)
    worst, rss = sum(p.effect for p in parts), math.hypot(*(p.effect for p in parts))
    lines = []
    for width in rng.sample([worst, round(rss, 4)], count):
        result = Part(word(rng), middle, -width, width)
        lines.append([result.name, *(cell(result) for _, _, cell in sizes)])
    return lines if middle > 2 else []


def layout(rng):
    kind = rng.choice(list(SIZES))
    parts = chain(rng, is_symmetric=kind in SYMMETRIC, has_factors=rng.random() < 0.25)
    familiar = rng.choice([0, 0.5, 1])

    def title(known, mark=""):
        return (known if rng.random() < familiar else word(rng)) + mark

    columns = [(title("Name"), lambda p: p.name)]
    columns += [(title(known, mark), cell) for known, mark, cell in SIZES[kind]]
    if kind not in {"signed", "sides"}:
        plus, minus = rng.choice([("+", "-"), ("1", "-1")])
        mark = rng.choice(["", " (+/-)"])
        columns.append((title("Direction", mark), lambda p: plus if p.sign > 0 else minus))
    if any(part.factor != 1 for part in parts):
        columns.append((title("Sensitivity"), lambda p: number(p.factor)))
    columns += extras(rng, parts)
    rows = [[name for name, _ in columns], *([cell(p) for _, cell in columns] for p in parts)]
    rows += [[]] * rng.randint(0, 1) + results(rng, parts, SIZES[kind], rng.randint(0, 2))
    order = list(range(len(columns)))
    if rng.random() < 0.4:
        rng.shuffle(order)
    rows = [[row[i] if i < len(row) else "" for i in order] for row in rows]
    if rng.random() < 0.3:
        items = [word(rng), *map(str, range(1, len(parts) + 1)), "", "", ""]
        rows = [[item, *row] for item, row in zip(items, rows, strict=False)]
    text = "\n".join(";".join(row) for row in [[word(rng)]] * rng.randint(0, 1) + rows)
    middle, worst = sum(p.middle for p in parts), sum(p.effect for p in parts)
    return text.replace(".", rng.choice(".,")), (middle - worst, middle + worst)


@pytest.mark.slow
def test_a_chain_is_read_rightly_or_asked_about():
    rng, count, asked = random.Random(12), 200, 0
    for _ in range(count):
        text, ends = layout(rng)
        try:
            assert worst_case(read(text)) == ends, text
        except Question as question:
            asked += 1
            # Whatever the answers are, no second question follows.
            columns = {str(i + 1): question.survey.columns[i] for i in question.survey.open_columns}
            read(text, columns, dict.fromkeys(map(str, question.survey.open_lines), "dimension"))
    print(f"{asked / count:.0%} needed a question")
    assert asked < count / 2
