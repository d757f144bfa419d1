"""Random assemblies, and what is counted on them."""
