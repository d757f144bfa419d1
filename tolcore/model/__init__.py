"""What a study is made of: dimensions, requirements, distributions and their notation."""
