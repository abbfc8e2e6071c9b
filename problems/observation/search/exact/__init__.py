"""The exact search: a mixed-integer program over passes, refined in the numerical model."""
