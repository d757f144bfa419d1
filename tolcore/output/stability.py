"""What a control chart shows, in words."""

from __future__ import annotations

from collections.abc import Iterator

from tolcore.fitting.stability import ControlChart
from tolcore.model.errors import listing


def _signals(chart: ControlChart) -> Iterator[str]:
    if chart.signals.too_many_beyond:
        yield f"{chart.beyond:,} beyond the control limits"
    if chart.signals.long_run:
        yield f"{chart.signals.long_run:,} in a row on one side of the median"
    if chart.signals.neighbours_alike:
        yield "neighbours more alike than chance allows, which means drift or shifts"


def stability_in_words(chart: ControlChart | None) -> str:
    if chart is None:
        return "Counted, grouped or suspended values have no order, so there is no control chart."
    if chart.stability == "too_few":
        return "There are too few values to tell."
    if chart.stability == "sorted":
        return "The values are sorted, so their order says nothing about stability."
    if chart.stability == "unstable":
        return (
            f"Not stable: {listing(_signals(chart))}. The fit describes this sample, and may not "
            "hold for later parts."
        )
    finding = "Stable: no drift, and no long runs."
    if chart.beyond:
        cause = "chance" if chart.is_normal else "a process that is not normal"
        finding += f" {chart.beyond:,} beyond the control limits, which {cause} can explain."
    return finding
