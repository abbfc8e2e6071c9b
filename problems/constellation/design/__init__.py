"""The design of a constellation: its carriers and final orbits, within what the satellites can reach."""
