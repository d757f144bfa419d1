"""Files from the measuring room, in the layouts that they come in."""
