"""The methods side by side, in the card's digits."""

from __future__ import annotations

import math
from collections.abc import Iterable

from tolcore.model.formatting import ppm_text
from tolcore.model.outcome import Unavailable
from tolcore.output.basis import judged_rate_text
from tolcore.output.card import range_text
from tolcore.output.stack import fit_text, labelled_results
from tolcore.output.table import NOTHING, Table, heading
from tolcore.stack.analysis import RequirementAnalysis
from tolcore.stack.methods import WORST_CASE
from tolcore.stack.results import MethodResult


def label_to_go_by(analysis: RequirementAnalysis) -> str:
    """Blank where the verdict counts more than any one method does."""
    found = analysis.judgement
    if found.why_no_result or found.decided_by:
        return ""
    *_, (label, _, result) = labelled_results(analysis, [found.method])
    if not isinstance(result, MethodResult):
        return ""
    if found.rate is None or found.method == WORST_CASE:
        return label
    if found.criterion and found.criterion.method:
        return label
    is_the_verdicts = math.isclose(result.ppm or 0, found.rate.ppm, rel_tol=0.05, abs_tol=1e-3)
    return label if is_the_verdicts else ""


def brief_methods_table(analysis: RequirementAnalysis, keys: Iterable[str]) -> Table:
    """Without the methods that do not apply."""
    rows = [
        [
            label,
            range_text(analysis.chain, result),
            ppm_text(result.ppm, result.ppm_is_bound),
            fit_text(analysis, result),
        ]
        for label, _, result in labelled_results(analysis, keys)
        if not isinstance(result, Unavailable)
    ]
    if analysis.judgement.rate and not label_to_go_by(analysis):
        rows.append(["The verdict", NOTHING, judged_rate_text(analysis.judgement), NOTHING])
    return Table(["Method", heading("Range", analysis.unit), "Outside", "Range fits"], rows)
