"""The picture of the section: attaching it, placing the rows' numbers, and showing it."""
