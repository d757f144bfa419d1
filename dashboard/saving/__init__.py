"""How edits travel from the browser to the study, each exactly once."""
