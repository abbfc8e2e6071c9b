"""Observation campaigns: satellites manoeuvre to survey, revisit and track targets."""
