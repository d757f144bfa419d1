"""A small chain, and the features that can be laid on it.

Each feature takes the rows Bore and Pin where it can, so that any two of them meet there.
"""

from statistics import NormalDist

import numpy as np

from tests.pairs.simulator import Bonus, Chain, Float, Row, Shims, results_by_drift

GAP = 0.12  # the nominal result, which the features keep


def base():
    return Chain(
        {
            "Bore": Row(20, 0.06, +1),
            "Pin": Row(19.88, 0.05, -1),
            "Frame": Row(30, 0.03, +1),
            "Spacer": Row(30, 0.02, -1, shape="uniform"),
        }
    )


def drift(chain):
    chain.rows["Bore"].drift = 0.3
    chain.rows["Pin"].drift = 0.4


def uneven_drift(chain):
    chain.rows["Bore"].drift = 0.2
    chain.rows["Pin"].drift = 0.7


def same_lot(chain):
    """Bore and Pin work against each other, so a drift that they share partly cancels."""
    chain.rows["Bore"].lot = chain.rows["Pin"].lot = "Melt"


def wide_bore(chain):
    """It does more harm centred than drifted and narrowed, while the pin does not."""
    chain.rows["Bore"].cpk = 0.4


def correlation(chain, names=("Bore", "Pin")):
    chain.correlation = (*names, -0.6)


def measured(chain):
    """Off centre and wider than drawn. The values are a normal's quantiles, so that is the fit."""
    process = NormalDist(20.005, 0.028)
    values = [process.inv_cdf((rank + 0.5) / 200) for rank in range(200)]
    chain.rows["Bore"].measured = np.random.default_rng(1).permutation(values).round(5)


def quantity(chain, name="Pin", count=2):
    row = chain.rows[name]
    row.quantity, row.nominal = count, row.nominal / count


def bonus(chain, size="Bore"):
    chain.rows["Axis"] = Row(0, direction=+1, callout=Bonus(0.06, size))


def floating(chain):
    chain.rows["Play"] = Row(0, direction=+1, callout=Float("Bore", "Pin"))


def floating_elsewhere(chain):
    chain.rows["Bolt"] = Row(29.93, 0.02)
    chain.rows["Play"] = Row(0, direction=+1, callout=Float("Frame", "Bolt"))


def conditions(chain):
    """Hot fails at the upper limit and cold at the lower, where a float often closes."""
    chain.temperatures = [-40, 70]
    chain.rows["Bore"].alpha = 100
    chain.rows["Spacer"].alpha = 47


def uncertain_expansion(chain):
    conditions(chain)
    chain.rows["Bore"].alpha_doubt = 0.3


def shims(chain):
    """Too few for the widest gaps, so that the spread of the other rows still counts."""
    chain.rows["Frame"].nominal += 1
    chain.rows["Shim"] = Row(1, direction=-1, callout=Shims([0.96, 1, 1.04], 0.01, 0.01, GAP))


def groups(chain):
    chain.groups = (3, "Bore", "Pin")


def loop(chain):
    """A link leans against the stacked rows, and the result is where its foot stands."""
    stacked = {name: row.direction for name, row in chain.rows.items()}
    vectors = [f"{'-' * (sign < 0)}{name} @ 90" for name, sign in stacked.items()]
    chain.rows["Link"] = Row(5, 0.02)
    chain.unknowns = {
        "foot": (3, "; ".join(["loop foot @ 0", "3.88 @ 90", *vectors, "-Link @ lean"])),
        "lean": (53, ""),
    }
    chain.formula = "foot"
    chain.function = lambda x: np.sqrt(x["Link"] ** 2 - (3.88 + added(stacked, x)) ** 2)


def formula(chain):
    """A radial error: both ends of the result so far fail at the one upper limit."""
    signs = {name: row.direction for name, row in chain.rows.items()}
    text = chain.formula or " ".join(f"{'-+'[sign > 0]} {name}" for name, sign in signs.items())
    inner = chain.function or (lambda x: added(signs, x))
    middle = 3 if chain.unknowns else GAP
    chain.rows["Side"] = Row(0, 0.05)
    chain.formula = f"hypot({text.removeprefix('+ ')} - {middle}, Side)"
    chain.function = lambda x: np.hypot(inner(x) - middle, x["Side"])


def added(directions, values):
    return sum(direction * values[name] for name, direction in directions.items())


# In the order in which they are laid on: a loop and a formula take in the rows before them.
FEATURES = {
    "drift": drift,
    "correlation": correlation,
    "measured": measured,
    "bonus": bonus,
    "float": floating,
    "quantity": quantity,
    "conditions": conditions,
    "shims": shims,
    "groups": groups,
    "loop": loop,
    "formula": formula,
}


def build(*features):
    chain = base()
    for feature in features:
        feature(chain)
    return chain


def set_limits(chain, share, seed):
    """Limits that `share` of the assemblies pass beyond, on each side at its worst drift."""
    lows, highs = [], []
    for results in results_by_drift(chain, 20_000, seed):
        lows.append(np.nanquantile(results.min(axis=0), share))
        highs.append(np.nanquantile(results.max(axis=0), 1 - share))
    chain.lower = None if chain.formula.startswith("hypot") else round(float(min(lows)), 4)
    chain.upper = round(float(max(highs)), 4)
