"""Failures that are too rare to count: where they lie, and how likely they are."""
