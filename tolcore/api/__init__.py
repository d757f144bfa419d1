"""The public functions. Their results join the numbers of the layers below with their words."""
