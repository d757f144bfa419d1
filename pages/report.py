"""The review report, and the downloads."""

import streamlit as st

from dashboard import background, session, ui
from dashboard.report import controls
from dashboard.report.document import report_html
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
controls.first_page_fields()
buttons = st.container(horizontal=True, vertical_alignment="center")
with st.expander("Sections and methods"):
    controls.contents_fields()

with st.container(), st.spinner("Writing the report"), background.progress("Analysing") as progress:
    first_page, details = controls.report_sections(draft, analysis, progress)
    today = f"{session.local_time():%Y-%m-%d}"
    html = background.calculated(lambda: report_html(draft, first_page, details, today))
with buttons:
    hint = "Choose “Save as PDF” as the printer."
    is_printing = st.button("Print to PDF", type="primary", icon=":material/print:", help=hint)
    ui.download("Download report", "-report.html", "text/html", html.encode)
    ui.download("Download workbook", ".xlsx", WORKBOOK, lambda: workbook_bytes(draft, analysis))
    ui.download_study("study file")
controls.preview(html, is_printing=is_printing)
