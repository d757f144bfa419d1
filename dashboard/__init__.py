"""The Streamlit app around tolcore."""
