"""A requirement's whole predicted distribution, by the most exact method that applies."""

import numpy as np
from scipy import special

from tolcore.model import shapes
from tolcore.model.outcome import Unavailable
from tolcore.model.shapes import NORMAL, Distribution
from tolcore.stack.chain import Chain
from tolcore.stack.exact.convolution import exact_sum, has_exact_sum
from tolcore.stack.exact.reaches import sum_with_reaches
from tolcore.stack.methods import (
    CONVOLUTION,
    INFLATED_RSS,
    MONTE_CARLO,
    run_method,
)
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.results import MethodResult, NotApplicable
from tolcore.stack.simulated.monte_carlo import defined
from tolcore.stack.simulated.sampling import draw


def rate_method(chain: Chain) -> str:
    """The method that gives the rate outside for the processes as they are stated."""
    if sum_with_reaches(chain):
        return CONVOLUTION
    if is_curved(chain):
        return MONTE_CARLO
    if chain.correlation is None:
        return CONVOLUTION
    if all(term.shape is NORMAL or term.sd == 0 for term in chain.terms):
        return INFLATED_RSS
    return CONVOLUTION if has_exact_sum(chain) else MONTE_CARLO


def predicted_result(chain: Chain, method: str | None = None) -> MethodResult:
    result = run_method(chain, method or rate_method(chain))
    if isinstance(result, Unavailable):
        raise NotApplicable(result.why)
    return result


def predicted_distribution(chain: Chain, method: str | None = None) -> Distribution:
    result = predicted_result(chain, method)
    if not result.sd or result.sd <= chain.rounding_error:
        return Distribution(NORMAL, result.mean, 0.0)
    if (method or rate_method(chain)) == MONTE_CARLO:
        values = np.sort(defined(draw(chain, chain.settings.samples)))
        below = special.ndtr(np.linspace(-5, 5, 801))
        points = values[(below * len(values)).astype(int)]
    else:
        # Close together in the bulk, and far apart in tails that may be long.
        points = result.mean + result.sd * np.sinh(np.linspace(-3.5, 3.5, 801))
        below = exact_sum(chain).cdf(points)
    return Distribution(shapes.tabulated(points, below, result.mean, result.sd))
