"""The exact distribution of a sum of independent rows."""
