"""The measured parts in the report."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from dashboard import markup
from dashboard.card import card_html
from dashboard.measurements.charts import printed_control_chart, stored_fit_chart
from dashboard.report.section import Section
from tolcore.draft.records import Draft
from tolcore.draft.row import Row
from tolcore.measuring.selection import parse_required_ppk
from tolcore.measuring.stored import stored_finding
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.study import Study
from tolcore.output.assessment import no_ppk_text
from tolcore.output.derivation import stored_fit_in_words
from tolcore.output.fit_card import fit_card
from tolcore.output.fitting import parameters_text
from tolcore.output.stability import stability_in_words


def _parts(row: Row, dimension: Dimension, required_ppk: str) -> Iterator[Any]:
    assert row.fit is not None
    words = [stored_fit_in_words(row.fit)]
    if row.fit.parameters:
        words.append(f"Parameters: {parameters_text(row.fit.parameters, dimension.deviation.sd)}.")
    try:
        finding = stored_finding(row, dimension, parse_required_ppk(required_ppk))
    except InputError as error:
        yield markup.notes([*words, no_ppk_text(error)])
        return
    if (found := finding.assessment) is None:
        yield markup.notes([*words, no_ppk_text(None)])
        return
    measured = finding.selection.measured
    yield card_html(fit_card(finding), is_open=True)
    yield markup.notes([*words, stability_in_words(found.derived.chart)])
    if histogram := stored_fit_chart(row.name, row.fit, measured.lower, measured.upper):
        yield histogram
    if found.derived.chart:
        yield printed_control_chart(found.derived.chart, measured.unit)


def measured_sections(draft: Draft, study: Study) -> Iterator[Section]:
    for dimension in study.dimensions:
        if (row := draft.row(dimension.id)).uses_fit:
            parts = _parts(row, dimension, draft.measurements.required_ppk)
            yield Section("Measured", list(parts), dimension.name)
