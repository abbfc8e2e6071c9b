"""The detector: from a trajectory to its accesses to targets, stations and relays.

`find_accesses` gives the same table for every kind of trajectory. On mean elements it solves for each pass in closed
form (`leg_passes.py`), which is what makes the beam affordable. On any other trajectory it searches the ephemeris
(`ephemeris_passes.py`). `find_windows` gives each access its start and its end.

A search also needs the passes that a burn could turn into accesses. `Detector.widened` gives those on mean elements,
and `near_accesses.py` on an ephemeris.
"""
