"""Chains in which a fitter picks a shim, or sets an adjustment."""
