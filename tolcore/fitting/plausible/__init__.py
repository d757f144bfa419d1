"""How sure a fit is: many processes, each of which could have given the measured values."""
