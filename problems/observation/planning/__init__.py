"""Observation plans in the fast model: the pygmo problems, and the choice of what to store and send."""
