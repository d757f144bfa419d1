"""The methods' intervals and the contributors."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import altair as alt

from dashboard.widgets import chart_style as style
from tolcore.model.formatting import percent
from tolcore.output.comparison import label_to_go_by
from tolcore.output.intervals import interval_text
from tolcore.output.stack import labelled_results
from tolcore.output.table import heading
from tolcore.stack.analysis import RequirementAnalysis
from tolcore.stack.methods import WORST_CASE_LABEL
from tolcore.stack.results import MethodResult

MOST_CONTRIBUTORS = 12


def intervals_chart(analysis: RequirementAnalysis, keys: Iterable[str]) -> Any:
    """With a target the bars are neutral, since only the card passes or fails it."""
    chain, to_go_by = analysis.chain, label_to_go_by(analysis)

    criterion = analysis.judgement.criterion
    mark = "← Its rate decides" if criterion and not criterion.method else "← Go by this"

    def colour(label: str, result: MethodResult) -> str:
        if chain.requirement.target or result.passes is None:
            return style.BLUE if label == to_go_by else style.GREY
        return style.GREEN if result.passes else style.RED

    records = [
        {
            "method": label,
            "lower": result.lower,
            "upper": result.upper,
            "mean": result.mean,
            "interval": interval_text(chain, result.lower, result.upper),
            "colour": colour(label, result),
            "mark": mark if label == to_go_by else "",
        }
        for label, _, result in labelled_results(analysis, keys)
        if isinstance(result, MethodResult)
    ]
    labels = [str(record["method"]) for record in records]
    base = style.rows(records).encode(y=style.names_axis("method", labels))
    layers = [
        base.mark_bar(height=14, cornerRadius=2, opacity=0.85).encode(
            x=style.value_axis("lower", heading(analysis.name, analysis.unit)),
            x2=alt.X2("upper:Q"),
            color=alt.Color("colour:N", scale=None),
            tooltip=[alt.Tooltip(f"{field}:N") for field in ("method", "interval")],
        ),
        base.mark_tick(color=style.TEXT, thickness=2, size=18).encode(x=alt.X("mean:Q")),
        *style.limit_rules(chain.requirement.lower, chain.requirement.upper),
        base.mark_text(align="left", dx=6, fontWeight="bold").encode(
            x=alt.value("width"), text=alt.Text("mark:N")
        ),
    ]
    return style.finished(layers, 22 * len(records) + 95)


def contributors_chart(analysis: RequirementAnalysis) -> Any:
    bars = [
        (item.name, label, share, percent(round(share, 3)))
        for item in analysis.contributions[:MOST_CONTRIBUTORS]
        for label, share in (
            ("Variance", item.variance_share),
            (WORST_CASE_LABEL, item.worst_case_share),
        )
        if share is not None
    ]
    return style.paired_bars(
        bars, {"Variance": style.BLUE, WORST_CASE_LABEL: style.GREY}, "Share", "%"
    )
