"""A requirement's whole predicted distribution, by the most exact method that applies."""

import numpy as np
from scipy import special

from tolcore.model import shapes
from tolcore.model.outcome import Unavailable
from tolcore.model.shapes import NORMAL, Distribution
from tolcore.stack.chain import Chain
from tolcore.stack.evaluator import distribution_method
from tolcore.stack.exact.convolution import exact_sum
from tolcore.stack.methods import (
    MONTE_CARLO,
    run_method,
)
from tolcore.stack.results import MethodResult, NotApplicable
from tolcore.stack.simulated.monte_carlo import defined
from tolcore.stack.simulated.sampling import draw


def predicted_result(chain: Chain, method: str | None = None) -> MethodResult:
    result = run_method(chain, method or distribution_method(chain))
    if isinstance(result, Unavailable):
        raise NotApplicable(result.why)
    return result


def predicted_distribution(chain: Chain, method: str | None = None) -> Distribution:
    result = predicted_result(chain, method)
    if not result.sd or result.sd <= chain.rounding_error:
        return Distribution(NORMAL, result.mean, 0.0)
    if (method or distribution_method(chain)) == MONTE_CARLO:
        values = np.sort(defined(draw(chain, chain.settings.samples)))
        below = special.ndtr(np.linspace(-5, 5, 801))
        points = values[(below * len(values)).astype(int)]
    else:
        # Close together in the bulk, and far apart in tails that may be long.
        points = result.mean + result.sd * np.sinh(np.linspace(-3.5, 3.5, 801))
        below = exact_sum(chain).cdf(points)
    return Distribution(shapes.tabulated(points, below, result.mean, result.sd))
