"""The entry script. Streamlit runs it, and through it the current page, on every interaction."""

from datetime import timedelta

import streamlit as st

from dashboard import session
from dashboard.paths import PAGES, asset_text, page_script
from dashboard.saving.courier import take_edits

st.set_page_config(page_icon="📐", layout="wide")
pages = [st.Page(page_script(name), title=title, url_path=name) for name, title in PAGES.items()]
manual = st.Page(page_script("manual"), title="Manual", url_path="manual", visibility="hidden")
page = st.navigation([*pages, manual], position="top")
st.html(f"<style>{asset_text('shared.css')}{asset_text('app.css')}</style>")
if page.title == manual.title:
    page.run()
    st.stop()
session.workspace().visit(page.title)
with st.container(key="unseen"):
    take_edits()
    scripts = asset_text("copy.js") + asset_text("address.js")
    st.html(f"<script>{scripts}</script>", unsafe_allow_javascript=True)
    # The browser reruns a page after a server restart only if the page has a timer.
    st.fragment(lambda: None, run_every=timedelta(days=20))()
page.run()
