# Four ships are at sea. Which orbits and burns give the most looks at them in five days?
problem: observation
description: Two side-looking radars look at four moving ships as often as they can
scenario:
  epoch: 2026-03-01T00:00:00Z   # every ship leaves its first waypoint now
  dynamics: zonal
  # A row for each waypoint, or a GeoJSON line for each ship. Ships sail rhumb lines, and turn back at each end.
  routes: ship-tracking/routes.csv

  satellites:
    - name: Lookout-1               # already in orbit
      orbit: {a_km: 6878, e: 0.001, i_deg: 53, raan_deg: 20, argp_deg: 0, true_anomaly_deg: 0}
      dry_kg: 180
      fuel_kg: 20
      isp_s: 220
      drag_area_m2: 2
      # A radar needs no daylight, but is blind straight down: this one sees a strip about 350 km wide to its right.
      sensor: {off_nadir_deg: [20, 45], side: right}
    - name: Lookout-2               # not yet launched: the search picks its plane and phase
      free_orbit: {height_km: 500}
      dry_kg: 180
      fuel_kg: 20
      isp_s: 220
      drag_area_m2: 2
      sensor: {off_nadir_deg: [25, 38], side: both}   # it can roll to either side

  # A higher orbit sees a wider strip, but a radar has only so much range.
  limits: {min_height_km: 350, max_look_height_km: 600, max_impulse_m_s: 20, min_impulse_gap_h: 6}
  margins: {swath_km: 0.5, swath_km_per_day: 0.8, burn_percent: 1}   # so that the looks hold in a real flight

  tasks:
    # `priority` scores each ship's priority times the square root of its looks, so that none is neglected.
    # `earliest` would find each ship once, as soon as possible.
    - {kind: track, days: 5, objective: priority}

search:
  rounds: 6                         # the search stops after these rounds or this time, whichever comes first
  budget: 45s
