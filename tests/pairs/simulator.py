"""Builds assemblies one part at a time, as the manual describes, and counts those that fail.

It is the product's outside check, so it stays naive and imports nothing from tolcore.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product

import numpy as np

ROOM = 20.0


@dataclass
class Bonus:
    zone: float
    size: str
    kind: str = "MMC hole"


@dataclass
class Float:
    hole: str
    bolt: str


@dataclass
class Shims:
    sizes: list[float]
    tolerance: float
    gauge: float
    aim: float


@dataclass
class Row:
    nominal: float
    tolerance: float = 0.0  # ±
    direction: float = 0.0
    shape: str = "normal"
    cpk: float | None = None
    drift: float = 0.0
    lot: str = ""
    measured: np.ndarray | None = None  # values of a normal process
    quantity: int = 1
    callout: Bonus | Float | Shims | None = None
    alpha: float = 11.5
    alpha_doubt: float = 0.0  # ±, as a share of alpha
    body: str = ""


@dataclass
class Chain:
    rows: dict[str, Row]
    lower: float | None = None
    upper: float | None = None
    correlation: tuple[str, str, float] | None = None
    groups: tuple[int, str, str] | None = None
    temperatures: list[float] = field(default_factory=list)
    # The result from the rows' values, if it is not their sum by directions.
    function: Callable[[dict], np.ndarray] | None = None
    # The same for the product, which the simulator does not read.
    formula: str = ""
    unknowns: dict[str, tuple[float, str]] = field(default_factory=dict)  # guess and equation


def rate(chain, count, seed):
    """The share that fails in any condition at the worst drift, and its standard error."""
    rates = []
    for results in results_by_drift(chain, count, seed):
        inside = np.isfinite(results)
        if chain.lower is not None:
            inside &= results >= chain.lower
        if chain.upper is not None:
            inside &= results <= chain.upper
        share = 1 - inside.all(axis=0).mean()
        rates.append((share, np.sqrt(share * (1 - share) / results.shape[1])))
    return max(rates)


def results_by_drift(chain, count, seed):
    """For each way of drifting, the results by condition and assembly, from the same draws."""
    rng = np.random.default_rng(seed)
    scatter = {name: draw(row, count, rng) for name, row in chain.rows.items()}
    if chain.correlation:
        first, second, rho = chain.correlation
        scatter[first][0], scatter[second][0] = correlate(
            scatter[first][0], scatter[second][0], rho, rng
        )
    gauge = rng.standard_normal(count) / 3
    alphas = expansions(chain, count, rng)
    for ways in drifts(chain):
        parts = {name: make(row, scatter[name], ways[name]) for name, row in chain.rows.items()}
        if chain.groups:
            sort_into_groups(chain, parts)
        yield assemble(chain, parts, gauge, alphas)


def draw(row, count, rng):
    """The scatter of each part of a row, with its limits at ±1."""
    size = (row.quantity, count)
    if row.measured is not None:
        values = (row.measured - row.nominal) / row.tolerance
        return rng.normal(values.mean(), values.std(ddof=1), size)
    if row.shape == "uniform" or (row.shape == "normal" and isinstance(row.callout, Float)):
        return rng.uniform(-1, 1, size)
    if row.shape == "triangular":
        return rng.triangular(-1, 0, 1, size)
    if row.shape == "u_shaped":
        return np.sin(rng.uniform(-np.pi, np.pi, size))
    assert row.shape == "normal"
    return rng.normal(0, 1 / (3 * (row.cpk or 1)), size)


def correlate(first, second, rho, rng):
    """The same values, in the order of two normals whose link gives them the Pearson `rho`."""
    first, second = np.sort(first), np.sort(second)
    score, other = np.sort(rng.standard_normal(len(first))), rng.standard_normal(len(first))
    paired, link = np.empty_like(second), rho
    for _ in range(2):
        paired[np.argsort(link * score + np.sqrt(1 - link**2) * other)] = second
        link *= rho / np.corrcoef(first, paired)[0, 1]
    order = rng.permutation(len(first))
    return first[order], paired[order]


def expansions(chain, count, rng):
    """Each row's alpha in each assembly. Rows of one body and material share its doubt."""
    doubts, alphas = {}, {}
    for name, row in chain.rows.items():
        key = (row.body or name, row.alpha, row.alpha_doubt)
        if key not in doubts:
            doubts[key] = rng.uniform(-1, 1, count) if row.alpha_doubt else np.zeros(1)
        alphas[name] = 1e-6 * row.alpha * (1 + row.alpha_doubt * doubts[key])
    return alphas


def drifts(chain):
    """Every corner: each part down, centred or up, and the parts of one lot alike."""
    lots = {
        name: [row.lot or (name, part) for part in range(row.quantity)]
        for name, row in chain.rows.items()
    }
    free = list(dict.fromkeys(lot for name in lots if chain.rows[name].drift for lot in lots[name]))
    seen = []
    for corner in product((-1, 0, 1), repeat=len(free)):
        way = dict(zip(free, corner, strict=True))
        ways = {name: sorted(way.get(lot, 0) for lot in lots[name]) for name in lots}
        if ways not in seen:  # the parts of a row are interchangeable
            seen.append(ways)
            yield ways


def make(row, scatter, ways):
    """A process that drifts narrows to hold its Cpk. A measured one keeps its full spread."""
    if not row.drift:
        return scatter
    shift = row.drift * np.array(ways)[:, None]
    return shift + scatter * (1 if row.measured is not None else 1 - abs(shift))


def sort_into_groups(chain, parts):
    """Scraps parts outside their limits, pairs the rest by group, and drops what is left over."""
    number, *names = chain.groups
    first, second = (parts[name][0] for name in names)
    first_group, second_group = (np.floor((x + 1) / 2 * number) for x in (first, second))
    if chain.rows[names[0]].direction * chain.rows[names[1]].direction > 0:
        second_group = number - 1 - second_group
    pairs = []
    for group in range(number):
        bins = first[first_group == group], second[second_group == group]
        built = min(map(len, bins))
        pairs.append([parts_in_bin[:built] for parts_in_bin in bins])
    paired = np.hstack(pairs)
    for name in parts:
        parts[name] = parts[name][:, : paired.shape[1]]
    parts[names[0]], parts[names[1]] = paired[:1], paired[1:]


def assemble(chain, parts, gauge, alphas):
    rows = chain.rows
    places = {name: parts[name].sum(axis=0) for name in rows}
    count = len(next(iter(places.values())))

    # At 20 °C, and with nothing afloat yet.
    sizes = {
        name: row.quantity * row.nominal + row.tolerance * places[name]
        for name, row in rows.items()
    }
    for name, row in rows.items():
        if isinstance(row.callout, Bonus):
            size = row.callout.size
            sign = 1 if row.callout.kind in ("MMC hole", "LMC pin") else -1
            bonus = rows[size].tolerance * np.clip(1 + sign * places[size], 0, 2)
            sizes[name] = sizes[name] + places[name] * (row.callout.zone + bonus) / 2
    for name, row in rows.items():
        if isinstance(shims := row.callout, Shims):
            gap = sum(rows[other].direction * sizes[other] for other in rows if other != name)
            wanted = (shims.aim - gap - shims.gauge * gauge[:count]) / row.direction
            stock = np.array(shims.sizes)
            nearest = stock[np.searchsorted((stock[1:] + stock[:-1]) / 2, wanted)]
            sizes[name] = nearest + shims.tolerance * places[name]

    results = []
    for temperature in [ROOM, *chain.temperatures]:
        values = {
            name: sizes[name] * (1 + alphas[name][:count] * (temperature - ROOM)) for name in rows
        }
        for name, row in rows.items():
            if isinstance(row.callout, Float):
                play = np.maximum(0, values[row.callout.hole] - values[row.callout.bolt])
                values[name] = values[name] + places[name] * play / 2
        if chain.function:
            with np.errstate(invalid="ignore"):  # a loop that cannot close has no value
                results.append(chain.function(values))
        else:
            results.append(sum(row.direction * values[name] for name, row in rows.items()))
    return np.array(results)
