"""What to know about a formula or about correlated rows before trusting a result."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from tolcore.model.errors import listing, quoted
from tolcore.model.formatting import percent, significant, to_scale, with_unit
from tolcore.model.outcome import Unavailable
from tolcore.model.units import is_length
from tolcore.output.geometry.mechanisms import has_no_value
from tolcore.output.intervals import interval_text, span_text
from tolcore.stack.chain import Chain
from tolcore.stack.checks import slopes_hold_in_the_tail
from tolcore.stack.contributions import variance_shares
from tolcore.stack.methods import (
    MONTE_CARLO,
    WORST_CASE,
    run_method,
)
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.nonlinear.extremes import true_extremes
from tolcore.stack.results import MethodResult
from tolcore.stack.simulated.sampling import copula_of


def _not_proved(chain: Chain, true: MethodResult) -> str:
    why = ""
    if true.may_have_gaps and chain.lowering.mechanism.solver:
        why = ": the mechanism may not close somewhere"
    elif true.may_have_gaps:
        why = ": the formula may have no value somewhere"
    bounds = "no bound on the result was found"
    if true.enclosure is not None:
        outside = with_unit(interval_text(chain, *true.enclosure), chain.unit)
        bounds = f"no value can lie outside {outside}"
    text = (
        f"The true extremes are not proved{why}. Parts within limits reach "
        f"{span_text(chain, true)}, and {bounds}."
    )
    if true.passes:
        text += " That is within the limits, so the worst case passes."
    elif true.margin is not None and true.margin >= 0:
        text += " So the worst case does not pass."
    return text


def _extremes(chain: Chain) -> Iterator[str]:
    true = true_extremes(chain)
    if isinstance(true, Unavailable):
        yield f"{true.why} Look for a division by a value that can be 0."
        return
    if true.has_gaps:
        yield (
            f"{has_no_value(chain).capitalize()} for some parts within limits, so the worst case "
            "fails."
        )
    elif not true.is_proved:
        yield _not_proved(chain, true)
    linear = run_method(chain, WORST_CASE)
    if isinstance(linear, Unavailable):
        return
    error = max(abs(true.lower - linear.lower), abs(true.upper - linear.upper))
    disagree = ((true.margin or 0) < 0) != ((linear.margin or 0) < 0)
    if disagree or error > 0.01 * true.half_width + 10 * chain.rounding_error:
        scale = min(true.half_width, 100 * error)
        found, straight = (
            with_unit(f"{to_scale(r.lower, scale)} to {to_scale(r.upper, scale)}", chain.unit)
            for r in (true, linear)
        )
        differ = f"{found}, differ from the linearised worst case, {straight}."
        if true.is_proved:
            yield f"The true extremes, {differ} The verdict uses the true ones."
        else:
            yield f"The extremes that were found, {differ}"


def undefined_warning(chain: Chain, result: MethodResult | Unavailable) -> Iterator[str]:
    if isinstance(result, MethodResult) and result.undefined_share:
        yield (
            f"{has_no_value(chain).capitalize()} for {percent(result.undefined_share)} of the "
            "simulated assemblies. They count as outside; the interval, mean and σ are those of "
            "the rest."
        )


def _angle_doubts(chain: Chain) -> Iterator[str]:
    for angle in chain.result.doubtful_angles():
        name, rows = angle.function, listing(map(quoted, angle.rows))
        given = f"{name} takes radians, and is given {significant(angle.value)}"
        if rows:
            yield (
                f"{given} from {rows}, which was taken as radians. If that is in degrees, type "
                f"{name}d; if not, give it the unit rad."
            )
        else:
            yield f"{given}. If that is in degrees, type {name}d."


def _conversions(chain: Chain, *, of_lengths: bool) -> Iterator[str]:
    names = defaultdict(list)
    for row, unit in chain.result.converted_rows():
        if is_length(unit) == of_lengths:
            names[unit].append(quoted(row.name))
    for unit, converted in names.items():
        yield f"Converted to {unit} before the formula is applied: {listing(converted)}."


def _prefix_doubts(chain: Chain) -> Iterator[str]:
    plan = chain.result.unit_plan()
    yield from _conversions(chain, of_lengths=False)
    if plan.factor != 1:
        target = f"in {chain.unit}" if chain.unit not in ("", "%") else "a plain ratio"
        yield (
            f"The units' prefixes were allowed for: the formula's value is multiplied by "
            f"{plan.factor:g}, so that the result is {target}."
        )
    units = listing(dict.fromkeys(filter(None, [*plan.entering, chain.unit])))
    if plan.doubt == "own factor":
        yield (
            f"The formula mixes {units}. Nothing was converted, because a factor in it seems to "
            "do that. If the factor means something else, give the rows one prefix."
        )
    elif plan.doubt == "not followed":
        yield (
            f"The formula mixes {units}, and the unit of its result could not be worked out. "
            "Check that the result is not out by a power of ten."
        )
    elif plan.doubt == "no unit":
        comes_out = f"; it comes out in {plan.gives}" if plan.gives else ""
        yield (
            f"The rows' prefixes differ, and the result has no unit to convert to{comes_out}. "
            "Give the requirement a unit."
        )


def formula_doubts(chain: Chain) -> Iterator[str]:
    """What could change a number. Cheap: it needs no simulation and no search."""
    if chain.requirement.formula:
        yield from _angle_doubts(chain)
        yield from _prefix_doubts(chain)


def formula_warnings(chain: Chain) -> Iterator[str]:
    if not chain.is_formula:
        return
    yield from _conversions(chain, of_lengths=True)
    yield from _extremes(chain)
    if is_curved(chain):
        yield from undefined_warning(chain, run_method(chain, MONTE_CARLO))


def formula_notes(chain: Chain) -> Iterator[str]:
    if not chain.is_formula:
        return
    if is_curved(chain):
        cause = (
            chain.why_not_linear or "The formula is too curved to linearise over these tolerances."
        )
        yield f"{cause} The shares of variance are Sobol total effects."
    else:
        slopes = "All methods but Monte Carlo use the formula's slopes, which describe"
        if slopes_hold_in_the_tail(chain):
            yield f"{slopes} it well here."
        else:
            yield f"{slopes} its usual values but not its rare ones. So they give no rate."
        yield from undefined_warning(chain, run_method(chain, MONTE_CARLO))
    yield from formula_doubts(chain)
    yield from formula_warnings(chain)


def correlation_notes(chain: Chain) -> Iterator[str]:
    if chain.correlation is None:
        return
    reached = copula_of(chain).reached

    def pair(first: int, second: int) -> str:
        return f"{quoted(chain.rows[first].name)} with {quoted(chain.rows[second].name)}"

    typed = (f"{pair(*key)} at {significant(chain.correlation[key], 3)}" for key in reached)
    yield (
        f"Correlated: {listing(typed)}. The statistical methods allow for it; the worst "
        "case and the drifts of the mean-shift methods do not."
    )
    if missed := listing(
        f"{pair(*key)} at {rho:.3f}"
        for key, rho in reached.items()
        if abs(rho - chain.correlation[key]) > 0.005
    ):
        yield f"These distributions cannot reach the ρ that was typed. The nearest is {missed}."
    if variance_shares(chain).min() < -0.0005:
        yield "A negative share of the variance marks a row that offsets a correlated one."
