"""Every condition against the limits."""

from __future__ import annotations

from typing import Any

import altair as alt

from dashboard.widgets import chart_style as style
from tolcore.output.names import short_names
from tolcore.output.table import STATUS_ICONS, heading
from tolcore.output.verdict import verdict_of
from tolcore.stack.analysis import RequirementAnalysis
from tolcore.stack.methods import WORST_CASE_LABEL
from tolcore.stack.results import MethodResult
from tolcore.stack.verdict import judge

_COLOURS = {WORST_CASE_LABEL: style.GREY, "Statistical": style.BLUE}


def conditions_chart(item: RequirementAnalysis) -> Any:
    names, records = short_names(list(item.conditions), style.NAME_LENGTH), []
    for name, chain in zip(names, item.chains, strict=True):
        found = judge(chain)
        label = f"{STATUS_ICONS[verdict_of(found).tone]} {name}"
        ranges = found.evaluation.worst_case, found.evaluation.statistical
        for kind, result in zip(_COLOURS, ranges, strict=True):
            if isinstance(result, MethodResult):
                records.append(
                    {"name": label, "of": kind, "from": result.lower, "to": result.upper}
                )
    scale = alt.Scale(domain=list(_COLOURS), range=list(_COLOURS.values()))
    bars = (
        style.rows(records)
        .mark_bar(cornerRadius=2)
        .encode(
            y=style.names_axis("name", [str(record["name"]) for record in records]),
            yOffset=alt.YOffset("of:N", sort=list(_COLOURS)),
            x=style.value_axis("from", heading(item.name, item.unit)),
            x2=alt.X2("to:Q"),
            color=alt.Color("of:N", scale=scale),
        )
    )
    limits = style.limit_rules(item.requirement.lower, item.requirement.upper)
    return style.finished([bars, *limits], 36 * len(names) + 135)
