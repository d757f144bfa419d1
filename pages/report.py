"""The review report, and the downloads."""

import streamlit as st

from dashboard import background, session, ui
from dashboard.report.content import sections
from dashboard.report.document import report_html
from dashboard.widgets.title import title_and_author
from dashboard.widgets.toolbar import toolbar
from tolcore.output.workbook import workbook_bytes

WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
space = session.workspace()
draft = space.draft

with toolbar():
    pass
analysis = ui.require_analysis()
ui.verdict(analysis, space.requirement)
ui.warnings(ui.require_analysis())
controls = st.container(horizontal=True, vertical_alignment="bottom")
with controls:
    title_and_author()

with st.spinner("Writing the report"), background.progress("Analysing") as progress:
    content = session.remembered(
        "report", draft.but(title="", author=""), lambda: sections(draft, analysis, progress)
    )
    today = f"{session.local_time():%Y-%m-%d}"
    html = background.calculated(lambda: report_html(draft, content, today))
with controls:
    ui.download("Download report", "-report.html", "text/html", html.encode, type="primary")
    ui.download("Download workbook", ".xlsx", WORKBOOK, lambda: workbook_bytes(draft, analysis))
    ui.download_study("study file")
st.iframe(html, height=900, alt="Preview of the report")
st.caption("For a PDF, open the downloaded report and print it.")
