"""Charts: Altair for summaries, Plotly for data that one zooms into."""
