"""How the doubt about measured rows' fits reaches the assembly."""
