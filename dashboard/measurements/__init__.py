"""The Measurements page."""
