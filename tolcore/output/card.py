"""The answer card: a status, a few figures and a picture, with the reasons one click away."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tolcore.model.errors import listing, quoted
from tolcore.model.formatting import (
    coverage_text,
    exact,
    percent,
    significant,
    tolerance_text,
    with_unit,
)
from tolcore.output.basis import judged_rate_text
from tolcore.output.digits import is_vague, rate_interval_text
from tolcore.output.doubts import doubt_clause
from tolcore.output.table import NOTHING
from tolcore.output.verdict import evaluator_text, failing_where, rests_on_inspection, verdict_of
from tolcore.stack.capability import assembly_capability
from tolcore.stack.chain import Chain
from tolcore.stack.checks import offset_to_centre
from tolcore.stack.doubts import Assumption
from tolcore.stack.drift import left_over
from tolcore.stack.evaluation import range_method, spanning
from tolcore.stack.methods import METHODS, RSS, WORST_CASE, WORST_CASE_LABEL, run_method
from tolcore.stack.results import MethodResult, Outcome
from tolcore.stack.verdict import Judgement

Span = tuple[float, float]
_AGAINST_TARGET = {"pass": "Meets", "fail": "Misses", "unsure": "Unsure about"}
_WITHOUT_TARGET = {
    "pass": "Fits",
    "statistical": "Fits statistically",
    "unsure": "Unsure",
    "fail": "Does not fit",
    "open": "No limits yet",
}
_ASSUMED: dict[Assumption, str] = {
    "centred": "centred at ±3σ",
    "stated": "as stated",
    "drifting": "at the worst drift",
    "measured": "as measured",
    "planned": "as planned",
}
_PENDING = "…"


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    unit: str = ""
    note: str = ""  # in small print, such as an interval


@dataclass(frozen=True)
class Picture:
    """Ranges against limits: `inner` as a bar, and `outer` as a thin line."""

    lower: float | None
    upper: float | None
    inner: Span | None
    outer: Span | None = None
    bell: tuple[float, float] | None = None  # a mean and σ, if the result is normal


@dataclass(frozen=True, kw_only=True)
class Card:
    tone: str  # a key of `STATUS_ICONS`
    status: str
    figures: Sequence[Figure] = ()
    picture: Picture | None = None
    assumes: str = ""
    next_step: str = ""
    doubts: Sequence[str] = ()  # they stay in view
    why: Sequence[str] = ()  # a paragraph each


def status_words(found: Judgement) -> str:
    if found.why_no_result:
        return "No result"
    if found.criterion and found.status != "open":
        article = "the " if found.criterion.method == WORST_CASE else ""
        return f"{_AGAINST_TARGET[found.status]} {article}{found.criterion.text}"
    if found.status == "fail" and found.worst_passes:
        return "Fits only if inspected"
    return _WITHOUT_TARGET[found.status]


def decimals_of(chain: Chain) -> int:
    """Those that the tolerances have, within two to four digits of the result's ± value."""
    half_width = float(np.abs(np.nan_to_num(chain.secants)) @ [x.half_width for x in chain.rows])
    size = half_width or max(row.half_width for row in chain.rows) or abs(chain.centre) / 1e3 or 1
    first = -math.floor(math.log10(size) + 1e-9)
    if chain.is_formula:
        return max(0, first + 2)
    typed = (
        x * chain.directions.get(r.id, 1) for r in chain.typed_rows for x in (r.lower, r.upper)
    )
    most = max(len(exact(float(f"{x:.6g}")).partition(".")[2]) for x in typed)
    return max(0, first + 1, min(most, first + 3))


def value_text(chain: Chain, value: float) -> str:
    """With more digits only where fewer would put it on a limit, or across one."""
    limits = [x for x in (chain.requirement.lower, chain.requirement.upper) if x is not None]
    apart = [x for x in limits if abs(value - x) > chain.rounding_error]
    least = chain.once(decimals_of, lambda: decimals_of(chain))
    for decimals in range(least, least + 8):
        if all((round(value, decimals) - x) * (value - x) > 0 for x in apart):
            break
    if not abs(value) < 1e12:
        return significant(value)
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")


def range_text(chain: Chain, result: MethodResult) -> str:
    return f"{value_text(chain, result.lower)} to {value_text(chain, result.upper)}"


def sentences(clauses: Iterable[str]) -> list[str]:
    return [f"{text[0].upper()}{text[1:]}." for text in clauses]


def _span(result: Outcome | None) -> Span | None:
    return (result.lower, result.upper) if isinstance(result, MethodResult) else None


def _range(label: str, chain: Chain, result: Outcome | None) -> Figure:
    if not isinstance(result, MethodResult):
        return Figure(label, _PENDING if result is None else NOTHING)
    note = "some have no value" if result.has_gaps else "" if result.is_proved else "not proved"
    return Figure(label, range_text(chain, result), chain.unit, note)


def _statistical(found: Judgement) -> tuple[str, Outcome]:
    """By the target's method, if it has one."""
    chains = found.evaluation.chains
    if found.criterion and (key := found.criterion.method) not in ("", WORST_CASE):
        return METHODS[key].label, spanning([run_method(chain, key) for chain in chains])
    if range_method(found.chain) == RSS:
        return METHODS[RSS].label, found.evaluation.statistical
    return f"{coverage_text(found.chain.settings.coverage)} within", found.evaluation.statistical


def rate_figure(found: Judgement) -> Figure:
    rate, note = found.rate, ""
    if rate and rate.interval and not rate.is_bound and is_vague(rate.interval):
        note = rate_interval_text(rate.interval)
    number, unit, _ = judged_rate_text(found).replace("under ", "< ").partition(" ppm")
    return Figure("Outside", number, unit.strip(), note)


def cpk_figure(found: Judgement) -> Figure:
    """Never rounded onto the target that it misses."""
    if found.rate is None or (cpk := assembly_capability(found.evaluation)[1]) is None:
        return Figure("Cpk", NOTHING)
    target = found.criterion
    if target and target.sigmas_per_unit and cpk < target.sigmas / 3 - 1e-9:
        cpk = min(cpk, math.ceil(100 * target.sigmas / 3 - 1e-6) / 100 - 0.01)
    return Figure("Cpk", f"{cpk:.2f}".replace("-", "−"))


def _assumes(found: Judgement) -> str:
    if not found.assumed:
        return "No dimension varies."
    (first, count), *others = found.assumed.items()
    clauses = [f"{count} {'process' if count == 1 else 'processes'} {_ASSUMED[first]}"]
    clauses += [f"{count} {_ASSUMED[assumption]}" for assumption, count in others]
    conditions = len(found.evaluation.chains)
    return f"Assumes {listing(clauses)}{f', in {conditions} conditions' if conditions > 1 else ''}."


def _next_step(found: Judgement) -> str:
    chain = found.chain
    if found.status == "open":
        return "Type a lower or an upper limit."
    if found.status == "statistical":
        return "Not in the worst case. Set a target to decide."
    if found.status == "pass":
        return "Holds for inspected parts." if rests_on_inspection(found) else ""
    if found.why_no_result or found.decided_by:
        return verdict_of(found).advice
    if found.status == "unsure":
        row = found.evaluation.least_known_row
        return f"Measure more of {quoted(row.name)}." if row else "Gain some margin."
    if shimming := chain.lowering.shimming:
        return f"Try more sizes of {quoted(shimming.row.name)}, or finer ones."
    middle = float(np.mean([x.process_mean for x in found.evaluation.chains]))
    sds, offset = np.abs(np.nan_to_num(chain.sds)), offset_to_centre(chain, middle)
    if abs(offset) > 0.5 * chain.root_sum(sds):
        length = with_unit(significant(abs(offset), 2), chain.unit)
        return f"Centre the result: make it {length} {'larger' if offset > 0 else 'smaller'}."
    if (chain.margin(middle, middle) or 0) <= 0:
        return "Its middle is outside: check the nominals and signs."
    return f"Tighten {quoted(chain.rows[int(np.argmax(sds))].name)} first." if sds.any() else ""


def _in_view(found: Judgement) -> Iterator[str]:
    if where := failing_where(found):
        yield f"{'fails' if found.status == 'fail' else 'unsure'} {where}"
    yield from (doubt_clause(x, found.chain) for x in (*found.doubts, *found.left_out))
    if (unpaired := left_over(found.chain)) is not None:
        yield f"{percent(unpaired, 2)} of the sorted parts find no partner"


def ranges_are_slow(found: Judgement) -> bool:
    """Whether the card needs a search or a simulation that the verdict did not."""
    by_rate = found.criterion is not None and not found.criterion.method
    return by_rate and found.evaluation.evaluator.kind == "sampled"


def answer_card(found: Judgement, *, with_ranges: bool = True) -> Card:
    chain, verdict, at_20 = found.chain, verdict_of(found), found.evaluation.chains[-1]
    why = [f"{verdict.headline}. {verdict.detail}", f"{evaluator_text(found)} {verdict.advice}"]
    if found.why_no_result:
        return Card(tone="fail", status=status_words(found), assumes=verdict.detail, why=why)
    worst = found.evaluation.worst_case if with_ranges else None
    label, likely = _statistical(found) if with_ranges else ("Statistical", None)
    nominal = NOTHING if at_20.nominal is None else value_text(at_20, at_20.nominal)
    shimming = at_20.lowering.shimming
    chosen = f"with {significant(shimming.nominal_size, 6)} chosen" if shimming else ""
    figures = [
        Figure("Nominal", nominal, chain.unit, chosen),
        _range(WORST_CASE_LABEL, at_20, worst),
        _range(label, at_20, likely),
    ]
    if found.rate:
        figures += [
            rate_figure(found),
            cpk_figure(found) if with_ranges else Figure("Cpk", _PENDING),
        ]
    is_one_normal = found.evaluation.evaluator.kind == "normal" and "drifting" not in found.assumed
    bell = (chain.process_mean, chain.root_sum(chain.sds))
    doubts = sentences(_in_view(found))
    return Card(
        tone=verdict.tone,
        status=status_words(found),
        figures=figures,
        picture=Picture(
            chain.requirement.lower,
            chain.requirement.upper,
            _span(likely),
            _span(worst),
            bell if is_one_normal and len(found.evaluation.chains) == 1 else None,
        ),
        assumes=_assumes(found),
        next_step=_next_step(found),
        doubts=doubts if len(doubts) < 5 else [*doubts[:3], f"And {len(doubts) - 3} more doubts."],
        why=why,
    )


def total_cells(found: Judgement) -> dict[str, str]:
    """The line under the chain table: the card's nominal, and its worst case as deviations."""
    chain = found.evaluation.chains[-1]
    cells = {"name": chain.requirement.name}
    if chain.nominal is None or found.why_no_result:
        return cells
    cells["nominal"] = value_text(chain, chain.nominal)
    if not ranges_are_slow(found) and (span := _span(found.evaluation.worst_case)):
        decimals = chain.once(decimals_of, lambda: decimals_of(chain))
        lower, upper = (round(end - chain.nominal, decimals) for end in span)
        cells["tolerance"] = tolerance_text(lower, upper, 6).replace("-", "−")
    return cells
