"""Reading a chain from a table: every column and line gets a role, or is a question."""
