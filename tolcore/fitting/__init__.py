"""From measured values to a distribution, its test, and the tolerance it holds."""
