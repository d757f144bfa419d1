"""The Report page's fields, and its preview."""

from __future__ import annotations

import secrets
from collections.abc import Sequence

import streamlit as st

from dashboard import session
from dashboard.paths import asset_text
from dashboard.report.content import COMMON_METHODS, details
from dashboard.report.first_page import first_page
from dashboard.report.section import CHOICES, Section
from dashboard.widgets.title import author
from tolcore.draft.records import Draft, ReportDraft
from tolcore.model.outcome import Progress
from tolcore.stack.analysis import Analysis
from tolcore.stack.methods import METHODS

_FIELDS = {
    "project": "Project",
    "drawing": "Drawing number",
    "revision": "Revision",
    "checker": "Checker",
    "approver": "Approver",
}


def _with_sections(draft: Draft, chosen: Sequence[str]) -> Draft:
    left_out = tuple(key for key in CHOICES if key not in chosen)
    return draft.but(report=draft.report.but(left_out=left_out))


def _with_methods(draft: Draft, chosen: Sequence[str]) -> Draft:
    return draft.but(report=draft.report.but(methods=tuple(chosen)))


def report_sections(
    draft: Draft, analysis: Analysis, progress: Progress
) -> tuple[list[Section], list[Section]]:
    """Those of the first page, and the others. A name or a decision changes none of them."""
    report = ReportDraft(left_out=draft.report.left_out, methods=draft.report.methods)
    return session.remembered(
        "report",
        draft.but(title="", author="", report=report),
        lambda: (first_page(draft, analysis), details(draft, analysis, progress)),
    )


def first_page_fields() -> None:
    report = session.workspace().draft.report
    with st.container(horizontal=True, wrap=False):
        author()
        for name, label in _FIELDS.items():
            st.text_input(label, getattr(report, name), **session.field("report", name))
    st.text_area("Decision", report.decision, height=68, **session.field("report", "decision"))


def contents_fields() -> None:
    report = session.workspace().draft.report
    st.pills(
        "Sections after the first page. Those with nothing to say are left out",
        list(CHOICES),
        selection_mode="multi",
        default=[key for key in CHOICES if key not in report.left_out],
        format_func=CHOICES.__getitem__,
        **session.bound("report sections", _with_sections),
    )
    st.pills(
        "Methods",
        list(METHODS),
        selection_mode="multi",
        default=[key for key in METHODS if key in report.methods] or COMMON_METHODS,
        format_func=lambda key: METHODS[key].label,
        **session.bound("report methods", _with_methods, refresh=True),
    )


def preview(html: str, *, is_printing: bool) -> None:
    """The print dialog opens only once the browser shows this very report."""
    mark = f"report-{hash(html):x}"
    with st.container(key="preview"):
        st.iframe(f'{html}<i id="{mark}"></i>', height=900, alt="Preview of the report")
    if is_printing:  # the comment makes each click a new script
        call = f"printReport('{mark}', 400); // {secrets.token_hex(4)}"
        st.html(f"<script>{asset_text('print.js')}{call}</script>", unsafe_allow_javascript=True)
