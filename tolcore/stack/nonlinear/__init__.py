"""Results that are not a plain sum: their slopes, curvature and true extremes."""
