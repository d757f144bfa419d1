"""Known measurements, written in random layouts under titles that no word list has."""

import random
import statistics
from dataclasses import dataclass


@dataclass
class Feature:
    name: str
    nominal: float
    lower: float  # deviations
    upper: float
    values: list


def word(rng):
    syllables = (rng.choice("bdfgklprstvz") + rng.choice("aeiou") for _ in range(rng.randint(3, 4)))
    return "".join(syllables).capitalize()


def features(rng, count, parts):
    found, places = [], rng.choice([3, 3, 4])
    for nominal in rng.sample([2.5, 4, 6.3, 8, 12, 16, 20, 31.5, 42, 60, 85, 120], count):
        upper = rng.choice([0.02, 0.05, 0.1, 0.2])
        lower = -rng.choice([upper, upper, upper / 2, 0])
        sd = (upper - lower) / rng.uniform(5, 14)
        mean = nominal + (upper + lower) / 2 + rng.gauss(0, sd)
        values = [round(rng.gauss(mean, sd), places) for _ in range(parts)]
        found.append(Feature(word(rng), nominal, lower, upper, values))
    return found


def drawing(rng, items):
    """Titled series, each with a cell for every feature. Perhaps none."""

    def title(usual, sign=""):
        return rng.choice([usual, word(rng), f"{word(rng)} {sign}".strip()])

    def series(name, cell):
        return name, [round(x, 6) if isinstance(x := cell(item), float) else x for item in items]

    nominal = series(title("Nominal"), lambda x: x.nominal)
    limits = [
        series(title("USL", "+"), lambda x: x.nominal + x.upper),
        series(title("LSL", "-"), lambda x: x.nominal + x.lower),
    ]
    plus = series(title("+Tol", "+"), lambda x: x.upper)
    forms = [
        [],
        limits,
        [nominal, *limits],
        [nominal, plus, series(title("Lower tol", "-"), lambda x: x.lower)],
        [nominal, plus, series(title("-Tol", "-"), lambda x: abs(x.lower))],
        [nominal, series(title("Tolerance"), lambda x: f"+{x.upper}/-{abs(x.lower)}")],
        [series(word(rng), lambda x: f"{x.nominal} +{x.upper}/-{abs(x.lower)}")],
    ]
    chosen = rng.choice(forms)
    return rng.sample(chosen, len(chosen)) if rng.random() < 0.3 else chosen


def summaries(rng, items):
    places = rng.choice([3, 4, 5])
    kinds = {
        "Mean": statistics.mean,
        "Std dev": statistics.stdev,
        "Min": min,
        "Max": max,
        "Range": lambda x: max(x) - min(x),
        "Count": len,
    }
    return [
        (rng.choice([name, word(rng)]), [round(kinds[name](x.values), places) for x in items])
        for name in rng.sample(list(kinds), rng.choice([0, 0, 1, 2, 4]))
    ]


def part_names(rng, count):
    form, first = rng.choice(["{}", "{}", word(rng) + " {}", "SN-{:04}"]), rng.choice([1, 1, 107])
    return [form.format(first + number) for number in range(count)]


def series_table(rng, items, limits):
    """A line for each part or other series, and a column for each feature."""
    names = part_names(rng, len(items[0].values))
    parts = [(name, [x.values[n] for x in items]) for n, name in enumerate(names)]
    ends = summaries(rng, items)
    lines = [*limits, *parts, *ends] if rng.random() < 0.8 else [*parts, *ends, *limits]
    return [[word(rng), *(x.name for x in items)], *([name, *cells] for name, cells in lines)]


def wide(rng):
    items = features(rng, rng.randint(1, 5), rng.randint(6, 30))
    limits = drawing(rng, items)
    return series_table(rng, items, limits), items, bool(limits)


def transposed(rng):
    items = features(rng, rng.randint(3, 8), rng.randint(3, 10))
    limits = drawing(rng, items)
    rows = [list(row) for row in zip(*series_table(rng, items, limits), strict=True)]
    if rng.random() < 0.4:
        rows = [[number or word(rng), *row] for number, row in enumerate(rows)]
    return rows, items, bool(limits)


def long(rng):
    items = features(rng, rng.randint(2, 6), rng.randint(4, 12))
    limits, names = drawing(rng, items), part_names(rng, len(items[0].values))
    extra = rng.random() < 0.4 and any(cells == [x.nominal for x in items] for _, cells in limits)
    order = [(n, i) for n in range(len(names)) for i in range(len(items))]
    if rng.random() < 0.3:
        order.sort(key=lambda pair: pair[1])
    header = [word(rng), rng.choice(["Feature", word(rng)]), *(title for title, _ in limits)]
    rows = [[*header, rng.choice(["Actual", word(rng)]), word(rng)]]
    for n, i in order:
        item, drawn = items[i], [cells[i] for _, cells in limits]
        last = round(item.values[n] - item.nominal, 6) if extra else "OK"
        rows.append([names[n], item.name, *drawn, item.values[n], last])
    return rows, items, bool(limits)


def random_file(seed):
    """Its bytes, the features in it, and whether it gives their limits."""
    rng = random.Random(seed)
    rows, items, has_limits = rng.choice([wide, transposed, long])(rng)
    separator = rng.choice(",;\t")
    lines = [
        separator.join(
            f"{x:.6f}".rstrip("0").rstrip(".") if isinstance(x, float) else str(x) for x in row
        )
        for row in rows
    ]
    text = "\n".join([word(rng), "", *lines] if rng.random() < 0.2 else lines)
    return (text.replace(".", ",") if separator == ";" else text).encode(), items, has_limits
