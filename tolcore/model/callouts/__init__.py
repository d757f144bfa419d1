"""What a tolerance cell holds besides deviations: GD&T callouts, floats and shims."""
