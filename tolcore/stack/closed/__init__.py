"""The methods that are a formula: the worst case and the root sums."""
