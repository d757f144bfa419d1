"""Unknowns that equations and 2D loops give: solving them, and bounding them."""
