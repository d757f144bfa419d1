"""A requirement by condition, by shim and by group."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from tolcore.geometry.temperature import celsius_text
from tolcore.model.formatting import limits_text, percent, significant
from tolcore.model.study import Study
from tolcore.output.basis import rate_for_a_table
from tolcore.output.geometry.assumptions import condition_text, left_over_text
from tolcore.output.geometry.mechanisms import solved_table
from tolcore.output.intervals import interval_text
from tolcore.output.table import NOTHING, STATUS_ICONS, Table, heading
from tolcore.output.verdict import status_headline, verdict_of
from tolcore.stack.analysis import RequirementAnalysis
from tolcore.stack.chain import Chain
from tolcore.stack.conditions import COLDEST, HOTTEST, temperature_range
from tolcore.stack.drift import left_over
from tolcore.stack.methods import WORST_CASE_LABEL, true_worst_case
from tolcore.stack.results import MethodResult, Outcome
from tolcore.stack.shimmed.rates import shares_of_use
from tolcore.stack.verdict import judge


def _span(chain: Chain, result: Outcome) -> str:
    if not isinstance(result, MethodResult):
        return NOTHING
    return interval_text(chain, result.lower, result.upper)


def _condition_rows(item: RequirementAnalysis) -> Iterator[list[str]]:
    for chain in item.chains:
        if condition := chain.lowering.condition:
            found = judge(chain)
            yield [
                condition.name,
                condition_text(condition),
                _span(chain, found.evaluation.worst_case),
                _span(chain, found.evaluation.statistical),
                rate_for_a_table(found),
                f"{STATUS_ICONS[verdict_of(found).tone]} {status_headline(found)}",
            ]


def _share(share: float) -> str:
    return percent(share, 4 if share > 0.01 else 2) if share >= 1e-5 else "under 0.001 %"


def _use_table(chain: Chain) -> tuple[str, Table] | None:
    if (shimming := chain.lowering.shimming) is None:
        return None
    pairs = zip(shimming.choice.values, shares_of_use(chain, shimming), strict=True)
    rows = [[significant(size, 8), _share(share)] for size, share in pairs]
    if shimming.choice.is_stepless:
        header = [heading("End of its range", shimming.row.unit), "Assemblies that stand there"]
        return "Adjustment", Table(header, rows)
    return "Shims", Table([heading("Size", shimming.row.unit), "Share of use"], rows)


def group_spans(chain: Chain) -> list[tuple[float, float]]:
    """The worst case of each group, with the other rows at their worst."""
    selection, worst = chain.lowering.selection, true_worst_case(chain)
    if selection is None or not isinstance(worst, MethodResult):
        return []
    if chain.lowering.shimming:  # the shim evens the groups out
        return [(worst.lower, worst.upper)] * len(selection.groups)
    below, above = worst.lower - selection.pair.minimum, worst.upper - selection.pair.maximum
    return [(group.lower + below, group.upper + above) for group in selection.groups]


def _groups_table(chain: Chain) -> Table | None:
    if (selection := chain.lowering.selection) is None:
        return None
    rows = [
        [
            str(number),
            *(
                limits_text(*x, row.unit)
                for x, row in zip(group.sizes, selection.rows, strict=True)
            ),
            interval_text(chain, *span),
            _share(group.share),
        ]
        for number, (group, span) in enumerate(
            zip(selection.groups, group_spans(chain), strict=True), 1
        )
    ]
    rows.append(["Left over", left_over_text(chain)])
    names = [row.name for row in selection.rows]
    return Table(["Group", *names, heading(WORST_CASE_LABEL, chain.unit), "Assemblies"], rows)


def geometry_tables(item: RequirementAnalysis) -> dict[str, Table]:
    """By their titles. None for a plain chain."""
    found = {}
    if rows := list(_condition_rows(item)):
        spans = (heading(name, item.unit) for name in (WORST_CASE_LABEL, "Statistical"))
        found["Conditions"] = Table(
            ["Condition", "Temperature", *spans, "Outside", "Verdict"], rows
        )
    if solved := solved_table(item.chains[-1]):
        found["Unknowns"] = solved
    if use := _use_table(item.chain):
        found[use[0]] = use[1]
    if groups := _groups_table(item.chain):
        found["Groups"] = groups
    return found


def temperature_range_text(study: Study, item: RequirementAnalysis) -> str:
    """Blank without conditions or limits."""
    if not study.conditions or not item.requirement.has_limits:
        return ""
    found = item.chains[0].once(
        temperature_range, lambda: temperature_range(study, item.requirement)
    )
    holds = "passes its target" if item.requirement.target else "fits, at least statistically,"
    lead = f"With all parts at one temperature, {item.name}"
    if found is None:
        return f"No temperature was found at which {item.name} {holds.rstrip(',')}."
    text = f"{lead} {holds} from {celsius_text(found[0])} to {celsius_text(found[1])}."
    if found[0] == COLDEST or found[1] == HOTTEST:
        text += f" Only {celsius_text(COLDEST)} to {celsius_text(HOTTEST)} was searched."
    return f"{text} That takes each expansion as constant."


def groups_json(chain: Chain) -> dict[str, Any] | None:
    if (selection := chain.lowering.selection) is None:
        return None
    spans = group_spans(chain)
    return {
        "lower": min(lower for lower, _ in spans),
        "upper": max(upper for _, upper in spans),
        "left_over": left_over(chain),
        "by_group": [
            {"lower": lower, "upper": upper, "share": group.share}
            for (lower, upper), group in zip(spans, selection.groups, strict=True)
        ],
    }
