"""Workbooks: reading any, exporting a study with live formulas, and importing that again."""
