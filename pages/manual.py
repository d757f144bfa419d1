"""The manual. It opens in a tab of its own, and holds no study."""

import streamlit as st

from dashboard.manual import manual_html
from dashboard.paths import asset_text

st.html(f"<style>{asset_text('manual.css')}</style>")
st.html(manual_html())
st.html(f"<script>{asset_text('manual.js')}</script>", unsafe_allow_javascript=True)
