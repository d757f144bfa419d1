"""A requirement's whole predicted distribution, to draw or to test measurements against."""

import numpy as np

from tolcore.model import shapes
from tolcore.model.shapes import Distribution
from tolcore.stack.chain import Chain
from tolcore.stack.convolution import exact_sum


def predicted_distribution(chain: Chain) -> Distribution:
    total = exact_sum(chain)
    if total.sd == 0:
        return Distribution(shapes.NORMAL, total.mean, 0.0)
    # Close together in the bulk, and far apart in tails that may be long.
    points = total.mean + total.sd * np.sinh(np.linspace(-3.5, 3.5, 801))
    return Distribution(shapes.tabulated(points, total.cdf(points), total.mean, total.sd))


def predicted_ppm(chain: Chain) -> float:
    return 1e6 * exact_sum(chain).outside(chain.requirement.lower, chain.requirement.upper)[0]
