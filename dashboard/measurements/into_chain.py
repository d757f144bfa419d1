"""The table that matches characteristics to the chain's rows, and the click that applies it."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from dashboard import background, markup, session, ui
from dashboard.measurements.characteristic import binding
from dashboard.measurements.findings import NEW_ROWS, Entry, Findings, label_in_the_chain
from tolcore.api.measurements import with_finding
from tolcore.draft.adopting import with_new_row
from tolcore.draft.build import row_label
from tolcore.draft.records import Draft
from tolcore.measuring.matching import check_belongs
from tolcore.model.errors import InputError, listing, located, quoted
from tolcore.output.assessment import derived_text, ppk_text, status_text
from tolcore.output.notes import measured_warnings
from tolcore.output.recommendation import recommendation_reason

_LINES_ON_A_PAGE = 20
_USES = {None: "", True: " In the chain.", False: " △ The chain still has another fit."}


def _summary(findings: Findings, entry: Entry) -> str:
    try:
        findings.check_sole_claim(entry)
        finding = findings.of(entry)
        if (found := finding.assessment) is None:
            return recommendation_reason(finding.fits)
        if row := findings.rows.get(entry.row):
            check_belongs(finding.selection.measured, row)
    except InputError as error:
        return f"✗ {error}"
    ppk = f" Ppk {ppk_text(found)}." if found.ppk else ""
    use = _USES[findings.is_in_use(entry)]
    return f"{status_text(found)}.{ppk} Derived: {derived_text(found)}.{use}"


def _lines(findings: Findings, entries: Sequence[Entry]) -> None:
    if len(entries) > _LINES_ON_A_PAGE:
        start = st.selectbox(
            "Characteristics",
            range(0, len(entries), _LINES_ON_A_PAGE),
            format_func=lambda at: f"{at + 1} to {min(at + _LINES_ON_A_PAGE, len(entries))}",
        )
        entries = entries[start : start + _LINES_ON_A_PAGE]
    rows = enumerate(session.workspace().draft.rows, start=1)
    targets = {"": "Not used", **NEW_ROWS}
    targets |= {row.id: row_label(number, row) for number, row in rows if not row.is_empty}
    summaries = background.calculated(lambda: [_summary(findings, entry) for entry in entries])
    for entry, summary in zip(entries, summaries, strict=True):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.html(markup.label(entry.label, summary))
            st.selectbox(
                "Row",
                list(targets),
                list(targets).index(entry.row),
                format_func=targets.__getitem__,
                label_visibility="collapsed",
                disabled=entry.is_from_a_row,
                width=250,
                **binding(entry, "row"),
            )


def _applied(
    draft: Draft, findings: Findings, entries: Sequence[Entry], position: int, *, adopts: bool
) -> tuple[Draft, list[str], list[InputError]]:
    """The study with the fits, the rows that took one, and why the others did not."""
    measurements, names, refusals = findings.kept, [], []
    for entry in entries:
        try:
            with located(row=quoted(entry.label)):
                findings.check_sole_claim(entry)
            finding, row_id, extended = findings.of(entry), entry.row, draft
            if row_id in NEW_ROWS:
                extended = with_new_row(draft, finding.selection.measured, row_id, position)
                row_id = extended.rows[-1].id
            row = findings.rows.get(row_id)
            draft = with_finding(
                extended, finding, row_id, row, entry.warnings, adopt_tolerance=adopts
            )
        except InputError as error:
            refusals.append(error)
            continue
        names.append(draft.row(row_id).name)
        if row_id != entry.row:  # or a second click would add another row
            measurements = measurements.with_choice(entry.label, row=row_id)
        outdated = label_in_the_chain(names[-1])
        choices = {label: x for label, x in measurements.choices.items() if label != outdated}
        measurements = measurements.but(choices=choices)
    return draft.but(measurements=measurements) if names else draft, names, refusals


def _outcome() -> None:
    space = session.workspace()
    draft, names, refusals = st.session_state.get("sent", (None, [], []))
    if draft is not space.draft:
        return
    for refusal in refusals[:5]:
        ui.problem(refusal, "Not used")
    if not names:
        return
    ui.notes([f"The chain has the fit of {listing(map(quoted, names), 8)}."])
    if isinstance(space.analysis, InputError):
        ui.problem(space.analysis, "The chain has no result yet")
    else:
        ui.verdict(space.analysis, space.requirement)
        ui.notes(measured_warnings(space.analysis.requirements[space.requirement].chain))


def use_in_chain(findings: Findings, shown: Entry) -> None:
    space = session.workspace()
    entries = findings.of_files if shown in findings.of_files else [shown]
    ui.section("Into the chain")
    _lines(findings, entries)
    matched = [entry for entry in entries if entry.row]
    with st.container(horizontal=True, vertical_alignment="center"):
        is_clicked = st.button(
            f"Use all {len(matched)} in the chain" if len(matched) > 1 else "Use in the chain",
            type="primary",
            icon=":material/link:",
            disabled=not matched,
        )
        adopts = st.checkbox("Also adopt the derived tolerances", key="adopt tolerance")
    if is_clicked:
        draft, position = space.draft, space.requirement
        after, names, refusals = background.calculated(
            lambda: _applied(draft, findings, matched, position, adopts=adopts)
        )
        space.replace(after)
        st.session_state["sent"] = space.draft, names, refusals
        st.rerun()
    _outcome()
