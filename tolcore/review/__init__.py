"""What-if questions: a scenario beside its baseline, and sweeps."""
