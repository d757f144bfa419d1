"""The smallest set of evenly stepped shims with which a requirement passes in every condition."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from tolcore.model.callouts.kinds import Choice
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.formatting import exact, significant, with_unit
from tolcore.model.limits import MAX_SHIMS
from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.study import Requirement, Study
from tolcore.model.units import conversion
from tolcore.stack.chain import Chain, chains_of
from tolcore.stack.criterion import of_method, parse_target
from tolcore.stack.methods import WORST_CASE
from tolcore.stack.shimmed.worst_case import span_of
from tolcore.stack.verdict import status_against

_STEPS_TO_TRY = 6


def _round_down(value: float) -> float:
    place = 10.0 ** (math.floor(math.log10(value) + 1e-9) - 1)
    return float(f"{place * math.floor(value / place + 1e-7):.2g}")


def _passes(chains: Sequence[Chain]) -> bool:
    """Its target; or without one, the worst case."""
    criterion = parse_target(chains[0].requirement.target) or of_method(WORST_CASE)
    return status_against(criterion, *chains) == "pass"


@dataclass(frozen=True)
class _Design:
    """All lengths are in the unit of the shims."""

    study: Study
    requirement: Requirement
    row: Dimension
    choice: Choice
    aim: float | None
    middle: float  # the size that the middle of the gap needs
    gap_width: float  # less what the gauge may err by
    width: float  # of the limits
    safe_step: float  # with which the worst case passes

    def text(self, count: int, step: float, first: float) -> str:
        words = ["shims", exact(first)]
        if count > 1:
            words += ["to", exact(float(f"{first + (count - 1) * step:.12g}")), "by", exact(step)]
        words.append(f"±{exact(self.choice.tolerance)}")
        if self.choice.gauge:
            words += ["gauge", exact(self.choice.gauge)]
        if self.aim is not None:
            words += ["aim", exact(self.aim)]
        return " ".join(words)

    def passing(self, count: int, step: float) -> str | None:
        """About the middle, on round sizes if those pass."""
        first, place = self.middle - (count - 1) * step / 2, -math.floor(math.log10(step) + 1e-9)
        for start in dict.fromkeys(round(first, place + more) for more in (0, 1, 4)):
            stop_if_abandoned()
            if start < 0:
                continue
            row = replace(self.row, callout=(text := self.text(count, step, start)))
            rows = [row if other.id == row.id else other for other in self.study.dimensions]
            if _passes(chains_of(replace(self.study, dimensions=rows), self.requirement)):
                return text
        return None

    def fewest(self, step: float, most: int) -> tuple[int, str] | None:
        """With this step, and no more than so many sizes."""
        count = min(most, max(1, math.ceil(self.gap_width / step - 1e-7)) + 1)
        while count > 1 and self.middle < (count - 1) * step / 2 * (1 - 1e-9):
            count -= 1
        if count < 1 or (text := self.passing(count, step)) is None:
            return None
        failing = 0
        while count - failing > 1:
            middle = (count + failing) // 2
            if found := self.passing(middle, step):
                count, text = middle, found
            else:
                failing = middle
        return count, text

    def steps(self) -> Iterator[float]:
        criterion = parse_target(self.requirement.target)
        if self.safe_step > 0:
            yield _round_down(self.safe_step)
            yield float(f"{self.safe_step:.6g}")
        if criterion and criterion.method != WORST_CASE:  # a rate allows a coarser step
            least = max(self.safe_step, self.width / 10)
            for number in range(1, _STEPS_TO_TRY + 1):
                yield _round_down(least + (self.width - least) * number / _STEPS_TO_TRY)
        if self.safe_step > 0:
            yield from (_round_down(share * self.safe_step) for share in (0.9, 0.7))


def _design(study: Study, requirement: Requirement) -> _Design:
    chains, lower, upper = chains_of(study, requirement), requirement.lower, requirement.upper
    shimming = chains[-1].lowering.shimming
    if shimming is None or lower is None or upper is None:
        raise InputError("It needs a row of shims, and both limits.", "Add them on the Chain page.")
    ends, usual = [], shimming.size_for(shimming.gap(chains[-1].midpoints))
    for chain in chains:
        assert chain.lowering.shimming is not None
        growth = float((chain.lowering.shimming.effect - shimming.slope) * usual)
        ends += [end + growth for end in span_of(chain.part(chain.lowering.shimming.afterwards))]
    least, most = span_of(chains[-1].part(shimming.gap))
    error, size = span_of(chains[-1].part(shimming.error))[1], abs(shimming.slope)
    aim = (lower - min(ends) + upper - max(ends)) / 2
    room = upper - lower - (max(ends) - min(ends)) - 2 * error
    own_aim = round(
        aim * conversion(chains[-1].unit, shimming.row.unit),
        4 - round(math.log10(upper - lower or 1)),
    )
    return _Design(
        study,
        requirement,
        shimming.row,
        shimming.choice,
        aim=own_aim if abs(aim - (lower + upper) / 2) > 1e-3 * (upper - lower) else None,
        middle=(aim - (least + most) / 2) / shimming.slope,
        gap_width=(most - least - 2 * error) / size,
        width=(upper - lower) / size,
        safe_step=room / size,
    )


def _why_none(design: _Design) -> InputError:
    unit = design.row.unit
    if (lack := design.gap_width / 2 - design.middle) > 0 and design.safe_step > 0:
        return InputError(
            "The thinnest shim would have to be thinner than nothing.",
            f"Move a nominal to leave about {with_unit(significant(lack, 2), unit)} more for it.",
        )
    if design.safe_step > 0:
        return InputError(f"No set of up to {MAX_SHIMS} sizes passes.", "Tighten the other rows.")
    return InputError(
        "The shims' tolerance, the gauge, floats and temperature take up the whole of the limits.",
        "Reduce those, or widen the limits.",
    )


def smallest_set(study: Study, requirement: Requirement) -> tuple[int, str]:
    """The number of sizes and the cell. The shims' tolerance and the gauge stay as typed."""
    design, best = _design(study, requirement), None
    for step in dict.fromkeys(design.steps()) if design.width else ():
        best = design.fewest(step, best[0] - 1 if best else MAX_SHIMS) or best
    if best is None:
        raise _why_none(design)
    return best
