"""The stack methods, and what they say about a requirement."""
