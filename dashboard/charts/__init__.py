"""Charts: Altair for summaries, Plotly for data that one zooms into.

Give Altair its channel classes: it takes milliseconds to convert each shorthand such as x="a:Q".
"""
