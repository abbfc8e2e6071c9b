"""The propagator: from a spacecraft, its start and its burns to a trajectory."""
