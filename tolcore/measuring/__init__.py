"""Measured values on their way into a study: chosen, judged, and matched to its rows."""
