"""Callouts, quantities, temperature, shims and groups, lowered to plain rows and a function."""
