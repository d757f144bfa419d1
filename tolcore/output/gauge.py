"""A gauge study, in words and figures."""

from __future__ import annotations

from typing import Any

from tolcore.fitting.gauge import Gauge
from tolcore.measuring.selection import Selection
from tolcore.model.formatting import count_in_words, percent, significant, with_unit
from tolcore.model.measured import Characteristic
from tolcore.model.outcome import Unavailable

# The usual bounds on the gauge's share of the total σ.
_GOOD, _USABLE = 0.1, 0.3


def gauge_answer(selection: Selection) -> tuple[str, str, str]:
    """A status, a headline and the detail, for a selection that is a gauge study."""
    gauge, readings = selection.gauge, selection.readings
    if not isinstance(gauge, Gauge):
        return "open", "This gauge study has no result", gauge.why if gauge else ""
    status, finding = "fail", f"too much; over {percent(_USABLE)} it hides the parts"
    if gauge.share <= _GOOD:
        status, finding = "pass", f"good, as under {percent(_GOOD)}"
    elif gauge.share <= _USABLE:
        status, finding = "unsure", f"usable, though over {percent(_GOOD)}"
    operators = "one operator"
    if gauge.operator_count > 1:
        operators = f"{count_in_words(gauge.operator_count)} operators"
    detail = f"{readings.n:,} readings of {gauge.part_count:,} parts by {operators}."
    if gauge.has_interaction:
        detail += " The operators disagree more on some parts than on others."
    return status, f"The gauge makes {percent(gauge.share)} of the total σ: {finding}", detail


def gauge_figures(gauge: Gauge, readings: Characteristic) -> dict[str, str]:
    sds = {
        "Repeatability σ": gauge.repeatability,
        "Reproducibility σ": gauge.reproducibility,
        "Gauge σ": gauge.sd,
        "Parts σ": gauge.parts,
    }
    figures = {name: with_unit(significant(sd, 3), readings.unit) for name, sd in sds.items()}
    if gauge.operator_count == 1:
        figures["Reproducibility σ"] = "needs two operators"
    figures["Share of the total σ"] = percent(gauge.share)
    if readings.lower is not None and readings.upper is not None:
        figures["6σ of the tolerance"] = percent(6 * gauge.sd / (readings.upper - readings.lower))
    return figures


def gauge_text(selection: Selection) -> str:
    _, headline, detail = gauge_answer(selection)
    lines = [f"{selection.readings.name}: {headline}. {detail}"]
    if isinstance(selection.gauge, Gauge):
        figures = gauge_figures(selection.gauge, selection.readings)
        lines += [f"- {name}: {text}" for name, text in figures.items()]
    return "\n".join(lines)


def gauge_json(gauge: Gauge | Unavailable | None) -> dict[str, Any] | None:
    if not isinstance(gauge, Gauge):
        return None
    return {
        key: getattr(gauge, key) for key in ("repeatability", "reproducibility", "parts", "share")
    }
