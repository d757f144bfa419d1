"""The exact distribution of a sum of rows."""
