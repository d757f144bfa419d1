"""Loops and 3D chains on the Chain page: their pictures, their sweep and the form for a loop."""
