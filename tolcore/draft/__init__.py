"""The study as it was typed: its columns, building it, editing it, and what differs."""
