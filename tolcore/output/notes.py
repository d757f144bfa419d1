"""Where a method's assumptions do not hold for a chain, in plain words."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tolcore.model.errors import listing, quoted
from tolcore.model.families import FAMILIES
from tolcore.model.formatting import percent, significant, to_scale, tolerance_text, with_unit
from tolcore.model.measured import HARD_ENDED
from tolcore.output.basis import names_where
from tolcore.output.formula_notes import correlation_notes, formula_notes
from tolcore.output.geometry.assumptions import (
    geometry_assumptions,
    geometry_doubts,
    misleading_root_sum,
)
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.checks import (
    breaks_its_drawing,
    differs_from_rss,
    doubtful_signs,
    is_not_normal,
    is_skewed,
    offset_to_centre,
    share_outside_drawing,
    whole_factors,
    wider_than_worst_case,
)
from tolcore.stack.closed.forms import widening
from tolcore.stack.contributions import variance_shares
from tolcore.stack.evaluator import distribution_method
from tolcore.stack.methods import in_sentence, run_method
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.results import MethodResult, NotApplicable
from tolcore.stack.simulated.simulation import samples_for_quantile


def sign_warnings(chain: Chain) -> Iterator[str]:
    for row, coefficient in doubtful_signs(chain):
        other = "a negative direction" if coefficient < 0 else "an unequal tolerance"
        yield (
            f"{quoted(row.name)} has a negative nominal and {other}, "
            f"so the sign may be meant twice. It is read as {significant(row.minimum, 10)} to "
            f"{significant(row.maximum, 10)}, times {significant(coefficient)}. To subtract a "
            "part, type its nominal as drawn and − as its direction."
        )


def factor_hints(chain: Chain, least: int = 2) -> Iterator[str]:
    named = (
        f"{quoted(row.name)} ×{count}" for row, count in whole_factors(chain) if count >= least
    )
    if rows := listing(named):
        yield (
            f"A factor is not a quantity: it multiplies one part, as in {rows}. Separate parts "
            "partly cancel and fail far less often. For those, type the number under Quantity."
        )


def _shape_of_the_sum(chain: Chain) -> Iterator[str]:
    shares = variance_shares(chain)
    largest = chain.rows[int(np.argmax(shares))]
    varying = int(np.count_nonzero(chain.sds))
    unusual = names_where(chain, is_not_normal)
    if unusual and varying < 4:
        yield (
            f"Fewer than four rows vary and not all are normal ({unusual}), so the result is not "
            "normal either, as the root-sum methods assume."
        )
    elif unusual and shares.max() > 0.5:
        yield (
            f"{quoted(largest.name)} makes {percent(shares.max(), 2)} of the variance and not all "
            "rows are normal, so the result may not be normal, as the root-sum methods assume."
        )
    if skewed := names_where(chain, is_skewed):
        yield (
            f"Skewed: {skewed}. The closed forms give a symmetric interval, and most centre it on "
            "the middle of the tolerances rather than on the mean."
        )
    if other := names_where(chain, lambda row: differs_from_rss(row) and not row.has_own_spread):
        yield f"RSS and Bender take every row as normal with limits at ±3σ, unlike {other}."


def measured_warnings(chain: Chain) -> Iterator[str]:
    for row in chain.typed_rows:
        if breaks_its_drawing(row):
            mean = to_scale(row.midpoint + row.deviation.mean, row.deviation.sd, 3)
            yield (
                f"The measured process of {quoted(row.name)} exceeds its drawing: it has the mean "
                f"{with_unit(mean, row.unit)} and puts {percent(share_outside_drawing(row), 2)} "
                "of the parts outside, so assemblies can lie beyond the worst case."
            )
        offset, spread = row.process.planned_change
        if offset or spread != 1:
            yield (
                f"{quoted(row.name)} is not as measured: its process is moved by "
                f"{with_unit(significant(offset), row.unit)} and has "
                f"{percent(spread)} of its spread. That is a plan, not a finding."
            )


def _measured(chain: Chain) -> Iterator[str]:
    if measured := names_where(chain, lambda row: row.has_own_spread):
        yield (
            f"Measured: {measured}. Worst case, RSS and Bender read the drawing; the other methods "
            "use the measured mean and spread."
        )
    if ending := names_where(
        chain, lambda row: row.has_own_spread and row.process.family in HARD_ENDED
    ):
        yield (
            f"The fit of {ending} ends near the extremes measured, so the methods' small ppm "
            "figures are too hopeful. The verdict's rate allows for that."
        )
    yield from measured_warnings(chain)


def _capability(chain: Chain) -> Iterator[str]:
    if weak := names_where(chain, lambda row: (row.cpk or 2) < 1.33):
        yield f"Cpk is under 1.33 for {weak}; six sigma presumes more."
    if unused := names_where(
        chain, lambda row: row.cpk and not FAMILIES[row.process.family].uses_cpk
    ):
        yield f"Only six sigma uses the Cpk of {unused}; elsewhere the family sets the spread."


def _wider_than_worst_case(chain: Chain) -> Iterator[str]:
    if wider := [in_sentence(key) for key in wider_than_worst_case(chain)]:
        yield (
            f"Wider than the worst case: {'; '.join(wider)}. Parts within their limits cannot "
            "add up to that."
        )


def _off_centre(chain: Chain) -> Iterator[str]:
    if chain.lowering.condition:  # the other conditions may need that room
        return
    centre, exact = chain.process_mean, None
    if chain.is_linear and any(map(is_skewed, chain.rows)):
        exact = run_method(chain, distribution_method(chain))
    if isinstance(exact, MethodResult):  # the long tail needs the more room
        centre = (exact.lower + exact.upper) / 2
    if offset := offset_to_centre(chain, centre):
        size = with_unit(significant(abs(offset), 3), chain.unit)
        yield (
            f"The stack is {size} {'below' if offset > 0 else 'above'} the middle of its limits. "
            "Moving a nominal to centre it costs nothing. The margin and Cpk show the offset; the "
            "width and Cp do not."
        )


def _widened(chain: Chain) -> Iterator[str]:
    try:
        factors = widening(chain)
    except NotApplicable:
        return
    widths = (row.half_width * factor for row, factor in zip(chain.rows, factors, strict=True))
    widened = [
        f"{quoted(row.name)} {tolerance_text(-width, width, 4)}"
        for row, width in zip(chain.rows, widths, strict=True)
        if width != row.half_width
    ]
    if widened:
        yield (
            "The mean-shift methods read the table as process spreads, so the drawing must be "
            f"widened to: {listing(widened, 30)}."
        )


def short_run_warning(chain: Chain, samples: int) -> Iterator[str]:
    needed = samples_for_quantile(chain.settings.tail)
    if samples < needed:
        yield (
            f"{samples:,} samples are too few to place the ends of the Monte Carlo interval; "
            f"this coverage needs {needed:,}."
        )


@per_chain
def assumption_notes(chain: Chain) -> tuple[str, ...]:
    return (
        *sign_warnings(chain),
        *factor_hints(chain),
        *misleading_root_sum(chain),
        *geometry_doubts(chain),
        *geometry_assumptions(chain),
        *formula_notes(chain),
        *correlation_notes(chain),
        *(() if is_curved(chain) else _shape_of_the_sum(chain)),
        *_measured(chain),
        *_capability(chain),
        *_wider_than_worst_case(chain),
        *_off_centre(chain),
        *_widened(chain),
        *short_run_warning(chain, chain.settings.samples),
    )


def assumption_checks(chain: Chain) -> tuple[str, ...]:
    """The notes, or a sentence that there are none."""
    return assumption_notes(chain) or ("The assumption checks found nothing.",)
