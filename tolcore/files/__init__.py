"""Reading and writing: tables, chains, measurements and study files."""
