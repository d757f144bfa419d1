"""The baseline for page speed: an editor and a metric."""

import pandas as pd
import streamlit as st

cells = {"nominal": "10", "tolerance": "0.05", "direction": "+", "distribution": "normal"}
rows = pd.DataFrame([{"name": f"Part {number}", **cells} for number in range(20)])
answer = st.container()
edited = st.data_editor(rows, num_rows="dynamic", hide_index=True, height="content")
answer.metric("Worst case", f"{edited['tolerance'].astype(float).sum():.4f}")
