"""The detector: from a trajectory to its accesses to targets, stations and relays."""
