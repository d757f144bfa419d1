"""A study as an Excel workbook whose worst case and RSS are live formulas."""
