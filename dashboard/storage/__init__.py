"""Keeping studies on the server. Knows nothing of Streamlit."""
