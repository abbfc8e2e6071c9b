# Thirty places that often burn must never go unseen for over three hours. Which five orbits do that, for good?
problem: observation
description: Five free satellites keep a fire watch, in a pattern that lasts
scenario:
  epoch: 2027-06-01T00:00:00Z
  dynamics: zonal
  common_drift: true                # one mean height and inclination for all, so that the pattern holds
  targets: wildfire/places.csv

  satellites:
    - count: 5                      # `overflight trade wildfire --satellites 3:8 --out sizes` tries other counts
      free_orbit: {height_km: [500, 600]}
      dry_kg: 60
      fuel_kg: 0
      drag_area_m2: 0.5
      sensor: {half_angle_deg: 55}  # a thermal camera, which needs no daylight

  tasks:
    # With `objective: shortest_gap` in place of max_gap_h, the gap is made as short as it can be.
    - {kind: monitor, days: 7, max_gap_h: 3}
