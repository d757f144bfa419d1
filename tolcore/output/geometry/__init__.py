"""Callouts, conditions, shims and groups, in words and tables."""
