"""Observation plans in the fast model: the pygmo problems, and the decoder that makes a plan a solution."""
