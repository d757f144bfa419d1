"""Every pair of features against a naive simulator: the rate agrees, or the study is refused."""

from functools import partial
from itertools import combinations

import numpy as np
import pytest

from tests.pairs import cases
from tests.pairs.cases import FEATURES, build, set_limits
from tests.pairs.product import verdict_on
from tests.pairs.simulator import rate
from tolcore import InputError

pytestmark = pytest.mark.slow

ASSEMBLIES = 500_000
PAIRS = {f"{a}+{b}": (FEATURES[a], FEATURES[b]) for a, b in combinations(FEATURES, 2)}
REFUSED = {
    "correlation+quantity": "Separate parts cannot be correlated",
    "correlation+groups": "“Bore” cannot be sorted.*correlation",
    "bonus+groups": "“Bore” cannot be sorted.*callout",
    "float+groups": "“Bore” cannot be sorted.*callout",
    "float+quantity": "“Pin” has a quantity, so it is not one size",
    "quantity+groups": "“Pin” cannot be sorted.*one part",
    "shims+loop": "needs a sum",
    "shims+formula": "needs a sum",
    "groups+loop": "need a sum",
    "groups+formula": "need a sum",
}
# The rate agrees here too, with a bolt that seizes taken as one without play.
LEFT_OUT = {
    "float+conditions": "“Pin” may not go in",
    "float+uncertain expansion": "“Pin” may not go in",
}
# Pairs that are refused on the same rows, but may meet in one chain.
APART = {
    "correlation+quantity": (cases.correlation, partial(cases.quantity, name="Frame", count=6)),
    "correlation+groups": (partial(cases.correlation, names=("Frame", "Spacer")), cases.groups),
    "bonus+groups": (partial(cases.bonus, size="Frame"), cases.groups),
    "float+groups": (cases.floating_elsewhere, cases.groups),
    "float+quantity": (cases.floating, partial(cases.quantity, name="Frame", count=6)),
    "quantity+groups": (partial(cases.quantity, name="Frame"), cases.groups),
}
# The last two of each are the pair; what comes before is their background.
COUNTED = {
    **{name: pair for name, pair in PAIRS.items() if name not in REFUSED},
    **{f"{name} apart": pair for name, pair in APART.items()},
    **{
        f"{name}+uncertain expansion": (cases.uncertain_expansion, feature)
        for name, feature in FEATURES.items()
        if name != "conditions"
    },
    **{
        f"drift of one lot+{name}": (cases.uneven_drift, cases.same_lot, feature)
        for name, feature in FEATURES.items()
        if name not in ("drift", "groups")  # sorting hides which way the two drift
    },
    **{
        f"drift beside a wide row+{name}": (cases.wide_bore, cases.drift, FEATURES[name])
        for name in ("bonus", "quantity", "conditions", "shims", "loop", "formula")
    },
}


def allowance(verdict, error):
    """Four standard errors of both rates. The product samples to ±3 % at 95 %, or better.

    A measured row widens the product's interval, but must not move its rate.
    """
    low, high = verdict.ppm_interval or (0, 0)
    return 4 * np.hypot(error, min((high - low) / 2, 0.03 * verdict.ppm) / 1.96e6)


@pytest.mark.parametrize("name", COUNTED)
def test_the_rate_agrees(name):
    chain = build(*COUNTED[name])
    set_limits(chain, 0.01, seed=1)
    expected, error = rate(chain, ASSEMBLIES, seed=2)
    assert 0.002 < expected < 0.03

    verdict = verdict_on(chain, target=f"{0.85e6 * expected:.0f} ppm")
    allowed = allowance(verdict, error)
    assert verdict.ppm == pytest.approx(1e6 * expected, abs=1e6 * allowed)
    if cases.measured in COUNTED[name]:
        low, high = verdict.ppm_interval
        assert low < 0.95 * verdict.ppm and 1.05 * verdict.ppm < high  # 200 parts say no more
        assert verdict.status in ("fail", "unsure")
    else:
        assert verdict.status == "fail"
    assert LEFT_OUT.get(name, "") in " ".join([verdict.detail, *verdict.doubts])

    # The case is no test unless a product that forgot either feature would fail it.
    *background, first, second = COUNTED[name]
    for feature in (first, second):
        alone = build(*background, feature)
        alone.lower, alone.upper = chain.lower, chain.upper
        assert abs(rate(alone, ASSEMBLIES // 10, seed=3)[0] - expected) > 2 * allowed


@pytest.mark.parametrize("name", REFUSED)
def test_the_study_is_refused_with_the_reason(name):
    chain = build(*PAIRS[name])
    chain.upper = 1
    with pytest.raises(InputError, match=REFUSED[name]):
        verdict_on(chain)
