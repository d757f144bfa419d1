"""Results as tables of text and as JSON, shared by the command line, the pages and the report."""
