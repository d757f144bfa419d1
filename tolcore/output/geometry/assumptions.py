"""What the model of callouts, temperature, shims and groups takes for granted."""

from __future__ import annotations

import re
from collections.abc import Iterator

from tolcore.geometry.interference import interferences
from tolcore.geometry.temperature import Condition, celsius_text, expands, expansion_of
from tolcore.model.callouts import kinds
from tolcore.model.dimension import Dimension
from tolcore.model.errors import listing, quoted
from tolcore.model.formatting import percent, ppm_text, significant
from tolcore.output.basis import names_where, share_text
from tolcore.output.geometry.mechanisms import large_turns, mechanism_assumptions
from tolcore.stack.chain import Chain
from tolcore.stack.drift import left_over, states_a_shift
from tolcore.stack.methods import RSS, run_method
from tolcore.stack.rate import rate_of
from tolcore.stack.results import MethodResult

# RSS misleads where it is off by this factor, about a rate that matters.
_MISLEADS, _MATTERS_PPM = 1.5, 0.1
_RUNOUT = re.compile(r"run[ -]?out|wobble|\bTIR\b|(?:plan|rund)(?:lauf|schlag)", re.IGNORECASE)


def condition_text(condition: Condition) -> str:
    parts = [celsius_text(condition.celsius)]
    parts += [f"{body} at {celsius_text(celsius)}" for body, celsius in condition.bodies]
    return ", ".join(parts)


def condition_label(condition: Condition) -> str:
    text = condition_text(condition)
    return text if text == condition.name else f"{quoted(condition.name)} ({text})"


def misleading_root_sum(chain: Chain) -> Iterator[str]:
    if not chain.lowering.has_reaches or not chain.requirement.has_limits:
        return
    rss, true = run_method(chain, RSS), rate_of(chain).total
    if not isinstance(rss, MethodResult) or rss.ppm is None:
        return
    is_off = _MISLEADS * rss.ppm < true.least or rss.ppm > _MISLEADS * true.most
    if is_off and max(rss.ppm, true.least) > _MATTERS_PPM:
        why = "it takes each bonus at mid size"
        if names_where(chain, lambda row: row.parsed and row.parsed.is_loose and row.half_width):
            why += ", and a float as normal at ±3σ"
        yield f"RSS misleads here: it gives {ppm_text(rss.ppm)} for {share_text(true)}, as {why}."


def _of_callouts(chain: Chain) -> Iterator[str]:
    def named(kind: type) -> str:
        return names_where(chain, lambda row: isinstance(row.parsed, kind))

    if rows := named(kinds.ZoneWithBonus):
        yield (
            f"The supplier is taken to use the bonus of {rows}: the spread grows with the actual "
            "size, which is drawn once. That is the cautious reading."
        )
    if rows := named(kinds.DatumShift):
        yield (
            f"The datum shift of {rows} counts only if the chain passes through the datum feature. "
            "Between two features with the same datums it cancels."
        )
    if rows := named(kinds.Float):
        yield (
            f"Nothing centres {rows}, and the play is not used to align the parts. Bolts in one "
            "joint share one float; turning on two bolts is not modelled."
        )
    forms = (kinds.FLATNESS, kinds.ORIENTATION)
    if rows := names_where(chain, lambda row: row.zone and row.zone.kind in forms):
        yield (
            f"{rows} should be in the chain only if no locating zone holds that error already, or "
            "if a lever enlarges it."
        )
    if rows := names_where(chain, lambda row: row.quantity > 1):
        yield f"The parts of {rows} are separate and independent; parts from one lot are less so."


def _of_temperature(chain: Chain) -> Iterator[str]:
    if chain.lowering.condition is None:
        return
    yield (
        "Every assembly meets every condition. Lengths grow freely from 20 °C, with no stress; "
        "limits and angles do not. A bonus or a shim goes by the sizes at 20 °C."
    )
    rows = [row for row in chain.typed_rows if expands(row) and str(row.alpha).strip()]
    if materials := listing(
        dict.fromkeys(
            f"{str(row.alpha).strip()} {significant(expansion_of(row).alpha)}"
            for row in rows
            if str(row.alpha).strip()[0].isalpha()
        )
    ):
        yield f"Typical expansions were taken, in 10⁻⁶/K: {materials}. Check them for your grades."


def _of_shimming(chain: Chain) -> Iterator[str]:
    if shimming := chain.lowering.shimming:
        aim = significant(shimming.aim, 6)
        yield (
            f"{quoted(shimming.row.name)} is chosen for a result of {aim}, "
            "from a reading of the gap without it. Floats and temperature act afterwards. The "
            "other rows count as contributors only where its sizes run out. The nominal result is "
            f"with the size that nominal parts get, {significant(shimming.nominal_size, 6)}."
        )
        if later := names_where(chain, lambda row: row.after_choice):
            yield f"Of {later} the fitter counts the nominal only; the deviation acts afterwards."
        if pushed := names_where(chain, lambda row: row.parsed and row.parsed.push):
            yield (
                f"{pushed} is pushed after the choice. If the fitter reads the gap with it pushed, "
                "aim off by its play; a designed set does so."
            )


def _of_groups(chain: Chain) -> Iterator[str]:
    if not (selection := chain.lowering.selection):
        return
    first, second = (quoted(row.name) for row in selection.rows)
    yield (
        f"{first} and {second} are inspected, and sorted without error into "
        f"{len(selection.groups)} groups of equal width. {left_over_text(chain)}"
    )


def left_over_text(chain: Chain) -> str:
    drift = " at the worst drift" if any(map(states_a_shift, chain.sorted_rows)) else ""
    return f"{percent(left_over(chain) or 0, 4)} of the parts find no partner{drift}."


def geometry_assumptions(chain: Chain) -> Iterator[str]:
    for part in (_of_callouts, _of_temperature, _of_shimming, _of_groups, mechanism_assumptions):
        yield from part(chain)


def _holes_that_are_pins(chain: Chain) -> Iterator[str]:
    uses = {
        (key, feature)
        for row in chain.typed_rows
        if row.sizes and row.parsed
        for key, feature in zip(row.sizes.ids, row.parsed.features, strict=True)
    }
    if rows := names_where(chain, lambda row: {(row.id, "hole"), (row.id, "pin")} <= uses):
        yield f"One callout takes {rows} as a hole, and another as a pin. Correct one of them."


def _profiles_without_a_side(chain: Chain) -> Iterator[str]:
    if rows := names_where(chain, lambda row: row.zone and row.zone.offset and not row.zone.side):
        yield (
            f"More material is taken to make {rows} larger, as with a wall. A pocket gets smaller: "
            "type “pocket” or “wall” after the profile."
        )


def _expansions_in_doubt(chain: Chain) -> Iterator[str]:
    condition, shimming = chain.lowering.condition, chain.lowering.shimming
    if condition is None:
        return
    if condition.is_in_fahrenheit and (
        rows := names_where(chain, lambda row: expansion_of(row).is_bare)
    ):
        yield (
            f"A condition is in °F, but the expansion of {rows} was read per K. Per °F it is 1.8 "
            "times as much: type /°F or /K after the number."
        )
    if shimming and condition.rise_of(shimming.row) and not str(shimming.row.alpha).strip():
        yield (
            f"{quoted(shimming.row.name)} has no material, so it does not expand. Type one under "
            "Alpha, or 0."
        )


def _may_turn(row: Dimension) -> bool:
    is_runout = (row.zone and row.zone.kind == kinds.RUNOUT) or _RUNOUT.search(row.name)
    return bool(is_runout and row.half_width) and row.after_choice is None


def _choice_in_doubt(chain: Chain) -> Iterator[str]:
    if not (shimming := chain.lowering.shimming):
        return
    name, nominal, sizes = quoted(shimming.row.name), shimming.row.nominal, shimming.choice.values
    if nominal and not sizes[0] <= nominal <= sizes[-1]:
        yield (
            f"The nominal of {name}, {significant(nominal, 6)}, is not used: its sizes are whole "
            "thicknesses. Give a spacer beside it a row of its own."
        )
    if rows := names_where(chain, _may_turn):
        yield (
            f"{name} is counted as taking up {rows}, which it cannot if the part turns. Type yes "
            "under After choice if it does, or no."
        )


def geometry_doubts(chain: Chain) -> Iterator[str]:
    """What could change a number."""
    condition = chain.lowering.condition
    where = f" at {condition_label(condition)}" if condition else ""
    for found in interferences(chain.lowering):
        share = f"about {percent(found.share, 2)}" if found.share > 0.001 else "a few"
        yield (
            f"{quoted(found.bolt.name)} is larger than {quoted(found.hole.name)} in {share} of the "
            f"assemblies{where}. The rate counts those as having no play, and not as failures."
        )
    yield from _holes_that_are_pins(chain)
    yield from large_turns(chain)
    yield from _profiles_without_a_side(chain)
    yield from _expansions_in_doubt(chain)
    yield from _choice_in_doubt(chain)
