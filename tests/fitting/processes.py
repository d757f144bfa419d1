"""Processes with a known Ppk, and how often the verdict on their samples is right."""

import numpy as np
from scipy import stats

from tolcore import fit

# Each with whether it has a lower limit. The others start at a natural zero.
PROCESSES = {
    "normal": (stats.norm(20, 0.01), True),
    "lognormal": (stats.lognorm(0.4), False),
    "Weibull, shape 1.5": (stats.weibull_min(1.5), False),
    "Weibull, shape 500": (stats.weibull_min(500, 0, 14), True),
    "Rayleigh": (stats.rayleigh(), False),
    "folded normal": (stats.foldnorm(1), False),
}


def simulated_shares(name, n, ppk, repeats):
    """The shares of samples whose interval covers the true rate, and that pass."""
    process, is_two_sided = PROCESSES[name]
    low, middle, high = process.ppf([0.00135, 0.5, 0.99865])
    lower = middle - ppk * (middle - low) if is_two_sided else 0
    upper = middle + ppk * (high - middle)
    true_ppm = 1e6 * (process.cdf(lower) + process.sf(upper))
    samples = process.rvs((repeats, n), random_state=np.random.default_rng(n))
    verdicts = [fit(values, lower=lower, upper=upper).verdict for values in samples]
    covered = [item.ppm_interval[0] <= true_ppm <= item.ppm_interval[1] for item in verdicts]
    return np.mean(covered), np.mean([item.status == "pass" for item in verdicts])
