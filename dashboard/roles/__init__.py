"""A file as a grid with its roles, which the user can change."""
