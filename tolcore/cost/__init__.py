"""What tolerances cost, and the cheapest ones that pass."""
