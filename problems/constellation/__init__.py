"""Navigation constellations: which carriers, which orbits, and how each satellite gets there."""
