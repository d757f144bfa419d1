"""What changed since an earlier state of a study, and what that did to each verdict."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from tolcore.draft.changes import Change, changes, with_only
from tolcore.draft.records import Draft
from tolcore.model.errors import InputError
from tolcore.output.basis import rate_for_a_table
from tolcore.output.changes import change_text
from tolcore.output.intervals import span_text
from tolcore.output.requirements import short_verdict
from tolcore.output.table import NOTHING, Table
from tolcore.output.verdict import verdict_of
from tolcore.stack.analysis import Analysis, RequirementAnalysis
from tolcore.stack.results import MethodResult

Analyser = Callable[[Draft], Analysis | InputError]
_MOST_TRIED, _MOST_LISTED = 12, 200
NO_CHANGES = "Nothing has changed since then."
EFFECTS_CAPTION = (
    "Each effect is of that change alone, made to the earlier study. They do not add up."
)


def _by_id(draft: Draft, analyse: Analyser) -> dict[str, RequirementAnalysis]:
    """None at all for a draft without a result."""
    if isinstance(analysis := analyse(draft), InputError):
        return {}
    return dict(zip((x.id for x in draft.requirements), analysis.requirements, strict=True))


def _standing(item: RequirementAnalysis) -> str:
    verdict, parts = verdict_of(item.judgement), [short_verdict(item.judgement)]
    if verdict.ppm is not None:
        parts.append(rate_for_a_table(item.judgement))
    if isinstance(worst := item.extremes, MethodResult):
        parts.append(f"worst case {span_text(item.chain, worst)}")
    return ", ".join(parts)


def verdicts_table(before: Draft, after: Draft, analyse: Analyser) -> Table:
    names = {item.id: item.name for item in (*before.requirements, *after.requirements)}
    rows = [[name] for name in names.values()]
    for draft in (before, after):
        results, ids = _by_id(draft, analyse), {item.id for item in draft.requirements}
        for row, key in zip(rows, names, strict=True):
            missing = "No result" if key in ids else NOTHING
            row.append(_standing(results[key]) if key in results else missing)
    return Table(["Requirement", "Then", "Now"], rows)


def _effects(before: Draft, alone: Draft, analyse: Analyser) -> Iterator[str]:
    then, tried = _by_id(before, analyse), _by_id(alone, analyse)
    if not then or not tried:
        yield "No result by itself"
        return
    for key, item in tried.items():
        if (standing := _standing(item)) != _standing(then[key]):
            yield f"{item.name}: {standing}" if len(tried) > 1 else f"Gives {standing}"


def changes_table(before: Draft, after: Draft, analyse: Analyser) -> Table:
    """Each changed row or part, with the verdicts that its changes alone would have given."""
    grouped: dict[str, list[Change]] = {}
    for change in changes(before, after):
        grouped.setdefault(change.owner, []).append(change)
    rows, others = list[list[str]](), list[str]()
    for owner, own in list(grouped.items())[:_MOST_LISTED]:
        if (alone := with_only(before, after, owner)) is None:
            others += map(change_text, own)
            continue
        effect = "Not worked out: too many changes"
        if len(rows) < _MOST_TRIED:
            effect = "; ".join(_effects(before, alone, analyse)) or "None"
        cells = "; ".join(change_text(x, is_named=False, longest=200) for x in own)
        rows.append([own[0].name or "The study", cells, effect])
    if others:
        rows.append(["Also", "; ".join(others), NOTHING])
    if len(grouped) > _MOST_LISTED:
        rows.append([f"{len(grouped) - _MOST_LISTED:,} more", "", ""])
    return Table(["Changed", "How", "Its effect alone"], rows)
