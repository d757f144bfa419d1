"""Formulas over dimensions. They are parsed to a whitelisted programme, never evaluated as code."""
