"""What speaks against relying on a fit, whatever the limits."""

from __future__ import annotations

from typing import Literal

from tolcore.fitting.fits import ENOUGH_VALUES, FIRMLY_REJECTED, Fit, Fits
from tolcore.fitting.plausible.draws import DRAWS, Plausible, are_out_of_reach, plausible_processes
from tolcore.fitting.stability import ControlChart, control_chart
from tolcore.model.measured import EMPIRICAL, HARD_ENDED, MIXTURE, Characteristic

Doubt = Literal[
    "unstable", "rejected", "no_family", "stragglers", "coarse", "few", "few_failures", "strays"
]


def chart_for(measured: Characteristic, fits: Fits, item: Fit) -> ControlChart | None:
    """None for values without an order.

    A mixture's groups differ for a known cause, so each value is taken from its group's mean.
    """
    if not measured.has_order:
        return None
    if fits.groups and item.family == MIXTURE and fits.groups.residuals.any():
        return control_chart(fits.mean + fits.groups.residuals, is_normal=False)
    return control_chart(measured.values, is_normal=item.family in {"normal", EMPIRICAL})


def _has_family(fits: Fits, item: Fit) -> bool:
    """A test at 5 % rejects the true family too often to give up on all families for it."""
    if (item := fits.smooth(item)).family == EMPIRICAL:
        return False
    return item.chi_square is None or item.chi_square.p_value >= FIRMLY_REJECTED


def plausible_for(fits: Fits, item: Fit, count: int = DRAWS) -> Plausible:
    return plausible_processes(
        fits.sample,
        has_family=_has_family(fits, item),
        groups=fits.groups if item.family == MIXTURE else None,
        count=count,
    )


def _misses_the_farthest(fits: Fits, item: Fit) -> bool:
    under = item.distribution.cdf(fits.sample.inner_ends)
    return item.family not in HARD_ENDED and are_out_of_reach(fits.sample, under)


def doubts_about(
    fits: Fits, item: Fit, chart: ControlChart | None, drawn: Plausible
) -> tuple[Doubt, ...]:
    applies: dict[Doubt, bool] = {
        "unstable": chart is not None and chart.is_stable is False,
        "rejected": item.is_rejected,
        "no_family": item.family == EMPIRICAL,
        "stragglers": drawn.has_stragglers or _misses_the_farthest(fits, item),
        "coarse": fits.is_gauge_coarse,
        "few": not fits.suspended and fits.n < ENOUGH_VALUES,
        "few_failures": fits.suspended > 0 and fits.sample.failed < ENOUGH_VALUES,
    }
    return tuple(doubt for doubt, holds in applies.items() if holds)
