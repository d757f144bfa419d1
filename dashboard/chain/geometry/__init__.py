"""Callouts, conditions, shims and groups on the Chain page: adding them, and their results."""
